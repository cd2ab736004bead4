import { argumentFields } from '../../viewer/argumentFields.js';
import type { ArgumentField } from '../../viewer/protocol.js';
import { UsageError } from '../terminal.js';
import type { AssetFinder } from './AssetFinder.js';
import { readUrdf, type UrdfFile } from './readUrdf.js';
import type { XacroArguments } from './XacroFile.js';

/**
 * Reads one file with the arguments of the command line, and those that viewers lay over them. `WatchedFiles` owns it.
 * An argument can name a file, and a viewer may be on another machine, so its values reach less than the command line's.
 */
export class ViewerArguments {
  fields: readonly ArgumentField[] = [];
  private readonly changed = new Map<string, string>();

  constructor(
    private readonly name: string,
    private readonly finder: AssetFinder,
    private readonly given: XacroArguments,
  ) {}

  set(argument: string, value: string | undefined): void {
    if (!this.fields.some(({ name }) => name === argument))
      throw new UsageError(`${this.name} has no argument "${argument}".`);
    if (value?.replace(/\$\(find [\w-]+\)/g, '').includes('$'))
      throw new UsageError(
        'A field takes no "$" but that of $(find PACKAGE). Give this value on the command line.',
      );
    if (value === undefined) this.changed.delete(argument);
    else this.changed.set(argument, value);
  }

  async read(): Promise<UrdfFile> {
    const { name, finder, given } = this;
    const changed = new Map(this.changed);
    // What the command line's own arguments lead to is open to viewers too.
    let file = await readUrdf(name, finder, given);
    finder.learnFrom(name, file.model);
    const trusted = file.xacro?.paths;
    if (trusted && changed.size > 0) {
      const mayRead = (path: string): boolean => trusted.has(path) || finder.isOpen(name, path);
      file = await readUrdf(name, finder, { ...given, ...Object.fromEntries(changed) }, mayRead);
      finder.learnFromViewer(name, file.model);
    }
    this.fields = file.xacro
      ? argumentFields(file.xacro.arguments, changed, file.xacro.expansion ? [] : this.fields)
      : [];
    return file;
  }
}

import { readdir, readFile, stat } from 'node:fs/promises';
import { isAbsolute, join, relative, resolve } from 'node:path';
import type { XacroExpansion, XacroPlace } from 'urdf-sync/xacro';
import { messageOf, type Finding } from '../terminal.js';
import type { AssetFinder } from './AssetFinder.js';
import { pathOfFileAddress } from './searchPaths.js';
import { onDisk } from './spellings.js';

/** What `name:=value` gave on the command line. */
export type XacroArguments = Readonly<Record<string, string>>;

/** Whether an expansion may read a path. */
export type MayRead = (path: string) => boolean;

type Library = typeof import('urdf-sync/xacro');

/** Far above the library's own limit, whose message is the clearer one. */
const MAX_BYTES = 64 * 1024 * 1024;

/** One expansion of a xacro file on this machine, and the way back from its URDF. Each read of the file makes one. */
export class XacroFile {
  /** Undefined if it could not be expanded. */
  expansion: XacroExpansion | undefined;
  /** Its warnings, and then the error that stopped it, if any. */
  readonly findings: Finding[] = [];
  /** Every file and folder that was asked for. An absent one counts too, since creating it changes the result. */
  readonly paths = new Set<string>();
  /** Each argument that was declared or read, with its value if it has one. */
  readonly arguments = new Map<string, string | undefined>();
  private readonly packages = new Map<string, string>();

  private constructor(
    private readonly name: string,
    private readonly finder: AssetFinder,
    private readonly library: Library,
    private readonly mayRead?: MayRead,
  ) {}

  static async expand(
    name: string,
    finder: AssetFinder,
    args: XacroArguments,
    mayRead?: MayRead,
  ): Promise<XacroFile> {
    const library = await import('urdf-sync/xacro');
    const file = new XacroFile(name, finder, library, mayRead);
    try {
      file.expansion = await library.expandXacro(resolve(name), {
        args,
        env: { ...process.env, PWD: process.cwd() },
        loadAsset: (address) => read(file.watched(address)),
        listFolder: (address) => readdir(file.watched(address)),
        onArgument: (argument, value) => file.arguments.set(argument, value),
        onWarning: ({ message, ...place }) =>
          file.findings.push({ code: 'xacro', severity: 'warning', message, ...file.onThisMachine(place) }),
      });
    } catch (error) {
      if (!(error instanceof library.XacroError)) throw error;
      // The places follow the first line, and the command has no options object.
      const message = error.message.split('\n')[0].replace(/,? or (give it )?in the "(args|env)" option/, '');
      file.findings.push({ code: error.code, severity: 'error', message, ...file.onThisMachine(error) });
    }
    return file;
  }

  /** Moves a problem of the expanded URDF to where its cause is written. */
  trace(problem: Finding): Finding {
    const place = this.expansion && this.library.placeInXacro(this.expansion, problem);
    if (!place) return problem;
    const message = problem.message.replace(` (line ${problem.line}, column ${problem.column})`, '');
    return { ...problem, message, ...this.onThisMachine(place) };
  }

  /** Throws for a package that is not found, and for the web. */
  pathOf(address: string): string {
    const [, name, inside = ''] = /^package:\/\/([^/]+)(?:\/(.*))?/.exec(address) ?? [];
    if (/^https?:/i.test(address))
      throw new Error('The command loads nothing from the web. Put it in a package.');
    if (!name) return resolve(pathOfFileAddress(address));
    const folder = this.packages.get(name) ?? this.finder.packageFor(this.name, name, inside);
    if (!folder) throw new Error(this.finder.explainMiss(address));
    this.packages.set(name, folder);
    return onDisk(join(folder, inside)) ?? join(folder, inside);
  }

  private watched(address: string): string {
    const path = this.pathOf(address);
    if (this.mayRead?.(path) === false)
      throw new Error(
        "A viewer's arguments reach only files in packages. Give this one on the command line.",
      );
    this.paths.add(path);
    return path;
  }

  private onThisMachine({
    file,
    line,
    column,
    calls,
  }: XacroPlace): Pick<Finding, 'file' | 'line' | 'column' | 'calls'> {
    return {
      file: this.shown(file),
      line,
      column,
      calls: calls.map((call) => ({ ...call, file: this.shown(call.file) })),
    };
  }

  /** As the user wrote it, or else from the working folder if it is inside that. */
  private shown(address: string): string {
    const path = this.pathOf(address);
    if (path === resolve(this.name)) return this.name;
    const inside = relative('.', path);
    return inside.startsWith('..') || isAbsolute(inside) ? path : inside;
  }
}

async function read(path: string): Promise<Buffer> {
  const stats = await stat(path).catch((error: NodeJS.ErrnoException) => {
    throw new Error(
      error.code === 'ENOENT' ? `There is no file at ${path}. Check the name.` : messageOf(error),
    );
  });
  if (!stats.isFile()) throw new Error('It is not a file. Check the name.');
  if (stats.size > MAX_BYTES) throw new Error(`At ${stats.size} bytes it is too large for xacro.`);
  return readFile(path);
}

import { mkdir, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { Option } from 'commander';
import { AssetFinder } from './files/AssetFinder.js';
import { XacroFile, type XacroArguments } from './files/XacroFile.js';
import { describeProblem, messageOf, printable, UsageError } from './terminal.js';

export interface XacroCommandOptions {
  readonly output?: string;
  readonly deps?: boolean;
  readonly quiet?: boolean;
  readonly packages?: readonly string[];
}

/** The flags of ROS's own command. */
export function xacroOptions(): Option[] {
  return [
    new Option('-o, --output <file>', 'write to this file, and not to standard output'),
    new Option('--deps', 'print the files that it includes or loads, and not the URDF'),
    new Option('-q, --quiet', 'print no warnings'),
    // Old launch files still ask for what is now the only order.
    new Option('-i, --inorder').hideHelp(),
  ];
}

/** Prints a xacro file's URDF. Resolves with whether it could be expanded. If not, nothing is written. */
export async function xacro(
  name: string,
  args: XacroArguments,
  options: XacroCommandOptions,
): Promise<boolean> {
  const { output, deps, quiet, packages = [] } = options;
  const file = await XacroFile.expand(name, new AssetFinder(packages), args);
  for (const finding of file.findings)
    if (!quiet || finding.severity === 'error')
      console.error(describeProblem(name, finding).map(printable).join('\n'));
  if (!file.expansion) return false;
  const { urdf, files } = file.expansion;
  const text = deps
    ? `${files
        .slice(1)
        .map((address) => file.pathOf(address))
        .join(' ')}\n`
    : urdf;
  if (output === undefined) process.stdout.write(text);
  else await write(output, text);
  return true;
}

async function write(path: string, text: string): Promise<void> {
  try {
    await mkdir(dirname(path), { recursive: true });
    await writeFile(path, text);
  } catch (error) {
    throw new UsageError(`"${path}" cannot be written: ${messageOf(error)}`);
  }
}

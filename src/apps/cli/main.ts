#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { Command, type Option } from 'commander';
import { assets } from './assets.js';
import { check } from './check.js';
import { demo } from './demo.js';
import { accessOptions, cellOptions, listenOptions, packagesOption } from './options.js';
import { splitRosArguments } from './rosArguments.js';
import { serve, type ServeOptions } from './serve.js';
import { say, UsageError, warn } from './terminal.js';
import { xacro, xacroOptions, type XacroCommandOptions } from './xacro.js';

const { version } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8')) as {
  version: string;
};
const { rest, xacroArguments } = splitRosArguments(process.argv.slice(2));
const program = new Command('urdf-sync')
  .description('Live robot twins, on a desktop and in a headset.')
  .version(version)
  .showHelpAfterError('Add --help to see how it is used.');

function command(usage: string, description: string, options: readonly Option[]): Command {
  return options.reduce(
    (one, option) => one.addOption(option),
    program.command(usage).description(description),
  );
}

command('demo', 'show a simulated robot cell; needs no ROS', accessOptions()).action(demo);

command('serve [urdf...]', 'show a running cell, or URDF and xacro files as they are saved', [
  ...cellOptions(),
  packagesOption(),
  ...accessOptions(),
]).action(async (urdfs: string[], options: ServeOptions) => {
  // A person who types the bare command has nothing to do but open the page.
  const open = options.open ?? (rest.length === 1 && process.stdout.isTTY);
  await serve(urdfs, { ...options, open, xacroArguments });
  if (urdfs.length === 0 && !options.rosbridge && !options.rosboard)
    say(
      'Drop a URDF, a xacro or a folder on that page. For a live robot, add --rosbridge ws://localhost:9090.',
    );
  if (options.rosboard || (!options.rosbridge && !options.rest)) return;
  say(options.allowControl ? 'Viewers can move the robot.' : 'Read-only: --allow-control lifts that.');
});

command('assets', 'serve meshes at /ros_pkgs/PKG/PATH, to pages of any origin', [
  packagesOption(),
  ...listenOptions(8081),
]).action(assets);

command('check <urdf...>', 'print the problems of URDF or xacro files and their meshes', [
  packagesOption(),
]).action(async (urdfs: string[], { packages }: { packages?: string[] }) => {
  process.exitCode = (await check(urdfs, xacroArguments, packages)) ? 0 : 1;
});

command('xacro <file>', 'print the URDF of a xacro file', [...xacroOptions(), packagesOption()]).action(
  async (file: string, options: XacroCommandOptions) => {
    process.exitCode = (await xacro(file, xacroArguments, options)) ? 0 : 1;
  },
);

for (const one of program.commands)
  if (['serve', 'check', 'xacro'].includes(one.name())) one.usage(`${one.usage()} [name:=value...]`);

// A closed pipe, as when the output goes through `head`, is no failure.
process.stdout.on('error', () => undefined);
try {
  await program.parseAsync(rest, { from: 'user' });
} catch (error) {
  if (!(error instanceof UsageError)) throw error;
  warn(error.message);
  process.exit(1);
}

#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { Command, type Option } from 'commander';
import { assets } from './assets.js';
import { check } from './check.js';
import { demo } from './demo.js';
import { accessOptions, cellOptions, listenOptions, packagesOption, withoutRosArguments } from './options.js';
import { serve, type ServeOptions } from './serve.js';
import { say, UsageError, warn } from './terminal.js';

const { version } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8')) as {
  version: string;
};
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

command('serve [urdf...]', 'show a running cell, or URDF files as they are saved', [
  ...cellOptions(),
  packagesOption(),
  ...accessOptions(),
]).action(async (urdfs: string[], options: ServeOptions) => {
  await serve(urdfs, options);
  if (urdfs.length === 0 && !options.rosbridge && !options.rosboard)
    warn('There is nothing to show. Name a URDF file, or add --rosbridge ws://localhost:9090.');
  if (options.rosboard || (!options.rosbridge && !options.rest)) return;
  say(options.allowControl ? 'Viewers can move the robot.' : 'Read-only: --allow-control lifts that.');
});

command('assets', 'serve meshes at /ros_pkgs/PKG/PATH, to pages of any origin', [
  packagesOption(),
  ...listenOptions(8081),
]).action(assets);

command('check <urdf...>', 'print the problems of URDF files and their meshes', [packagesOption()]).action(
  async (urdfs: string[], { packages }: { packages?: string[] }) => {
    process.exitCode = (await check(urdfs, packages)) ? 0 : 1;
  },
);

// A closed pipe, as when the output goes through `head`, is no failure.
process.stdout.on('error', () => undefined);
try {
  await program.parseAsync(withoutRosArguments(process.argv.slice(2)), { from: 'user' });
} catch (error) {
  if (!(error instanceof UsageError)) throw error;
  warn(error.message);
  process.exit(1);
}

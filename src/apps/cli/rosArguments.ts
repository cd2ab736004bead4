/* The parts of a command line that are in ROS's syntax, which the option parser must not see. */
import type { XacroArguments } from './files/XacroFile.js';

const ASSIGNMENT = /^([\w~/][\w~/.-]*):=([^]*)$/;

/**
 * Takes out each `name:=value`, and ROS 2's `--ros-args` up to a `--`. A launch file appends both. Its `__name:=x`
 * and its remappings look like xacro arguments, and do no harm as ones that no file reads.
 */
export function splitRosArguments(all: readonly string[]): {
  rest: string[];
  xacroArguments: XacroArguments;
} {
  const rest: string[] = [];
  const assigned: [string, string][] = [];
  let isSkipping = false;
  for (const argument of all) {
    const [, name, value] = ASSIGNMENT.exec(argument) ?? [];
    if (isSkipping || argument === '--ros-args') isSkipping = argument !== '--';
    else if (name === undefined) rest.push(argument);
    // As in ROS, an empty value leaves the file's default.
    else if (value.trim() !== '') assigned.push([name, value.trim()]);
  }
  return { rest, xacroArguments: Object.fromEntries(assigned) };
}

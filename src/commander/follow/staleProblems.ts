/* The words for why a robot is stale. None holds a number that changes, since a new text is a new problem. */
import { quote, quoteSome } from '../../base/text/messages.js';
import type { Problem, ProblemCode } from '../../sync/types.js';

/** Some of a robot's sources on one topic. The state topic has no names. */
export interface Sources {
  readonly kind: 'joint' | 'tf frame' | 'state';
  readonly topic: string;
  readonly names: readonly string[];
}

/** Where joints that never came were looked for. */
export interface Search {
  readonly jointTopic: string | undefined;
  /** The names on the joint topic, if it has had any message. */
  readonly otherJoints: readonly string[] | undefined;
  readonly tfTopic: string | undefined;
}

const warning = (code: ProblemCode, message: string): Problem => ({ code, severity: 'warning', message });

export const NO_CONNECTION = warning(
  'connection-lost',
  'The pose is out of date until the bridge is connected and sends data again. Check the network, and that the bridge is running.',
);

export const NO_COMMANDER = warning(
  'connection-lost',
  'The pose is out of date, since its ARCommander was disposed. Make a new commander, or remove the robot.',
);

/** @param fault What is known to be wrong with ROS itself, and its cure. */
export function silent(sources: Sources, fault: string | undefined): Problem {
  const cure =
    fault ?? `Check that ${sources.kind === 'state' ? 'the instance manager' : 'the publisher'} is running.`;
  return warning('silent-topic', `Data has stopped coming ${describe(sources)}. ${cure}`);
}

export function late(sources: Sources): Problem {
  const cure =
    "Check the network and the bridge's load, or lower the topic's rate. If the publisher's clock was set back, synchronise it with the robot's. A simulator or a bag must publish /clock.";
  return warning('silent-topic', `Data is over a second old when it comes ${describe(sources)}. ${cure}`);
}

/** @param isAll Whether none of the robot's joints has come. */
export function neverCame(joints: readonly string[], isAll: boolean, search: Search): Problem {
  const { jointTopic, otherJoints, tfTopic } = search;
  const places = [jointTopic, tfTopic].flatMap((topic) => (topic === undefined ? [] : quote(topic)));
  const cause = `No position has come for ${list('joint', joints)} on ${places.join(' or ')}`;
  if (!isAll)
    return warning(
      'silent-topic',
      `${cause}, so that part of the pose is a guess. Publish it, or set it in the app.`,
    );
  let cure = 'Check that the topic is published, and the "jointStates" option.';
  if (jointTopic === undefined) cure = 'Check the "tfPrefix" and "tfNamespace" options.';
  else if (otherJoints?.length === 0) cure = 'Its messages hold no usable position. Correct their publisher.';
  else if (otherJoints)
    cure = `The topic names other joints, such as ${quote(otherJoints[0])}. Match the URDF's names, or correct the "jointStates" option.`;
  return warning('silent-topic', `${cause}, so the pose is unknown. ${cure}`);
}

function describe({ kind, topic, names }: Sources): string {
  return kind === 'state'
    ? `on the state topic ${quote(topic)}`
    : `for ${list(kind, names)} on ${quote(topic)}`;
}

function list(noun: string, names: readonly string[]): string {
  return `${noun}${names.length > 1 ? 's' : ''} ${quoteSome(names)}`;
}

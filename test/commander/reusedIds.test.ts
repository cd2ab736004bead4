/* A robot that takes over an id inherits nothing from the one that was removed, however late that one leaves the scene. */
import { jogJoints } from 'urdf-sync/ros';
import { expect, test } from 'vitest';
import { commanded, manualClock } from '../support/commanded.js';
import { jointState, stateOf, transform } from '../support/lab.js';
import { link, manyLinks, robot, tooltip, twoLinks } from '../support/urdf.js';
import { createWorld } from '../support/worlds.js';

/** Each reading of the clock takes a millisecond, so a frame does only a few steps. */
function slowFrames() {
  const clock = manualClock();
  performance.now = () => clock.now++;
}

/** Runs one frame in which robot 1 is removed and still shows, and then lets it go. */
function removeLate({ syncher, frame }: ReturnType<typeof createWorld>) {
  syncher.synchUrdf('slow', manyLinks(50));
  syncher.remove(1);
  frame();
  expect(syncher.instances.has(1)).toBe(true);
  syncher.flush();
}

test('not its place by tf, nor its staleness', async () => {
  const world = await commanded({ fixedFrame: 'map', interpolate: false });
  world.sync(robot(link('a')));
  await world.receive('/tf', { transforms: [transform('map', 'a', [2, 0, 0])] });
  slowFrames();
  removeLate(world);
  world.commander.dispose();
  expect(world.sync(robot(link('a')))).toMatchObject({ placed: false, stale: false });
});

test('not what comes for the old one while the new one is being built', async () => {
  const world = await commanded({
    fixedFrame: 'map',
    interpolate: false,
    tfPrefix: ({ name }: any) => `${name}/`,
  });
  world.syncher.synchUrdf(1, manyLinks(1), { name: 'Arm' });
  await world.receive('/tf', { transforms: [transform('map', 'Arm/l0', [2, 0, 0])] });
  expect(world.instance().placed).toBe(true);
  slowFrames();
  world.syncher.remove(1);
  world.syncher.synchUrdf(1, manyLinks(50), { name: 'Cart' });
  world.frame();
  expect(world.instance().name).toBe('Arm');
  await world.receive('/joint_states', jointState({}));
  expect(world.instance()).toMatchObject({ name: 'Cart', placed: false });
});

test('not a joint that was being jogged', () => {
  const world = createWorld();
  world.sync(twoLinks('continuous'));
  world.move({ j: 2 });
  slowFrames();
  const held = (listener: any) => (listener({ axes: [1], buttons: [] }), () => {});
  const stop = jogJoints(world.syncher, 1, held, { joints: { j: { axis: 0 } } });
  removeLate(world);
  stop();
  expect(world.sync(twoLinks('continuous')).jointValues.get('j')).toBe(0);
});

test('not what a panel of the same name showed', async () => {
  const world = await commanded();
  const urdf = robot(link('a'), tooltip('note', 'a'));
  await world.receive('/ar_state', stateOf({ 1: urdf }, 'Arm'));
  const panel = () => world.commander.panels!.get(1, 'note')!;
  panel().push('Overheated');
  panel().collapsed = true;
  await world.receive('/ar_state', stateOf({ 1: urdf }, 'Cart'));
  expect([panel().content, panel().collapsed]).toEqual([undefined, false]);
});

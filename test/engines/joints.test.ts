import { Euler, Quaternion, Vector3 } from 'three';
import { readJointState } from 'urdf-sync/ros';
import { describe, expect, test } from 'vitest';
import {
  angleBetween,
  expectClose,
  joint,
  link,
  oneVisual,
  origin,
  robot,
  twoLinks,
} from '../support/urdf.js';
import { badNormals, createWorld, ENGINES, volumeOf } from '../support/worlds.js';

const QUARTER = Math.PI / 2;
const HALF_ROOT = Math.SQRT1_2;
const turn = (axis: number[], angle: number) => [
  0,
  0,
  0,
  ...axis.map((part) => part * Math.sin(angle / 2)),
  Math.cos(angle / 2),
];

describe.each(ENGINES)('%s', (engine) => {
  function poseAt(text: string, value?: any) {
    const world = createWorld(engine);
    world.sync(text);
    world.move({ j: value });
    return world.linkPose('b');
  }
  const expectTurn = (pose: number[], wanted: number[]) =>
    expect(angleBetween(pose, wanted)).toBeLessThan(1e-3);

  test('ROS (x, y, z) is (-y, z, -x) in a right-handed scene and (-y, z, x) in a left-handed one', () => {
    const world = createWorld(engine);
    const node = world.sync(twoLinks('fixed', origin('1 2 3'))).links.get('b');
    expectClose(world.worldOf(node).elements.slice(12, 15), [-2, 3, engine.includes('left') ? 1 : -1]);
    expectClose([node.position.x, node.position.y, node.position.z], [1, 2, 3]);
  });

  test('rpy is roll, then pitch, then yaw, about fixed axes', () => {
    // Roll takes y to z, pitch takes z to x, and yaw takes x to y.
    const rotation = new Quaternion().fromArray(
      poseAt(twoLinks('fixed', origin('0 0 0', `${QUARTER} ${QUARTER} ${QUARTER}`))),
      3,
    );
    expectClose([...new Vector3(0, 1, 0).applyQuaternion(rotation)], [0, 1, 0]);
    expectClose([...new Vector3(1, 0, 0).applyQuaternion(rotation)], [0, 0, -1]);
    const general = new Quaternion().setFromEuler(new Euler(0.3, -0.7, 1.9, 'ZYX')).toArray();
    expectTurn(poseAt(twoLinks('fixed', origin('0 0 0', '0.3 -0.7 1.9'))), [0, 0, 0, ...general]);
  });

  test.each([
    [[0.1, 0.2, 0.3, 0.9]],
    [[0, HALF_ROOT, 0, HALF_ROOT]],
    [[0.5, -0.5, 0.5, 0.5]],
    [[0, 0, 2, 0]],
  ])('quat_xyzw %j is honoured', (quaternion) => {
    expectTurn(poseAt(twoLinks('fixed', `<origin quat_xyzw="${quaternion.join(' ')}"/>`)), [
      0,
      0,
      0,
      ...quaternion,
    ]);
  });

  test.each([
    ['<box size="1 2 3"/>', [0.5, 1, 1.5], 6],
    ['<sphere radius="2"/>', [2, 2, 2], (32 / 3) * Math.PI],
    ['<cylinder radius="1" length="4"/>', [1, 1, 2], 4 * Math.PI],
    ['<capsule radius="1" length="4"/>', [1, 1, 3], (16 / 3) * Math.PI],
  ])('%s has its size, and faces outward', (shape, reach, volume) => {
    const world = createWorld(engine);
    world.sync(oneVisual(shape));
    expectClose(world.bounds(), [...reach.map((side) => -side), ...reach]);
    expect(volumeOf(world.drawn()) / volume).toBeCloseTo(1, 1);
    expect(badNormals(world.drawn())).toBe(0);
  });

  test('the axis is x by default, is normalised, and may be zero on a fixed joint', () => {
    expectTurn(poseAt(twoLinks('revolute'), 0.5), turn([1, 0, 0], 0.5));
    expectClose(poseAt(twoLinks('prismatic', '<axis xyz="0 0 4"/>'), 0.5).slice(0, 3), [0, 0, 0.5]);
    expectClose(poseAt(twoLinks('fixed', '<axis xyz="0 0 0"/>'), 0.5), [0, 0, 0, 0, 0, 0, 1]);
  });

  test("the axis is in the joint's frame", () => {
    expectClose(
      poseAt(twoLinks('prismatic', origin('0 0 0', `0 0 ${QUARTER}`)), 0.5).slice(0, 3),
      [0, 0.5, 0],
    );
  });

  test('values are shown as given, past a limit or a full turn', () => {
    expectClose(poseAt(twoLinks('prismatic'), 5).slice(0, 3), [5, 0, 0]);
    expectTurn(poseAt(twoLinks('continuous'), 7), turn([1, 0, 0], 7));
  });

  test.each([
    ['0 0 1', [1, 2, 0]],
    ['1 0 0', [0, 1, 2]],
    ['0 1 0', [2, 0, 1]],
  ])('a planar joint about %s moves across that axis and turns about it', (axis, position) => {
    const pose = poseAt(twoLinks('planar', `<axis xyz="${axis}"/>`), [1, 2, 0.5]);
    expectClose(pose.slice(0, 3), position);
    expectTurn(pose, turn(axis.split(' ').map(Number), 0.5));
  });

  test('a floating joint takes xyz and rpy', () => {
    const pose = poseAt(twoLinks('floating', origin('0 0 1')), [1, 2, 3, 0, 0, 0.5]);
    expectClose(pose.slice(0, 3), [1, 2, 4]);
    expectTurn(pose, turn([0, 0, 1], 0.5));
  });

  test.each(['planar', 'floating'])('a %s joint is at its origin until it is set', (type) => {
    expectClose(poseAt(twoLinks(type, origin('1 2 3'))), [1, 2, 3, 0, 0, 0, 1]);
  });
});

describe('joint values', () => {
  const slider = (name: string, ...inside: string[]) =>
    link(`${name}_link`) + joint(name, 'prismatic', 'base', `${name}_link`, ...inside);
  const mimic = (leader: string, multiplier = 1, offset = 0) =>
    `<mimic joint="${leader}" multiplier="${multiplier}" offset="${offset}"/>`;
  function sliders(...joints: string[]) {
    const world = createWorld();
    world.sync(robot(link('base'), ...joints));
    const expectAt = (expected: Record<string, number>) => {
      for (const [name, value] of Object.entries(expected)) {
        expectClose(
          [world.linkPosition(`${name}_link`)[0], world.instance().jointValues.get(name) as number],
          [value, value],
        );
      }
    };
    return { ...world, expectAt };
  }

  test('mimic chains resolve in any order', () => {
    const world = sliders(slider('m', mimic('k', 10, 1)), slider('k', mimic('j', -2, 0.1)), slider('j'));
    world.expectAt({ k: 0.1, m: 2 });
    world.move({ j: 0.2 });
    world.expectAt({ k: -0.3, m: -2 });
  });

  test("a mimic joint's own value wins until its leader's next", () => {
    const world = sliders(slider('j'), slider('k', mimic('j', -2, 0.1)), slider('m', mimic('k')));
    world.move({ k: 0.9, j: 0.2 });
    world.expectAt({ j: 0.2, k: 0.9, m: 0.9 });
    world.syncher.setJointValues(1, { j: 0.3, k: 0.8 });
    world.move({ j: 0.2 });
    world.expectAt({ k: -0.3, m: -0.3 });
  });

  test('a mimic of an absent joint stays at zero, and a loop is a warning', () => {
    const world = sliders(
      slider('j', mimic('ghost', 1, 5)),
      slider('p', mimic('q', 2, 1)),
      slider('q', mimic('p', 2, 1)),
    );
    world.move({ ghost: 1 });
    world.expectAt({ j: 0, p: 0, q: 0 });
    expect(world.instance().problems).toMatchObject([
      { severity: 'warning', message: expect.stringContaining('"ghost"') },
      { severity: 'warning', message: expect.stringMatching(/"p", "q".*loop/) },
    ]);
  });

  test('partial messages merge by name, as an object or a Map', () => {
    const world = sliders(slider('j'), slider('__proto__'), slider('forEach'));
    world.syncher.setJointValues(1, { j: 1, unknown: 7, forEach: 3 });
    world.move(new Map([['__proto__', 2]]));
    world.expectAt(
      Object.fromEntries([
        ['j', 1],
        ['__proto__', 2],
        ['forEach', 3],
      ]),
    );
    expect(world.instance().jointValues.has('unknown')).toBe(false);
  });

  test('values for a joint that is not there yet are remembered, within a bound', () => {
    const world = sliders(slider('j'));
    world.move({ j: 1, forgotten: 2 });
    for (let i = 0; i < 5000; i++) world.syncher.setJointValues(1, { [`noise${i}`]: i });
    world.move({ recent: 3 });
    world.sync(robot(link('base'), slider('j'), slider('forgotten'), slider('recent')));
    world.expectAt({ j: 1, forgotten: 0, recent: 3 });
  });

  test.each([null, NaN, Infinity, undefined, '2', [NaN]])('a position of %j holds its joint still', (bad) => {
    const world = sliders(slider('j'), slider('k'));
    world.move({ j: 1 });
    world.move({ j: bad, k: 2 });
    world.expectAt({ j: 1, k: 2 });
  });

  test('a JointState whose positions do not match its names is skipped', () => {
    const world = sliders(slider('j'), slider('k'));
    world.move(readJointState({ name: ['k', 'j'], position: new Float64Array([2, 1]) }));
    for (const position of [[], [9], [9, 9, 9], undefined as any])
      world.move(readJointState({ name: ['j', 'k'], position }));
    world.expectAt({ j: 1, k: 2 });
    world.move(readJointState({ name: ['j', 'k'], position: [null, 3] }));
    world.expectAt({ j: 1, k: 3 });
  });

  test('the wrong number of values holds the joint still and says so, until the right number comes', () => {
    const world = sliders(slider('j'));
    world.move({ j: 1 });
    world.move({ j: [1, 2, 3] });
    world.expectAt({ j: 1 });
    expect(world.instance().problems).toMatchObject([{ code: 'invalid-joint-value' }]);
    world.move({ j: 2 });
    expect(world.instance().problems).toEqual([]);
  });
});

import { readFileSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { Triangle, Vector3 } from 'three';
import { expect, test } from 'vitest';
import { alignPointsOf, type AlignPoint } from '../../src/xr/align/alignPoints.js';
import { corpusText, DATA, FILES, loadFromCorpus } from '../support/data.js';
import { expectClose, joint, link, origin, robot, visual } from '../support/urdf.js';
import { cornerOf, createWorld, type World } from '../support/worlds.js';

const tag = (name: string, parent: string, xyz: string, more = '') =>
  `<align_point name="${name}" ${more}><parent link="${parent}"/>${origin(xyz)}</align_point>`;
const ARM = [
  link('base', visual('<box size="0.6 0.4 0.2"/>')),
  link('hidden', visual('<box size="0.1 0.1 0.1"/>')),
  link('rod', visual('<cylinder radius="0.02" length="0.5"/>', origin('0 0 0.25'))),
  joint('inside', 'fixed', 'base', 'hidden'),
  joint('lift', 'revolute', 'base', 'rod', origin('0 0 0.1')),
];

const placeOf = (world: World, { link, point }: AlignPoint) =>
  new Vector3(...point)
    .applyMatrix4(world.worldOf(world.instance().links.get(link)))
    .applyMatrix4(world.toRos);

test('tags are the points, and a bad one is a problem', () => {
  const world = createWorld();
  const tags = [
    tag('a', 'base', '1 2 3', 'label="Bolt"'),
    tag('b', 'lift', '0 0 0.5'),
    tag('c', 'base', '1 x'),
  ];
  const instance = world.sync(robot(...ARM, ...tags));
  expect(alignPointsOf(world.syncher, instance)).toEqual([
    { link: 'base', point: [1, 2, 3], label: 'Bolt', isTool: false },
    { link: 'rod', point: [0, 0, 0.5], label: 'b', isTool: true },
  ]);
  expect(instance.problems).toMatchObject([{ code: 'invalid-tag', line: 9 }]);
});

test('without tags, the points are corners that can be reached and the middle of the tip, however the twin is shown', () => {
  const world = createWorld('Babylon left-handed');
  world.syncher.setAppearance(1, { visible: false });
  world.syncher.setJointValues(1, { lift: 0.5 });
  const points = alignPointsOf(world.syncher, world.sync(robot(...ARM)));
  expect(points.map(({ link, isTool }) => link + (isTool ? '!' : '')).join()).toBe(
    'base,base,base,base,base,rod!',
  );
  expectClose(points.pop()!.point, [0, 0, 0.5]);
  for (const { point } of points) expectClose(point.map(Math.abs), [0.3, 0.2, 0.1]);
  expect(new Set(points.map(({ point }) => point.slice(0, 2).map(Math.sign).join())).size).toBe(4);
});

test('a robot with no visuals has no points', () => {
  const world = createWorld();
  expect(alignPointsOf(world.syncher, world.sync(robot(link('a'))))).toEqual([]);
});

const SAMPLES = 'samples/public/sample_robots';
const sample = (name: string) => readFileSync(`${SAMPLES}/urdf/${name}.urdf`, 'utf8');
const loadAsset = (uri: string) =>
  uri.includes('sample_robots')
    ? readFile(uri.replace('package://sample_robots', SAMPLES))
    : loadFromCorpus(uri);

test.for([
  { name: 'arm', text: () => sample('arm_gripper'), joints: { shoulder_lift: 1 }, tools: 1, span: 0.5 },
  { name: 'rover', text: () => sample('rover'), joints: {}, tools: 0, span: 0.4 },
  { name: 'UR5', text: DATA && (() => corpusText(FILES.ur5)), joints: {}, tools: 1, span: 0.8 },
  {
    name: 'Panda',
    text: DATA && (() => corpusText(FILES.panda)),
    joints: { panda_joint2: 1 },
    tools: 1,
    span: 0.6,
  },
])(
  'the points of the $name lie on what is drawn, far apart',
  async ({ text, joints, tools, span }, { skip }) => {
    if (!text) return skip();
    const world = createWorld('Three', { loadAsset });
    world.syncher.setJointValues(1, joints);
    const points = alignPointsOf(world.syncher, await world.load(text()));
    const places = points.map((point) => placeOf(world, point));
    const gaps = places.map(() => Infinity);
    const nearest = new Vector3();
    for (const copy of world.drawn()) {
      for (let i = 0; i < copy.indices.length; i += 3) {
        const triangle = new Triangle(cornerOf(copy, i), cornerOf(copy, i + 1), cornerOf(copy, i + 2));
        places.forEach((place, n) => {
          const gap = triangle.closestPointToPoint(place, nearest).distanceTo(place);
          if (gap < gaps[n]) gaps[n] = gap;
        });
      }
    }
    expect(Math.max(...gaps)).toBeLessThan(0.0001);
    expect([points.length, points.filter(({ isTool }) => isTool).length]).toEqual([5 + tools, tools]);
    expect(points.map(({ link }) => link).join()).not.toContain('wheel');
    expect(
      Math.max(...places.flatMap((a) => places.map((b) => Math.hypot(a.x - b.x, a.y - b.y)))),
    ).toBeGreaterThan(span);
  },
);

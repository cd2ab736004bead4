import { Quaternion as BabylonQuaternion } from '@babylonjs/core/Maths/math.vector.js';
import { PerspectiveCamera, Quaternion, Vector3 } from 'three';
import {
  fromRosQuaternion,
  fromRosVector,
  publishPose,
  rosPoseOf,
  toRosQuaternion,
  toRosVector,
} from 'urdf-sync/ros';
import { describe, expect, test, vi } from 'vitest';
import { clockedLink } from '../support/lab.js';
import { createWorld, ENGINES } from '../support/worlds.js';

const ARM = `<robot name="arm"><link name="base"/><link name="tool"/>
  <joint name="turn" type="continuous"><parent link="base"/><child link="tool"/><origin xyz="1 2 3"/><axis xyz="0 0 1"/></joint></robot>`;
const near = (values: object) =>
  Object.fromEntries(Object.entries(values).map(([name, value]) => [name, expect.closeTo(value, 5)]));
const yaw = (angle: number) => ({ x: 0, y: 0, z: Math.sin(angle / 2), w: Math.cos(angle / 2) });
const pose = ([x, y, z]: number[], orientation: object) => ({
  position: near({ x, y, z }),
  orientation: near(orientation),
});

function turn(node: any, { x, y, z, w }: any) {
  if (node.quaternion) node.quaternion.set(x, y, z, w);
  else node.rotationQuaternion = new BabylonQuaternion(x, y, z, w);
}

describe.each(ENGINES)('in %s', (engine) => {
  test('a node that is placed by the conversions is where ROS means, and reads back the same', () => {
    const world = createWorld(engine);
    const { adapter } = world.syncher;
    const position = { x: 1, y: 2, z: 3 };
    expect(fromRosVector(position, adapter)).toEqual({ x: -2, y: 3, z: engine.includes('left') ? 1 : -1 });
    expect(toRosVector(fromRosVector(position, adapter), adapter)).toEqual(position);
    const { root } = world.sync(ARM);
    for (const parts of [
      [1, 2, 3, 4],
      [9, 1, -2, 0.1],
      [1, -9, 2, 0.1],
      [-1, 2, 9, 0.1],
    ]) {
      const rotation = new Quaternion(...parts).normalize();
      const ros = { x: rotation.x, y: rotation.y, z: rotation.z, w: rotation.w };
      const { x, y, z } = fromRosVector(position, adapter);
      root.position.set(x, y, z);
      turn(root, fromRosQuaternion(ros, adapter));
      world.frame();
      const tool = new Vector3(1, 2, 3).applyQuaternion(rotation).add(position);
      expect(world.linkPosition('tool')).toEqual([...tool].map((part) => expect.closeTo(part, 5)));
      expect(toRosQuaternion(fromRosQuaternion(ros, adapter), adapter)).toEqual(ros);
      expect(rosPoseOf(world.syncher, root)).toEqual(pose([1, 2, 3], ros));
      expect(rosPoseOf(world.syncher, world.instance().links.get('tool'))).toEqual(pose([...tool], ros));
    }
  });

  test.each([
    ['by the adapter', true],
    ["by its shape, for an app's own adapter", false],
  ])('any node is read %s: hidden, on a link, a mounted robot, a camera, scaled', (_, adapterReads) => {
    const world = createWorld(engine);
    const { syncher } = world;
    if (!adapterReads) syncher.adapter.worldMatrixOf = undefined;
    const { root, links } = world.sync(ARM);
    world.move({ turn: 0.5 });
    const hung = world.appNode(links.get('tool'));
    hung.position.set(0, 0, 1);
    world.setShown(hung, false);
    expect(rosPoseOf(syncher, hung)).toEqual(pose([1, 2, 4], yaw(0.5)));
    const mounted = world.sync(ARM, 2);
    world.reparent(mounted.root, links.get('tool'));
    expect(rosPoseOf(syncher, mounted.links.get('tool'), mounted.root)).toEqual(pose([1, 2, 3], yaw(0)));

    // Each engine's unturned camera looks along ROS's x.
    const camera = world.scene.activeCamera ?? new PerspectiveCamera();
    camera.position.set(0, 1.6, 0);
    camera.rotation.set(0, 0, 0);
    expect(rosPoseOf(syncher, camera)).toEqual(pose([0, 0, 1.6], yaw(0)));

    root.position.set(5, 0, 0);
    world.scaleOf(root).set(0.1, 0.1, 0.1);
    expect(rosPoseOf(syncher, hung, root)).toEqual(pose([1, 2, 4], yaw(0.5)));
    expect(rosPoseOf(syncher, hung, links.get('tool'))).toEqual(pose([0, 0, 1], yaw(0)));
    world.scaleOf(root).set(0, 0, 0);
    expect([rosPoseOf(syncher, hung), rosPoseOf(syncher, camera, root)]).toEqual([undefined, undefined]);
  });

  test('the adapter reads hidden nodes and cameras, and nothing that is not of its engine', () => {
    const world = createWorld(engine);
    const { adapter } = world.syncher;
    const positionOf = (node: unknown) => Array.from(adapter.worldMatrixOf!(node)!).slice(12, 15);
    const parent = world.appNode();
    const hidden = world.appNode(parent);
    world.setShown(parent, false);
    parent.position.set(1, 2, 3);
    hidden.position.set(0, 0, 1);
    expect(positionOf(hidden)).toEqual([1, 2, 4]);
    const camera = world.scene.activeCamera ?? new PerspectiveCamera();
    camera.position.set(4, 5, 6);
    expect(positionOf(camera)).toEqual([4, 5, 6].map((part) => expect.closeTo(part, 5)));
    for (const other of [undefined, null, 'base', {}]) expect(adapter.worldMatrixOf!(other)).toBeUndefined();
  });

  test("an app's own adapter can give the pose of a node of neither engine", () => {
    const { syncher } = createWorld(engine);
    syncher.adapter.worldMatrixOf = () => [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, -2, 3, 0, 1];
    expect(rosPoseOf(syncher, {} as any)).toEqual(pose([0, 2, 3], yaw(0)));
  });

  test('a pose is sent when it has moved or turned past a threshold, or its period ran out', async () => {
    const { connector, advance, take } = await clockedLink();
    const world = createWorld(engine);
    const node = world.appNode();
    const options = { topic: '/pose', rateHz: 10, minDistance: 0.1, minAngle: 0.2, maxPeriodMs: 2000 };
    const stop = publishPose(connector, world.syncher, node, options);
    const after = async (ms: number) => (advance(ms), (await take('/pose')).map((message) => message.pose));
    advance(500);
    expect(await take('/pose')).toMatchObject([
      { header: { frame_id: 'world' }, pose: pose([0, 0, 0], yaw(0)) },
    ]);
    node.position.y = 0.06;
    turn(node, fromRosQuaternion(yaw(0.19), world.syncher.adapter));
    expect(await after(100)).toEqual([]);
    node.position.y = 0.12;
    expect(await after(100)).toEqual([pose([0, 0, 0.12], yaw(0.19))]);
    turn(node, fromRosQuaternion(yaw(0.4), world.syncher.adapter));
    expect(await after(2000)).toEqual([pose([0, 0, 0.12], yaw(0.4))]);
    expect(await after(100)).toHaveLength(1);
    stop();
    expect(await after(5000)).toEqual([]);
  });
});

test('a pose goes as tf or bare, anew after an outage, and ends with its syncher', async () => {
  const { connector, advance, take, cut, problems } = await clockedLink();
  const { syncher, appNode } = createWorld();
  const node = appNode();
  node.position.x = -2;
  publishPose(connector, syncher, node, {
    topic: '/tf',
    frameId: 'map',
    childFrameId: 'head',
    clock: () => 3,
  });
  advance(50);
  const header = { stamp: { secs: 3, nsecs: 0 }, frame_id: 'map' };
  const transform = { translation: { x: 0, y: 2, z: 0 }, rotation: yaw(0) };
  expect(await take('/tf')).toEqual([{ transforms: [{ header, child_frame_id: 'head', transform }] }]);
  publishPose(connector, syncher, node, {
    topic: '/bare',
    type: 'geometry_msgs/Pose',
    maxPeriodMs: Infinity,
  });
  advance(50);
  await take('/bare');
  await (
    await cut()
  )();
  advance(3000);
  expect(await take('/bare')).toEqual([{ position: transform.translation, orientation: yaw(0) }]);
  expect(problems.map(({ code }) => code)).toEqual(['connection-lost']);
  expect(() => publishPose(connector, syncher, undefined as any, { topic: '/a' })).toThrow(/Expected a node/);
  expect(() => publishPose(connector, syncher, node, { topic: '/a', type: 'tf2_msgs/TFMessage' })).toThrow(
    /childFrameId/,
  );
  syncher.dispose();
  expect(vi.getTimerCount()).toBe(0);
});

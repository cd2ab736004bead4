import { createPublisher, Teleop } from 'urdf-sync/ros';
import { expect, test } from 'vitest';
import { clockedCell } from '../support/clockedCell.js';

const twist = (x: number, turn = 0) => ({ linear: { x, y: 0, z: 0 }, angular: { x: 0, y: 0, z: turn } });

test('the oldest base leaves its lap for Teleop, its wheels and scan follow, and it stops when let go', async () => {
  const { connector, manager, run, base, joints, newest } = await clockedCell();
  manager.start('Rover');
  manager.start('Rover');
  const scan = newest('/instance_1/scan', 'sensor_msgs/LaserScan');
  const teleop = new Teleop(connector, { topic: '/cmd_vel', maxLinear: 0.5, maxAngular: Math.PI / 2 });
  await run(100);
  // On its lap the middle of the cell is to its left.
  await run(1000, () => teleop.drive(0, 1));
  teleop.stop();
  await run(100);
  const [before, wheels, other] = [base(1), joints(), base(2)];
  expect(Math.hypot(before.x, before.y)).toBeCloseTo(1.35);
  await run(400, () => teleop.drive(1, 0));
  teleop.stop();
  await run(100);
  const after = base(1);
  expect(Math.hypot(after.x, after.y)).toBeCloseTo(1.35 - 0.2, 2);
  // 0.2 m on wheels of 0.1 m.
  expect(Math.cos(joints().front_left - wheels.front_left - 2)).toBeCloseTo(1, 3);
  // From a scanner 0.2 m ahead, through the middle, to the wall at 1.78 m.
  expect(scan().ranges[120]).toBeCloseTo(1.15 - 0.2 + 1.78, 2);
  await run(1000);
  expect(base(1)).toEqual(after);
  expect(base(2)).not.toEqual(other);
});

test('a base takes TwistStamped on its own topic, stops in silence, and stays inside the wall', async () => {
  const { connector, manager, run, base } = await clockedCell();
  manager.start('Rover');
  const publisher = createPublisher(connector, '/instance_1/cmd_vel', 'geometry_msgs/TwistStamped');
  await run(100);
  const start = base(1);
  publisher.publish({ twist: twist(0, 1) });
  await run(2000);
  expect(base(1).heading - start.heading).toBeCloseTo(0.5);
  for (const junk of [{}, { twist: 'fast' }, { twist: twist(NaN) }]) publisher.publish(junk as any);
  await run(100);
  expect(base(1)).toMatchObject({ x: start.x, y: start.y });
  await run(4000, () => publisher.publish({ twist: twist(1e9) }), 200);
  // The corners of the chassis are 0.37 m from its middle.
  expect(Math.hypot(base(1).x, base(1).y)).toBeGreaterThan(1.35);
  expect(Math.hypot(base(1).x, base(1).y)).toBeLessThan(1.78 - 0.37);
});

test('the oldest arm turns to face a goal', async () => {
  const { connector, manager, run, joints } = await clockedCell();
  manager.start('Arm with gripper');
  await run(100);
  // It stands at (0, 0.5).
  const goal = { position: { x: 1, y: -0.5, z: 0.3 }, orientation: { x: 0, y: 0, z: 0, w: 1 } };
  createPublisher(connector, '/euclidean_goal_pose', 'geometry_msgs/Pose').publish(goal);
  await run(2000);
  expect(joints().shoulder_pan).toBeCloseTo(-Math.PI / 4);
});

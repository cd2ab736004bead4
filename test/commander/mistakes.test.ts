import * as ros from 'urdf-sync/ros';
import { expect, test } from 'vitest';
import { clockedLink } from '../support/lab.js';
import { createWorld } from '../support/worlds.js';

test('a likely mistake in the arguments is refused at once, with its cure', async () => {
  const { connector } = await clockedLink();
  const world = createWorld();
  const { syncher } = world;
  const instance = world.sync('<robot name="r"><link name="a"/></robot>');
  const source = connector.source('/a', 'std_msgs/Int32');
  const loose: any = ros;
  const mistakes: [() => unknown, RegExp][] = [
    [() => loose.throttle('/a', { rateHz: 1 }), /Expected a source/],
    [() => loose.delay(new ros.Mux(), 1), /mux\.source/],
    [() => loose.poll('/a', 1), /Expected a source/],
    [() => loose.transform(source, 'data'), /needs a function/],
    [() => loose.relay(source, '/b'), /needs a publisher/],
    [() => loose.nextMessage(source, 2000), /timeoutMs: 2000/],
    [() => loose.sendGoal(connector, '/a', 'p/action/A', {}, () => {}), /onFeedback/],
    [() => loose.createPublisher({ connector }, '/a', 'std_msgs/Int32'), /Expected a RosConnector/],
    [() => new loose.Teleop(connector, '/cmd_vel'), /topic: '\/cmd_vel'/],
    [() => loose.publishJointStates(connector, syncher, instance, { topic: '/a' }), /instance\.id/],
    [() => loose.publishJointStates(connector, syncher, 1, '/a'), /topic as an option/],
    [() => loose.jogJoints(syncher, 1, source, { elbow: { axis: 0 } }), /joints: /],
  ];
  for (const [mistake, cure] of mistakes) await expect(async () => mistake()).rejects.toThrow(cure);
});

test('a Mux takes its inputs as a Map too', () => {
  const silent = () => () => {};
  const mux = new ros.Mux(new Map(['2', '1'].map((name) => [name, silent])));
  expect([mux.list(), mux.selected]).toEqual([['2', '1'], '2']);
});

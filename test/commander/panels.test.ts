/* What panels listen to and hold. There is no canvas here, so nothing is drawn. */
import { Panels } from 'urdf-sync';
import { ARCommander } from 'urdf-sync/ros';
import { describe, expect, test } from 'vitest';
import { clockedBridge } from '../support/clockedBridge.js';
import { commanded, manualClock } from '../support/commanded.js';
import { barrier, pause, until, watchTimers } from '../support/lab.js';
import { expectClose, joint, link, origin, robot, visual } from '../support/urdf.js';
import { createWorld, ENGINES } from '../support/worlds.js';

const FLOAT = 'type="std_msgs/Float64"';
const tag = (name: string, attributes: string, parent = 'a') =>
  `<tooltip name="${name}" ${attributes}><parent link="${parent}"/></tooltip>`;
const arm = (...tags: string[]) =>
  robot(link('a', visual()), link('b', visual()), joint('j', 'fixed', 'a', 'b', origin('3 0 0')), ...tags);
const currents = (panel: any) =>
  Object.fromEntries([...panel.content.series].map(([name, { current }]: any) => [name, current]));
const bucketsOf = (panel: any) => [...panel.content.series.values()][0].buckets as any[];

async function withTags(tags: string[], services = {}) {
  const world = await commanded({ stateTopic: false, jointStates: false }, services);
  const settle = async () => {
    for (let i = 0; i < 2; i++) await (world.frame(), barrier(world.connector));
  };
  const show = (...next: string[]) => (world.sync(arm(...next)), settle());
  await show(...tags);
  return {
    ...{ ...world, show, settle },
    panel: (name = 't') => world.commander.panels!.get(1, name)!,
    ops: () =>
      world.bridge.received
        .filter(({ op }) => op !== 'call_service')
        .map(({ op, topic }) => `${op} ${topic}`),
  };
}

describe('fields', () => {
  const WRENCH = {
    header: { seq: 1 },
    wrench: { force: { x: 1, y: 2, z: 3 }, torque: { x: 4, y: 5, z: 6 } },
  };
  const JOINTS = { name: ['a.b', 'elbow'], position: [1, 2], velocity: [], effort: [3, null] };
  async function panelFor(field: string, ...messages: any[]) {
    const world = await withTags([tag('t', `topic="/t" type="any/Type" ${field && `field="${field}"`}`)]);
    for (const message of messages) await world.receive('/t', message);
    return { panel: world.panel(), world };
  }

  test.each<[string, any, any]>([
    ['', { data: 5 }, { data: 5 }],
    ['', { data: true }, { data: 1 }],
    ['', { data: [7, 8] }, { 'data[0]': 7, 'data[1]': 8 }],
    ['wrench.force.z', WRENCH, { 'wrench.force.z': 3 }],
    ['wrench.force.x, wrench.torque.z', WRENCH, { 'wrench.force.x': 1, 'wrench.torque.z': 6 }],
    ['wrench.torque', WRENCH, { 'wrench.torque.x': 4, 'wrench.torque.y': 5, 'wrench.torque.z': 6 }],
    ['effort[0] effort[1]', JOINTS, { 'effort[0]': 3, 'effort[1]': null }],
    ['elbow a.b', JOINTS, { elbow: 2, 'a.b': 1 }],
    ['effort[a.b], elbow.position', JOINTS, { 'effort[a.b]': 3, 'elbow.position': 2 }],
    ['', JOINTS, { 'a.b': 1, elbow: 2 }],
  ])('%j picks its numbers: %#', async (field, message, expected) => {
    expect(currents((await panelFor(field, message)).panel)).toEqual(expected);
  });

  test.each([
    ['wrench.forc', WRENCH, /no number at "wrench.forc".*"wrench.force.x".*"wrench.torque.z"\.$/],
    ['', WRENCH, /needs a field.*"wrench.force.x"/],
    ['constructor.length', { data: 1 }, /There is "data"/],
    ['knee', JOINTS, /"knee".*"position\[0\]".*"a.b", "elbow"/],
    ['velocity[elbow]', JOINTS, /array for "velocity\[elbow\]" is empty/],
    ['mesage', { message: 'hi' }, /There is "message"/],
  ])('%j is wrong, and the fields that exist are listed', async (field, message, error) => {
    const { panel, world } = await panelFor(field, message, message);
    const clock = manualClock();
    clock.now = 1e9;
    await world.settle();
    await world.settle();
    expect([panel.status, panel.error]).toEqual(['error', expect.stringMatching(error)]);
    expect(world.problems).toMatchObject([{ code: 'invalid-data', instanceId: 1 }]);
  });

  test("another publisher's joints are no fault", async () => {
    const other = { name: ['finger'], position: [9] };
    const { panel } = await panelFor('elbow', other, JOINTS, other);
    expect([panel.status, currents(panel)]).toEqual(['live', { elbow: 2 }]);
  });

  test('a string is an image if it is a PNG or JPEG in base64, and else a text', async () => {
    const { panel, world } = await panelFor('');
    const kinds = [];
    for (const data of ['iVBORw0KGgoAAAA', 'Idle', '/9j/4AAQ', '<b>'.repeat(350_000)]) {
      await world.receive('/t', { data });
      kinds.push(panel.content!.kind);
    }
    expect([kinds, (panel.content as any).text.length]).toEqual([['image', 'text', 'image', 'text'], 1000]);
  });
});

describe('the type', () => {
  test('is asked of rosapi, once for all tags and again while the topic is absent', async () => {
    const answers = ['', 'std_msgs/msg/Float64'];
    const world = await withTags([tag('t', 'topic="/t"'), tag('u', 'topic="/t"')], {
      '/rosapi/topic_type': () => ({ type: answers.shift() }),
    });
    expect([world.ops(), world.panel().status]).toEqual([[], 'waiting']);
    await until(() => (world.frame(), world.bridge.sent('subscribe').length > 0));
    expect(world.bridge.received).toMatchObject([
      { args: { topic: '/t' } },
      { args: { topic: '/t' } },
      { type: 'std_msgs/Float64' },
    ]);
    expect(world.bridge.received[2].throttle_rate).toBeUndefined();
  });

  test('is a string where there is no rosapi, until rosapi turns up', async () => {
    const { bridge, connector, run } = await clockedBridge('jazzy', { rosapi: 'absent' });
    bridge.publisher('/t', 'std_msgs/Float64');
    const world = createWorld();
    new ARCommander(world.syncher, { rosbridge: connector, stateTopic: false, jointStates: false });
    world.sync(arm(tag('t', 'topic="/t"')));
    await run(300, () => world.frame());
    expect(bridge.sent('subscribe')).toMatchObject([
      { type: 'std_msgs/String', throttle_rate: 100, queue_length: 1 },
    ]);
    bridge.options.rosapi = 'running';
    await run(1000, () => world.frame());
    expect(bridge.packets.filter(({ topic }) => topic).slice(1)).toMatchObject([
      { op: 'unsubscribe' },
      { type: 'std_msgs/Float64' },
    ]);
  });

  test('and other attributes are checked', async () => {
    const world = await withTags([tag('t', 'topic="/t" type="Float64" window="soon" min="2" max="1"')]);
    expect([world.ops(), world.panel().error]).toEqual([[], expect.stringContaining('std_msgs/Float64')]);
    expect(world.problems.map(({ message }) => /(\w+)=/.exec(message)![1])).toEqual(['window', 'max']);
  });
});

describe('the life cycle', () => {
  const [first, second] = ['t', 'u'].map((name) => tag(name, `topic="/t" ${FLOAT}`));

  test('tags share a subscription, which pauses while all are collapsed or hidden and ends with the last', async () => {
    const world = await withTags([first, second]);
    const steps = [
      () => (world.panel('t').collapsed = true),
      () => (world.panel('u').visible = false),
      () => (world.panel('t').collapsed = false),
      () => (world.panel('u').visible = true),
      () => world.show(second),
      () => world.show(),
    ];
    const counts = [];
    for (const step of steps) counts.push((await step(), await world.settle(), world.ops().length));
    expect([counts, world.ops()]).toEqual([
      [1, 2, 3, 3, 3, 4],
      ['subscribe /t', 'unsubscribe /t', 'subscribe /t', 'unsubscribe /t'],
    ]);
  });

  test('a tag that joins a topic gets its newest message', async () => {
    const world = await withTags([first]);
    await world.receive('/t', { data: 7 });
    await world.show(first, second);
    expect(currents(world.panel('u'))).toEqual({ data: 7 });
  });

  test('correcting the type of two tags, one at a time, corrects their subscription', async () => {
    const [wrongFirst, wrongSecond] = [first, second].map((text) => text.replace('64', '32'));
    const world = await withTags([wrongFirst, wrongSecond]);
    await world.show(first, wrongSecond);
    await world.show(first, second);
    expect(world.bridge.received.map(({ op, type }) => type ?? op)).toEqual([
      'std_msgs/Float32',
      'unsubscribe',
      'std_msgs/Float64',
    ]);
    world.commander.panels!.dispose();
    await world.settle();
    expect(world.ops().at(-1)).toBe('unsubscribe /t');
  });

  test('moving or relabelling keeps the history, and a new topic or field starts afresh', async () => {
    const world = await withTags([first]);
    await world.receive('/t', { data: 1, other: 2 });
    await world.show(tag('t', `topic="/t" ${FLOAT} label="Heat" unit="K" window="5"`, 'b'));
    expect([currents(world.panel()), world.ops().length]).toEqual([{ data: 1 }, 1]);
    await world.show(tag('t', `topic="/t" ${FLOAT} field="other"`));
    expect(world.panel().status).toBe('waiting');
    await world.receive('/t', { data: 1, other: 2 });
    expect(currents(world.panel())).toEqual({ other: 2 });
    await world.show(tag('t', `topic="/new" ${FLOAT} field="other"`));
    expect([world.panel().content, world.ops().slice(-2)]).toEqual([
      undefined,
      ['unsubscribe /t', 'subscribe /new'],
    ]);
  });

  test('a panel waits, is live, and is stale when its topic or the link stops', async () => {
    const world = await withTags([first]);
    const clock = manualClock();
    const seen = [world.panel().status];
    for (const step of [
      () => world.receive('/t', { data: 1 }),
      () => (clock.now += 3001),
      () => world.receive('/t', { data: 1 }),
      () => world.bridge.kill().then(() => pause(50)),
    ]) {
      await step();
      world.frame();
      seen.push(world.panel().status);
    }
    expect(seen).toEqual(['waiting', 'live', 'stale', 'live', 'stale']);
  });

  test('a 1 kHz topic holds a bounded history, with its spike of one sample', async () => {
    const world = await withTags([first]);
    const clock = manualClock();
    world.connector.subscribe('/t', 'std_msgs/Float64', () => clock.now++);
    for (let i = 0; i < 30_000; i++) world.bridge.publish('/t', { data: i === 25_001 ? 100 : i % 2 });
    await barrier(world.connector);
    const buckets = bucketsOf(world.panel());
    expect(buckets.length).toSatisfy((count: number) => count >= 400 && count <= 402);
    expect(buckets.filter(({ max }) => max === 100)).toHaveLength(1);
  });

  test('500 cycles of adding and removing tags leave no subscription, timer or node', async () => {
    const liveTimers = watchTimers();
    const world = await withTags([], { '/rosapi/topic_type': () => ({ type: '' }) });
    // Each cycle asks for a type, and this bridge leaves only the probes unanswered.
    const listened = () =>
      world.connector.ros.eventNames().length -
      2 * world.bridge.received.filter(({ service }) => /get_time/.test(service)).length;
    const before = [world.counts(), liveTimers(), listened()];
    for (let i = 0; i < 500; i++) {
      const scan = `<laser_scan name="s" topic="/scan${i}"><parent link="b"/></laser_scan>`;
      world.sync(arm(tag('t', `topic="/t${i}" ${FLOAT}`), tag('u', `topic="/absent${i}"`), scan));
      if (i % 2) await barrier(world.connector);
      world.sync(arm());
    }
    await world.settle();
    expect([world.counts(), liveTimers(), listened()]).toEqual(before);
    expect([world.bridge.sent('subscribe').length, world.bridge.sent('unsubscribe').length]).toEqual([
      1000, 1000,
    ]);
  });
});

describe('with no ROS', () => {
  function pushed(attributes = '') {
    const world = createWorld();
    const panels = new Panels(world.syncher);
    world.sync(arm(tag('t', attributes)));
    return { ...world, panels, panel: panels.get(1, 't')! };
  }

  test('an app pushes numbers, images and text by name, also before the tag is there', () => {
    const { panels, panel, sync } = pushed();
    panels.push(1, 't', { left: 1, right: NaN });
    expect(currents(panel)).toEqual({ left: 1, right: null });
    panels.push(1, 't', Uint8Array.of(0x89, 0x50).buffer);
    expect(panel.content).toEqual({ kind: 'image', image: Uint8Array.of(0x89, 0x50) });
    panels.push(1, 't', undefined as any);
    expect(panel.status).toBe('error');
    panels.push(2, 't', 'early');
    sync(arm(tag('t', '')), 2);
    expect(panels.get(2, 't')!.content).toEqual({ kind: 'text', text: 'early' });
  });

  test('1 kHz for ten minutes holds no more than for ten seconds, and keeps a spike of one sample', () => {
    const { panel } = pushed('window="10"');
    const clock = manualClock();
    const sizes = new Set();
    for (let i = 0; i < 600_000; i++, clock.now++) {
      panel.push(i === 595_001 ? 100 : i % 2);
      if (i > 10_100 && i % 1000 === 0) sizes.add(bucketsOf(panel).length);
    }
    expect(Math.max(...(sizes as Set<number>))).toBeLessThanOrEqual(402);
    expect(bucketsOf(panel).filter(({ max }) => max === 100)).toMatchObject([
      { timeMs: expect.closeTo(clock.now - 5000, -2) },
    ]);
  });

  test('null leaves a gap', () => {
    const { panel } = pushed();
    const clock = manualClock();
    for (const value of [1, 2, null, 3, 4]) {
      clock.now += 100;
      panel.push(value);
    }
    expect(bucketsOf(panel).map(({ last, afterGap }) => [last, afterGap])).toEqual([
      [1, true],
      [2, false],
      [3, true],
      [4, false],
    ]);
  });

  test('a silent spell leaves a gap, and is not taken for the rate', () => {
    const { panel } = pushed();
    const clock = manualClock();
    for (const wait of [100, 100, 100, 8000]) {
      clock.now += wait;
      panel.push(1);
    }
    clock.now += 3001;
    expect([bucketsOf(panel).map(({ afterGap }) => afterGap), panel.status]).toEqual([
      [true, false, false, true],
      'stale',
    ]);
  });

  test('selecting a link collapses and opens its panels', () => {
    const { panels, panel, fromRos } = pushed();
    const selectAt = (x: number) => (
      panels.select({ origin: fromRos(x, 0.1, 5), direction: fromRos(0, 0, -1) }),
      panel.collapsed
    );
    expect([3, 0, 9, 0].map(selectAt)).toEqual([false, true, true, false]);
  });
});

test.each(ENGINES)(
  '%s: a scan is points round its anchor, without null and out-of-range readings',
  async (engine) => {
    const world = await commanded({ engine });
    const scanTag = (topic: string) =>
      `<laser_scan name="s" topic="${topic}"><parent link="b"/>${origin('0 0 1', `0 0 ${Math.PI / 2}`)}</laser_scan>`;
    const { node } = world.sync(arm(scanTag('/scan'))).attachedData.get('s')!;
    const scan = { angle_min: 0, angle_increment: Math.PI / 2, range_min: 0.5, range_max: 4 };
    await world.receive('/scan', { ...scan, ranges: [1, 2, 3, 4, 1, 1] });
    await world.receive('/scan', { ...scan, ranges: [1, null, 2, 0.4, 4.1, 4] });
    expectClose(world.pointsUnder(node).flat(), [3, 1, 1, 3, -2, 1, -1, 0, 1]);
    await world.receive('/scan', { ranges: 'garbage' });
    expect(world.pointsUnder(node)).toEqual([]);
    await world.receive('/scan', { ...scan, ranges: [1] });
    world.sync(arm(scanTag('/other')));
    expect([world.pointsUnder(node), world.problems]).toEqual([[], []]);
  },
);

/* What the fuzzer and files saved in other ways have found, one test to each. */
import { expect, test } from 'vitest';
import { pickFields } from '../../src/displays/plots/fields.js';
import { PacketReader } from '../../src/ros/transports/rosbridge/PacketReader.js';
import { link, robot } from '../support/urdf.js';
import { MESSAGES, STATE } from './seeds.js';
import { inScene, wiredCommander } from './targets.js';

/** `String` and `Number` throw for it. */
const UNCONVERTIBLE = { toString: 1, valueOf: 1 };

test('a joint name that is an object leaves the other joints to be plotted', () => {
  const picked = pickFields({ name: [UNCONVERTIBLE, 'a'], position: [1, 2] }, ['a'], new Set());
  expect(picked).toEqual(new Map([['a', 2]]));
});

test.each(['angle_min', 'angle_increment', 'range_min', 'range_max'])(
  'a scan whose %s is an object does no harm',
  (field) =>
    inScene((syncher) => {
      const { publish, dispose } = wiredCommander(syncher);
      syncher.synchUrdf(
        1,
        robot(link('a'), '<laser_scan name="s" topic="/scan"><parent link="a"/></laser_scan>'),
      );
      syncher.flush();
      publish('/scan', { ...MESSAGES['/scan'], [field]: UNCONVERTIBLE });
      syncher.update();
      dispose();
    }),
);

test.each([
  { op: 'fragment', num: 0, data: '', total: UNCONVERTIBLE },
  { op: 'png', data: UNCONVERTIBLE },
])('a $op with an object for a field is refused in plain words', (frame) => {
  expect(() => new PacketReader(() => {}).read(JSON.stringify(frame))).toThrow('lacks its data');
});

test('a state may start with a byte-order mark', () =>
  inScene((syncher) => {
    const { publish, dispose } = wiredCommander(syncher);
    publish('/ar_state', { data: `\ufeff${JSON.stringify(STATE)}` });
    expect([...syncher.instances.keys()].sort()).toEqual([0, 2]);
    dispose();
  }));

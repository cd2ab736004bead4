import { readFileSync } from 'node:fs';
import { parseUrdf } from 'urdf-sync';
import { expect, test } from 'vitest';
import { limbsOf } from '../../src/apps/viewer/control/limbs.js';
import { corpusText, DATA, EXPECTED } from '../support/data.js';
import { SAMPLES } from '../support/lab.js';
import { chains } from '../support/limbs.js';

const armsOf = (urdf: string) => limbsOf(parseUrdf(urdf)).flatMap(({ tool, isArm }) => (isArm ? [tool] : []));

test('legs are known by their number or their names, and can still be chosen', () => {
  const quadruped = chains({ a: 3, b: 3, c: 3, d: 3 });
  expect([armsOf(quadruped), limbsOf(parseUrdf(quadruped)).length]).toEqual([[], 4]);
  expect(armsOf(chains({ a: 3, b: 3, c: 3, d: 3, e: 6 }))).toEqual(['e6']);
  expect(armsOf(chains({ LeftLeg: 6, r_hip_: 6, left: 4, right: 4, neck: 3 }))).toEqual(['left4', 'right4']);
  expect(limbsOf(parseUrdf(chains({ caster: 2, wheel: 3 })))).toEqual([]);
});

test("the samples' arms end at their flange, and the rover has none", () => {
  const arms = ['arm_gripper', 'arm_suction', 'rover'].map((name) =>
    armsOf(readFileSync(`${SAMPLES}/urdf/${name}.urdf`, 'utf8')),
  );
  expect(arms).toEqual([['flange'], ['flange'], []]);
});

test
  .skipIf(!DATA)
  .each<[string, string[]]>([
    ...['a1', 'anymal', 'go2', 'hyq_no_sensors', 'laikago', 'solo12', 'spot', 'bolt']
      .concat('clearpathHusky', 'amrPioneer3DX', 'turtlebot3_waffle', 'allegro_left_hand', 'iris')
      .map((name): [string, string[]] => [name, []]),
    ['anymal-kinova', ['j2s6s200_link_6']],
    ['talos_reduced', ['arm_left_7_link', 'arm_right_7_link']],
    ['atlas_convex_hull', ['l_hand', 'r_hand']],
    ['pr2', ['l_wrist_roll_link', 'r_wrist_roll_link']],
    ['yumi', ['yumi_link_7_l', 'yumi_link_7_r']],
    ['tiago', ['arm_7_link']],
    ['fetch', ['wrist_roll_link']],
    ['irb6640', ['tool0']],
    ['panda', ['panda_hand_tcp']],
  ])('the arms of %s end at %j', (name, tools) => {
  const path = Object.keys(EXPECTED).find((one) => one.endsWith(`/${name}.urdf`))!;
  expect(armsOf(corpusText(path)).sort()).toEqual(tools);
});

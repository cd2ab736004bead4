import fc from 'fast-check';
import { Euler, Matrix3, Matrix4, Vector3 } from 'three';
import { parseUrdf } from 'urdf-sync';
import { expect, test } from 'vitest';
import { inertiaBox } from '../../src/apps/viewer/bench/inertiaBox.js';
import { link, robot } from '../support/urdf.js';

function read(mass: number, [ixx, iyy, izz, ixy = 0, ixz = 0, iyz = 0]: number[]) {
  const inertia = Object.entries({ ixx, iyy, izz, ixy, ixz, iyz }).map(
    ([name, value]) => `${name}="${value}"`,
  );
  const model = parseUrdf(
    robot(link('a', `<inertial><mass value="${mass}"/><inertia ${inertia.join(' ')}/></inertial>`)),
  );
  return { codes: model.warnings.map(({ code }) => code), inertial: model.links.get('a')!.inertial! };
}

/** The six numbers of a tensor with these principal moments along these axes. */
function tensorOf(moments: number[], axes: readonly number[][]) {
  const at = (i: number, j: number) => axes.reduce((sum, axis, k) => sum + moments[k] * axis[i] * axis[j], 0);
  return [at(0, 0), at(1, 1), at(2, 2), at(0, 1), at(0, 2), at(1, 2)];
}
const momentsOfBox = (mass: number, [x, y, z]: readonly number[]) =>
  [y * y + z * z, x * x + z * z, x * x + y * y].map((sum) => (mass * sum) / 12);

const between = (min: number, max: number) =>
  fc.integer({ min: 1000 * min, max: 1000 * max }).map((n) => n / 1000);
const three = (min: number, max: number) => fc.tuple(between(min, max), between(min, max), between(min, max));
const anyAxes = three(-3, 3).map((angles) => {
  const { elements } = new Matrix3().setFromMatrix4(
    new Matrix4().makeRotationFromEuler(new Euler(...angles)),
  );
  return [0, 3, 6].map((at) => elements.slice(at, at + 3));
});

test.each([
  ['no mass and no inertia', 0, [0, 0, 0], false],
  ['a point mass', 1, [0, 0, 0], false],
  ['a thin rod', 1, [0, 1, 1], false],
  ['a thin plate, rounded', 1, [0.0833, 0.0833, 0.167], false],
  ['a tiny ball', 1e-30, [1e-200, 1e-200, 1e-200], false],
  ['a negative mass', -1, [1, 1, 1], true],
  ['inertia without mass', 0, [1, 1, 1], true],
  ['a negative moment', 1, [-1, 1, 1], true],
  ['all moments negative', 1, [-1, -1, -1], true],
  ['one moment past the sum of the others', 1, [1, 1, 2.1], true],
  ['one number in all six places', 1, [1, 1, 1, 1, 1, 1], true],
  ['products alone', 1, [0, 0, 0, 1], true],
])('%s', (_, mass, tensor, isImpossible) => {
  const { codes, inertial } = read(mass, tensor);
  expect([codes, inertial.mass]).toEqual([isImpossible ? ['ignored-content'] : [], mass]);
});

test('a box at any angle is possible, and the viewer finds a box of the same inertia', () => {
  fc.assert(
    fc.property(between(1, 50), three(0.125, 2), anyAxes, (mass, size, axes) => {
      const tensor = tensorOf(momentsOfBox(mass, size), axes);
      const { codes, inertial } = read(mass, tensor);
      const box = inertiaBox(inertial)!;
      expect(codes).toEqual([]);
      expect(tensorOf(momentsOfBox(mass, box.size), box.axes)).toEqual(
        tensor.map((one) => expect.closeTo(one, 8)),
      );
      const [x, y, z] = box.axes.map((axis) => new Vector3(...axis));
      expect(x.cross(y).dot(z)).toBeCloseTo(1, 8);
    }),
    { seed: 1 },
  );
});

test('moments that break the triangle inequality are impossible at any angle, and get no box', () => {
  fc.assert(
    fc.property(three(1.125, 5), anyAxes, ([a, b, excess], axes) => {
      const { codes, inertial } = read(1, tensorOf([a, b, excess * (a + b)], axes));
      expect([codes, inertiaBox(inertial)]).toEqual([['ignored-content'], undefined]);
    }),
    { seed: 1 },
  );
});

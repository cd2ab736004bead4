import { Quaternion, Vector3 } from 'three';
import { seededRandom } from 'three/src/math/MathUtils.js';
import { describe, expect, test } from 'vitest';
import { solveAlignment, type AlignmentOptions } from '../../src/xr/align/solveAlignment.js';

const at = (x: number, y: number, z: number) => new Vector3(x, y, z);
const ring = (count: number, radius: number, height = 0) =>
  Array.from({ length: count }, (_, i) =>
    at(radius, height, 0).applyAxisAngle(at(0, 1, 0), (2 * Math.PI * i) / count),
  );
const gaussian = () => Math.sqrt(-2 * Math.log(1 - seededRandom())) * Math.cos(2 * Math.PI * seededRandom());
const percentile95 = (values: number[]) => values.sort((a, b) => a - b)[Math.floor(0.95 * values.length)];

/** Touches the points of a robot that stands at `shift` in its model, under many hidden poses. */
function simulate(
  points: Vector3[],
  noise: number,
  trials: number,
  options?: AlignmentOptions,
  shift = at(0, 0, 0),
) {
  seededRandom(15);
  const reach = ring(16, options?.reach ?? 0.85, 0.9).map((point) => point.add(shift));
  const models = points.map((point) => point.clone().add(shift));
  const runs = Array.from({ length: trials }, () => {
    const turn = new Quaternion().setFromAxisAngle(at(0, 1, 0), 2 * Math.PI * seededRandom());
    const place = at(gaussian(), gaussian(), gaussian());
    const truth = (point: Vector3) => point.clone().sub(shift).applyQuaternion(turn).add(place);
    const touch = (point: Vector3) =>
      truth(point).addScaledVector(at(gaussian(), gaussian(), gaussian()), noise);
    const found = solveAlignment(
      models.map((model) => ({ model, room: touch(model) })),
      options,
    );
    const { x, y, z, w } = found.rotation;
    const rotation = new Quaternion(x, y, z, w);
    const errors = reach.map((point) =>
      point.clone().applyQuaternion(rotation).add(found.position).distanceTo(truth(point)),
    );
    return { ...found, error: Math.max(...errors), degrees: (rotation.angleTo(turn) * 180) / Math.PI };
  });
  return {
    error: percentile95(runs.map(({ error }) => error)),
    worst: Math.max(...runs.map(({ error }) => error)),
    degrees: percentile95(runs.map(({ degrees }) => degrees)),
    expected: runs[0].expectedError,
  };
}

describe.each([
  ['at the origin', at(0, 0, 0)],
  ['far from the origin', at(500_000, 40, -4_000_000)],
])('four points on a 0.6 m radius, %s', (_, shift) => {
  test('give 12 mm and 0.5° in 95% of trials with 5 mm of noise', () => {
    const { error, degrees } = simulate(ring(4, 0.6), 0.005, 5000, {}, shift);
    expect(error).toBeLessThan(0.012);
    expect(degrees).toBeLessThan(0.5);
  });

  test('give under 0.1 mm with no noise', () => {
    expect(simulate(ring(4, 0.6), 0, 500, {}, shift).worst).toBeLessThan(0.0001);
  });
});

test.each<[string, Vector3[], AlignmentOptions]>([
  ['2 points', ring(2, 0.3), {}],
  ['3 points', ring(3, 0.6), {}],
  ['4 points', ring(4, 0.6), {}],
  ['8 points', ring(8, 0.6), {}],
  ['4 bolts of a base', ring(4, 0.066), {}],
  ['a finger and a short reach', ring(4, 0.6), { noise: 0.01, reach: 0.2 }],
  ['points to one side', [at(0, 0, 0), at(0.7, 0.4, 0.2), at(0.6, 0.2, -0.3)], { base: at(0, 0, 0) }],
])('the expected error is near the 95th percentile of the true error for %s', (_, points, options) => {
  const { error, expected } = simulate(points, options.noise ?? 0.005, 3000, options);
  expect(expected / error).toSatisfy((ratio: number) => ratio > 0.92 && ratio < 1.15);
});

test('a slip shows in the residual, and neither tilts the robot nor changes the expected error', () => {
  const pairs = ring(4, 0.6).map((model) => ({ model, room: model.clone() }));
  const clean = solveAlignment(pairs);
  pairs[0].room.y += 0.04;
  // One point is left 30 mm too high, and three 10 mm too low.
  expect(solveAlignment(pairs)).toMatchObject({
    residual: expect.closeTo(Math.sqrt((0.03 ** 2 + 3 * 0.01 ** 2) / 4), 9),
    rotation: { x: 0, z: 0 },
    expectedError: clean.expectedError,
  });
});

const same = (points: any[]) => points.map((model) => ({ model, room: model }));
test.each<[any, RegExp, any?]>([
  [undefined, /array of pairs/],
  [same([at(0, 0, 0)]), /at least 2 points/],
  [same([at(0, 0, 0), at(0.02, 1, 0)]), /model points are too close.*further apart/],
  [ring(4, 0.6).map((model) => ({ model, room: at(1, 1, 1) })), /room points are too close/],
  [ring(4, 0.6).map((model) => ({ model, room: at(-model.x, 0, model.z) })), /mirrored/],
  [same([at(0, 0, 0), at(1, NaN, 0)]), /pairs\[1\].model is not a point.*finite/],
  [same([{ x: '1', y: 0, z: 0 }, at(0, 0, 0)]), /pairs\[0\].model/],
  [[null, null], /pairs\[0\].model/],
  [same(ring(4, 0.6)), /noise must be/, { noise: -1 }],
])('refusal %#', (pairs, message, options) => {
  expect(() => solveAlignment(pairs, options)).toThrow(message);
});

import { Matrix4, Quaternion, Vector3 } from 'three';
import { test } from 'vitest';
import { facing, viewerFrom } from '../../src/displays/panels/sight.js';
import { expectClose } from '../support/urdf.js';

const LENS = new Matrix4().makePerspective(-1, 1, 1, -1, 1, 10).elements;

/** A head at the origin, turned about an axis. */
const head = (axis: number[], angle: number) =>
  new Matrix4().makeRotationFromQuaternion(new Quaternion().setFromAxisAngle(new Vector3(...axis), angle))
    .elements;

test.each([false, true])(
  'in a headset a panel stays upright and unmirrored however the head turns (left-handed: %s)',
  (leftHanded) => {
    const ahead = leftHanded ? 2 : -2;
    for (const turned of [
      head([0, 1, 0], 0),
      head([0, 1, 0], 0.6),
      head([0, 0, 1], 0.5),
      head([1, 0, 0], -0.4),
    ]) {
      const { right, up } = facing(viewerFrom(turned, LENS, leftHanded, false), [0, 0, ahead]);
      expectClose([...right, ...up], [1, 0, 0, 0, 1, 0]);
    }
  },
);

test("seen from straight above, a panel's top is the picture's top", () => {
  const { right, up } = facing(viewerFrom(head([1, 0, 0], -Math.PI / 2), LENS, false, false), [0, -2, 0]);
  expectClose([...right, ...up], [1, 0, 0, 0, 0, -1]);
});

import { Matrix, Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import { Viewport } from '@babylonjs/core/Maths/math.viewport.js';
import type { Scene } from '@babylonjs/core/scene.js';

/** Gives the function that takes a world point to CSS pixels in the canvas. Its z is from 0 to 1 if it is before the camera. */
export function projectorOf(scene: Scene): (point: Vector3) => Vector3 {
  const { clientWidth, clientHeight } = scene.getEngine().getRenderingCanvas()!;
  const viewport = new Viewport(0, 0, clientWidth, clientHeight);
  const toClip = scene.getTransformMatrix().clone();
  return (point) => Vector3.Project(point, Matrix.IdentityReadOnly, toClip, viewport);
}

/* What a held select does, from its start to its end. */
import type { Ray } from '@babylonjs/core/Culling/ray.js';
import { PickingInfo } from '@babylonjs/core/Collisions/pickingInfo.js';
import type { IMouseEvent } from '@babylonjs/core/Events/deviceInputEvents.js';
import { PointerEventTypes, PointerInfo } from '@babylonjs/core/Events/pointerEvents.js';
import { Quaternion, Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import type { Scene } from '@babylonjs/core/scene.js';
import type { CellPose } from './CellPose.js';
import { distanceToHeight, headingOf, pointAlong, turnBetween } from './space.js';

export interface Gesture {
  move?(ray: Ray): void;
  /** @param completed False for a squeeze, and for a select that ended because the hand was lost. */
  end(completed: boolean): void;
}

/** A pinch shakes the hand. Less than this, in metres or radians, is a tap and moves nothing. */
const SLACK = 0.04;
/** Within this of the height that it had, a carried cell keeps that height. */
const LEVEL_SNAP = 0.08;
/** A pointer id that no mouse or finger has. */
const POINTER_ID = 200;

/** Carries the cell as if on a stick: it follows the hand, and turns with it about the vertical. */
export function carry(pose: CellPose, start: Ray, distance: number, tap: () => void): Gesture {
  const { heading, position } = pose;
  const height = position.y;
  const offset = position.subtract(pointAlong(start, distance));
  let turn = 0;
  let lastHeading = headingOf(start.direction);
  return dragging(pose, start, tap, (ray) => {
    // A ray that is near the vertical has no heading to go by.
    if (Math.abs(ray.direction.y) < 0.95) turn += turnBetween(lastHeading, headingOf(ray.direction));
    lastHeading = headingOf(ray.direction);
    const turned = offset.applyRotationQuaternion(Quaternion.RotationAxis(Vector3.UpReadOnly, turn));
    position.copyFrom(pointAlong(ray, distance).addInPlace(turned));
    if (Math.abs(position.y - height) < LEVEL_SNAP) position.y = height;
    pose.heading = heading + turn;
  });
}

/** Turns the cell where it stands, like a dial. */
export function dial(pose: CellPose, start: Ray, tap: () => void): Gesture {
  const bearingOf = (ray: Ray): number =>
    headingOf(pointAlong(ray, distanceToHeight(ray, pose.position.y)).subtractInPlace(pose.position));
  const offset = pose.heading - bearingOf(start);
  return dragging(pose, start, tap, (ray) => {
    if (distanceToHeight(ray, pose.position.y) < Infinity) pose.heading = offset + bearingOf(ray);
  });
}

function dragging(pose: CellPose, start: Ray, tap: () => void, drag: (ray: Ray) => void): Gesture {
  let isDragging = false;
  return {
    move(ray) {
      const strayed =
        Vector3.Distance(ray.origin, start.origin) + Vector3.Distance(ray.direction, start.direction);
      if (!isDragging && strayed < SLACK) return;
      isDragging = true;
      pose.release();
      drag(ray);
    },
    end(completed) {
      if (isDragging) pose.hold();
      else if (completed) tap();
    },
  };
}

/** Gives a mesh of the app's the pointer events that its behaviours and actions listen for. */
export function pointAt(scene: Scene, pick: PickingInfo): Gesture {
  const event = { pointerId: POINTER_ID, pointerType: 'xr' };
  let last = pick;
  scene.simulatePointerDown(pick, event);
  return {
    move: (ray) => scene.simulatePointerMove((last = Object.assign(new PickingInfo(), pick, { ray })), event),
    end: (completed) =>
      completed
        ? scene.simulatePointerUp(last, event, true)
        : announce(scene, PointerEventTypes.POINTERUP, 'pointercancel', last),
  };
}

/** A tap as Babylon announces one, which panels listen for. */
export function tapScene(scene: Scene, ray: Ray): void {
  announce(scene, PointerEventTypes.POINTERTAP, 'pointerup', Object.assign(new PickingInfo(), { ray }));
}

function announce(scene: Scene, kind: number, type: string, pick: PickingInfo): void {
  const event = new PointerEvent(type, { pointerId: POINTER_ID, pointerType: 'xr' }) as IMouseEvent;
  scene.onPointerObservable.notifyObservers(new PointerInfo(kind, event, pick), kind);
}

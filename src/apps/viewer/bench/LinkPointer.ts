import '@babylonjs/core/Culling/ray.js';
import { Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import type { Scene } from '@babylonjs/core/scene.js';
import type { LinkHit } from 'urdf-sync';
import type { Robot } from '../types.js';
import type { Bench } from './Bench.js';
import { JointDrag } from './JointDrag.js';

/** A pointer that strays farther than this is dragging, and not clicking. */
const CLICK_PX = 4;

interface Press {
  readonly down: PointerEvent;
  readonly robot?: Robot;
  readonly drag?: JointDrag;
  hasMoved: boolean;
}

/** The mouse or a finger on the picture: a click selects a link, and a drag of a file's link moves its joint. The viewer has one. */
export class LinkPointer {
  private readonly canvas: HTMLCanvasElement;
  private press: Press | undefined;

  /** @param isFree False while the pointer is for something else, such as the goal ball. */
  constructor(
    private readonly scene: Scene,
    private readonly bench: Bench,
    private readonly isFree: () => boolean,
  ) {
    this.canvas = scene.getEngine().getRenderingCanvas()!;
    // On the way down to the canvas, so that a drag of a link can be kept from the camera.
    const above = this.canvas.parentElement!;
    above.addEventListener('pointerdown', (event) => this.start(event), true);
    above.addEventListener('pointermove', (event) => this.move(event), true);
    above.addEventListener('pointerup', (event) => this.end(event), true);
    above.addEventListener('pointercancel', () => (this.press = undefined), true);
  }

  private start(down: PointerEvent): void {
    this.press = undefined;
    if (down.target !== this.canvas || down.button !== 0 || !down.isPrimary || !this.isFree()) return;
    const hit = this.bench.canDragLinks ? this.pick(down) : undefined;
    const robot = hit && this.bench.canPose(hit.instance) ? hit.instance : undefined;
    const drag =
      hit && robot && JointDrag.of(robot, hit.link, new Vector3(hit.point.x, hit.point.y, hit.point.z));
    this.press = { down, robot, drag, hasMoved: false };
    if (!drag) return;
    down.stopPropagation();
    this.canvas.setPointerCapture(down.pointerId);
  }

  private move(event: PointerEvent): void {
    const { press } = this;
    if (press?.down.pointerId !== event.pointerId) return;
    const { down, robot, drag } = press;
    press.hasMoved ||= Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) > CLICK_PX;
    if (!robot || !drag) return;
    event.stopPropagation();
    if (press.hasMoved) this.bench.setJoint(robot, drag.joint.name, drag.valueAt(...this.placeOf(event)));
  }

  private end(event: PointerEvent): void {
    const { press } = this;
    if (press?.down.pointerId !== event.pointerId) return;
    this.press = undefined;
    if (press.drag) event.stopPropagation();
    if (press.hasMoved) return;
    const hit = this.pick(event);
    this.bench.select(hit && { robot: hit.instance, link: hit.link });
  }

  private pick(event: PointerEvent): LinkHit<Robot['root']> | undefined {
    return this.bench.syncher.pick(this.scene.createPickingRay(...this.placeOf(event), null, null));
  }

  private placeOf({ clientX, clientY }: PointerEvent): [x: number, y: number] {
    const { left, top } = this.canvas.getBoundingClientRect();
    return [clientX - left, clientY - top];
  }
}

import { Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import type { Robot, Syncher } from './types.js';

interface Stand {
  slot: number | undefined;
  /** From its origin to its farthest part, seen from above. */
  radius: number;
  lift: number | undefined;
}

const GAP = 0.15;
const COLUMNS = 5;
/** With this much of its height below its origin, a robot hangs from its trunk and stands on legs or wheels. */
const HANGING_SHARE = 0.25;

/** Stands the robots that tf has not placed side by side. The first is at the origin, and each keeps its slot. */
export class LineUp {
  private readonly stands = new Map<Robot, Stand>();
  private readonly unmeasured = new Set<Robot>();
  private pitch = 0;

  constructor(private readonly syncher: Syncher) {
    const measureAll = (): void => syncher.instances.forEach((robot) => this.unmeasured.add(robot));
    syncher.on('progress', measureAll);
    syncher.on('change', ({ instanceId }) => {
      const robot = syncher.instances.get(instanceId);
      if (robot) this.unmeasured.add(robot);
    });
  }

  /** Call it in each frame. Returns whether anything was measured or moved. */
  update(): boolean {
    const { stands, syncher, unmeasured } = this;
    let isNews = unmeasured.size > 0;
    for (const [robot, stand] of stands) {
      if (syncher.instances.get(robot.id) !== robot) stands.delete(robot);
      else if (robot.placed === (stand.slot !== undefined)) isNews = true;
    }
    if (!isNews) return false;
    for (const robot of unmeasured) if (syncher.instances.get(robot.id) === robot) this.measure(robot);
    // Meshes that have come are shown over the next frames.
    if (syncher.stats().pending === 0) unmeasured.clear();
    this.arrange();
    return true;
  }

  private measure(robot: Robot): void {
    const stand = this.stands.get(robot) ?? { slot: undefined, radius: 0, lift: undefined };
    this.stands.set(robot, stand);
    const { min, max } = robot.getBounds() ?? {};
    if (!min || !max) return;
    const { x, y, z } = robot.root.getAbsolutePosition();
    const scale = robot.root.absoluteScaling.y;
    stand.radius = Math.max(max.x - x, x - min.x, max.z - z, z - min.z) / scale;
    if (stand.lift !== undefined || this.syncher.stats().pending > 0) return;
    const hangs = y - min.y > HANGING_SHARE * (max.y - min.y) && robot.model.root !== 'world';
    stand.lift = hangs ? (y - min.y) / scale : 0;
  }

  private arrange(): void {
    const all = [...this.stands];
    const loose = all.filter(([robot]) => !robot.placed);
    const placed = all.filter(([robot]) => robot.placed);
    // It only grows, or robots would shuffle with each edit.
    this.pitch = loose.reduce(
      (pitch, [, { radius }]) => Math.max(pitch, 2 * radius + GAP),
      loose.length > 1 ? this.pitch : GAP,
    );
    for (const [robot, stand] of placed) {
      stand.slot = undefined;
      if (!robot.root.position.equals(Vector3.ZeroReadOnly)) robot.root.position.setAll(0);
    }
    const taken = new Set(loose.map(([, { slot }]) => slot));
    const occupied = placed.flatMap(([robot]) => footprintOf(robot) ?? []);
    const isFree = (slot: number): boolean =>
      occupied.every(
        ({ centre, radius }) => Vector3.Distance(centre, this.positionOf(slot)) > radius + this.pitch / 2,
      );
    let next = 0;
    for (const [robot, stand] of loose) {
      if (stand.slot === undefined || !isFree(stand.slot)) {
        while (taken.has(next) || !isFree(next)) next++;
        taken.add((stand.slot = next));
      }
      const position = this.positionOf(stand.slot).addInPlaceFromFloats(0, stand.lift ?? 0, 0);
      if (!robot.root.position.equals(position)) robot.root.position.copyFrom(position);
    }
  }

  /** Outward from the middle to either side, and then a row behind. */
  private positionOf(slot: number): Vector3 {
    const column = slot % COLUMNS;
    const aside = column % 2 === 0 ? column / 2 : -(column + 1) / 2;
    return new Vector3(aside * this.pitch, 0, -Math.floor(slot / COLUMNS) * this.pitch);
  }
}

/** In the cell's own space. */
function footprintOf(robot: Robot): { centre: Vector3; radius: number } | undefined {
  const { min, max } = robot.getBounds() ?? {};
  if (!min || !max) return undefined;
  const toCell = robot.root.parent!.getWorldMatrix().clone().invert();
  const [near, far] = [min, max].map(({ x, z }) =>
    Vector3.TransformCoordinates(new Vector3(x, 0, z), toCell).multiplyByFloats(1, 0, 1),
  );
  return { centre: Vector3.Center(near, far), radius: Vector3.Distance(near, far) / 2 };
}

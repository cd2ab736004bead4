import { Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import type { InstanceId } from 'urdf-sync';
import type { Robot, Syncher } from './types.js';

interface Measure {
  /** From its origin to its farthest part, seen from above. */
  readonly radius: number;
  readonly lift: number;
  /** The lift is kept from when it had loaded, so that neither an edit nor a pose moves its base. */
  readonly isFinal: boolean;
}

interface Slot {
  robot: Robot | undefined;
  /** It only grows, or neighbours would shuffle with each edit. */
  radius: number;
}

const GAP = 0.15;
const COLUMNS = 5;
const WHILE_LOADING_MS = 500;
/** With this much of its height below its origin, a robot hangs from its trunk and stands on legs or wheels. */
const HANGING_SHARE = 0.25;

/** The viewer's row of the robots that tf has not placed. The first is at the origin, and each keeps its slot. */
export class LineUp {
  private readonly measures = new Map<Robot, Measure>();
  private readonly unmeasured = new Set<Robot>();
  private readonly lined = new Set<Robot>();
  private slots: Slot[] = [];
  private measuredAtMs = 0;

  /** @param first Gives the instances that have the first slots, in this order. */
  constructor(
    private readonly syncher: Syncher,
    private readonly first: () => readonly InstanceId[],
  ) {
    syncher.on('progress', () => syncher.instances.forEach((robot) => this.unmeasured.add(robot)));
    syncher.on('change', ({ instanceId }) => {
      const robot = syncher.instances.get(instanceId);
      if (robot) this.unmeasured.add(robot);
    });
  }

  /** Call it in each frame. Returns whether anything was measured or moved. */
  update(): boolean {
    const { measures, syncher, unmeasured, lined } = this;
    const isThere = (robot: Robot): boolean => syncher.instances.get(robot.id) === robot;
    // Meshes that have come are shown over the next frames, and a robot is measured again after that.
    const isLoaded = unmeasured.size > 0 && syncher.stats().pending === 0;
    const isTime = isLoaded || performance.now() - this.measuredAtMs > WHILE_LOADING_MS;
    const due = [...unmeasured].filter((robot) => isThere(robot) && (isTime || !measures.has(robot)));
    if (isLoaded) unmeasured.clear();
    let isNews = due.length > 0;
    for (const robot of measures.keys()) {
      if (!isThere(robot)) measures.delete(robot);
      isNews ||= lined.has(robot) === (robot.placed || !isThere(robot));
    }
    if (!isNews) return false;
    for (const robot of due) measures.set(robot, measure(robot, measures.get(robot), isLoaded));
    this.measuredAtMs = performance.now();
    this.assignSlots();
    this.arrange();
    return true;
  }

  private assignSlots(): void {
    const { measures, lined } = this;
    const first = this.first();
    for (const slot of this.slots) {
      if (!slot.robot || (measures.has(slot.robot) && !slot.robot.placed)) continue;
      if (measures.has(slot.robot)) slot.robot.root.position.setAll(0);
      lined.delete(slot.robot);
      slot.robot = undefined;
    }
    if (lined.size === 0) this.slots = [];
    const { slots } = this;
    let free = first.length;
    for (const robot of measures.keys()) {
      if (robot.placed || lined.has(robot)) continue;
      while (slots.at(free)?.robot) free++;
      const index = first.includes(robot.id) ? first.indexOf(robot.id) : free;
      while (slots.length <= index) slots.push({ robot: undefined, radius: 0 });
      slots[index].robot = robot;
      lined.add(robot);
    }
    for (const slot of slots)
      if (slot.robot) slot.radius = Math.max(slot.radius, measures.get(slot.robot)!.radius);
  }

  /** Outward from the middle to either side, and then a row behind. All is behind the robots that tf has placed. */
  private arrange(): void {
    const { slots, measures } = this;
    if (slots.length === 0) return;
    let front = Math.min(...[...measures.keys()].filter(({ placed }) => placed).map(rearOf));
    for (let start = 0; start < slots.length; start += COLUMNS) {
      const row = slots.slice(start, start + COLUMNS);
      const depth = Math.max(...row.map(({ radius }) => radius));
      const z = front === Infinity ? 0 : front - GAP - depth;
      const edges = [row[0].radius, row[0].radius];
      row.forEach(({ robot, radius }, column) => {
        const side = column % 2;
        const aside = column === 0 ? 0 : edges[side] + GAP + radius;
        if (column > 0) edges[side] = aside + radius;
        const position = new Vector3(side ? -aside : aside, (robot && measures.get(robot)!.lift) ?? 0, z);
        if (robot && !robot.root.position.equals(position)) robot.root.position.copyFrom(position);
      });
      front = z - depth;
    }
  }
}

function measure(robot: Robot, before: Measure | undefined, isLoaded: boolean): Measure {
  const { min, max } = robot.getBounds() ?? {};
  if (!min || !max) return before ?? { radius: 0, lift: 0, isFinal: false };
  const { x, y, z } = robot.root.getAbsolutePosition();
  const scale = robot.root.absoluteScaling.y;
  const hangs = y - min.y > HANGING_SHARE * (max.y - min.y) && robot.model.root !== 'world';
  return {
    radius: Math.max(max.x - x, x - min.x, max.z - z, z - min.z) / scale,
    lift: before?.isFinal ? before.lift : hangs ? (y - min.y) / scale : 0,
    isFinal: isLoaded || before?.isFinal === true,
  };
}

/** The least z of a robot in the cell's own space. */
function rearOf(robot: Robot): number {
  const { min, max } = robot.getBounds() ?? {};
  if (!min || !max) return Infinity;
  const toCell = robot.root.parent!.getWorldMatrix().clone().invert();
  const corners = [min.x, max.x].flatMap((x) => [min.z, max.z].map((z) => new Vector3(x, 0, z)));
  return Math.min(...corners.map((corner) => Vector3.TransformCoordinates(corner, toCell).z));
}

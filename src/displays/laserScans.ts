/* `<laser_scan>`, built on nothing but what an app has for a tag of its own. */
import type { ScenePoints } from '../sync/SceneAdapter.js';
import type { AttachedData } from '../sync/types.js';
import type { UrdfSyncher } from '../sync/UrdfSyncher.js';

interface LaserScan {
  readonly angle_min?: unknown;
  readonly angle_increment?: unknown;
  readonly range_min?: unknown;
  readonly range_max?: unknown;
  readonly ranges?: ArrayLike<number | null>;
}

/** Where scans come from. */
export interface ScanFeed {
  listen(topic: string, listener: (scan: LaserScan, arrivedMs: number) => void): () => void;
  isStale(arrivedMs: number): boolean;
}

interface Scanner {
  readonly points: ScenePoints;
  topic?: string;
  unsubscribe?: () => void;
  /** The newest message, until it is drawn. */
  waiting?: LaserScan;
  arrivedMs?: number;
}

const COLOR = [1, 0.25, 0.3] as const;
/** Old obstacles must not pass for present ones. */
const STALE_COLOR = [0.6, 0.6, 0.6] as const;
const MAX_POINTS = 100_000;
const FARTHEST = 1e6;

/** Draws each `<laser_scan>` as points. Returns the function that stops. */
export function drawLaserScans<TNode>(syncher: UrdfSyncher<TNode>, feed: ScanFeed): () => void {
  const scanners = new Set<Scanner>();
  const listen = ({ topic }: AttachedData<TNode>, scanner: Scanner): void => {
    if (topic === scanner.topic) return;
    scanner.unsubscribe?.();
    scanner.topic = topic;
    scanner.waiting = {};
    const receive = (waiting: LaserScan, arrivedMs: number): unknown =>
      Object.assign(scanner, { waiting, arrivedMs });
    scanner.unsubscribe = topic ? feed.listen(topic, receive) : undefined;
  };
  const remove = (scanner: Scanner): void => {
    if (!scanners.delete(scanner)) return;
    scanner.unsubscribe?.();
    scanner.points.dispose();
  };
  const unregister = syncher.registerTag<Scanner>('laser_scan', {
    create(tag) {
      if (!tag.topic) throw new Error('It needs a topic. Add topic="…".');
      const scanner = { points: syncher.adapter.createPoints(tag.node, COLOR) };
      scanners.add(scanner);
      listen(tag, scanner);
      return scanner;
    },
    update: listen,
    frame(_, scanner) {
      if (!scanners.has(scanner)) return;
      if (scanner.waiting) scanner.points.set(pointsOf(scanner.waiting));
      scanner.waiting = undefined;
      scanner.points.setColor(feed.isStale(scanner.arrivedMs ?? -Infinity) ? STALE_COLOR : COLOR);
    },
    remove: (_, scanner) => remove(scanner),
  });
  return () => {
    unregister();
    scanners.forEach(remove);
  };
}

/** In the scanner's axes. A reading that is null or out of range is no obstacle, and is left out. */
function pointsOf({ angle_min, angle_increment, range_min, range_max, ranges }: LaserScan): Float32Array {
  const count = Array.isArray(ranges) || ArrayBuffer.isView(ranges) ? Math.min(MAX_POINTS, ranges.length) : 0;
  const points = new Float32Array(3 * count);
  // An infinite limit arrives as null.
  const [nearest, farthest] = [
    Math.max(0, numberOr(range_min, 0)),
    Math.min(FARTHEST, numberOr(range_max, FARTHEST)),
  ];
  const [first, step] = [numberOr(angle_min, NaN), numberOr(angle_increment, NaN)];
  let at = 0;
  for (let i = 0; i < count; i++) {
    const range = ranges![i];
    const angle = first + i * step;
    if (typeof range !== 'number' || !(range >= nearest && range <= farthest) || !Number.isFinite(angle))
      continue;
    points[at] = range * Math.cos(angle);
    points[at + 1] = range * Math.sin(angle);
    at += 3;
  }
  return points.subarray(0, at);
}

function numberOr(value: unknown, fallback: number): number {
  return typeof value === 'number' ? value : fallback;
}

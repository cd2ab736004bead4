/* Finds a panel a free place near its anchor, in the plane that faces the viewer there. */
import type { Box } from '../../base/math/matrix.js';
import { dot, minus, type Vec3 } from '../../base/math/pose.js';
import type { Rect } from '../plots/theme.js';
import { pointIn, type Facing, type Viewer } from './sight.js';

export type Offset = readonly [x: number, y: number];

export interface Surroundings {
  /** A box round each part of the panel's own robot. */
  readonly parts: readonly Box[];
  /** A box round each of the other robots. */
  readonly robots: readonly Box[];
  /** The corners of each of the other panels. */
  readonly panels: readonly (readonly Vec3[])[];
}

const COLUMNS = 4;
const ROWS = 5;
const NEIGHBOURS = 5;
/** What a place costs beyond its distance, in panel widths: wholly off the screen, among its robot's parts, on another robot. */
const COST = { offScreen: 6, amongParts: 0.8, onRobot: 2 };

/** A floor or a table top. A panel has to stay above it, and may well cover it. */
export function isGround(box: Box, panelWidth: number): boolean {
  const side = Math.min(box[3] - box[0], box[5] - box[2]);
  return side > 1.5 * panelWidth && box[4] - box[1] < side / 8;
}

/**
 * Keeps the present place while it is free and not much worse than the best, so that panels do not hop.
 * @param gap What is left free round a new place. Half of it may be used up before the panel moves on.
 */
export function findPlace(
  anchor: Facing,
  viewer: Viewer,
  [width, height]: Offset,
  gap: number,
  { parts, robots, panels }: Surroundings,
  present: Offset | undefined,
): Offset {
  const rectsOf = (shapes: readonly (readonly Vec3[])[]): Rect[] =>
    shapes.map((corners) => project(corners, anchor, viewer)).filter((rect) => rect !== undefined);
  const isInReach = (box: Box): boolean => nearestDepth(box, anchor) < 2 * width;
  const ownRects = rectsOf(parts.filter((box) => !isGround(box, width) && isInReach(box)).map(cornersOf));
  const robotRects = rectsOf(robots.filter(isInReach).map(cornersOf));
  const obstacles = [...ownRects, ...rectsOf(panels)];
  const own = ownRects.reduce(union, { left: 0, right: 0, bottom: 0, top: 0 });
  const screen = screenRect(anchor, viewer);
  const floor = floorUnder(anchor.centre, parts, width);

  const around = ([x, y]: Offset, margin: number): Rect => {
    const [reachX, reachY] = [width / 2 + margin, height / 2 + margin];
    return { left: x - reachX, right: x + reachX, bottom: y - reachY, top: y + reachY };
  };
  const isFree = (place: Offset, margin: number): boolean => {
    const rect = around(place, margin);
    return (
      !obstacles.some((other) => overlap(rect, other) > 0) &&
      pointIn(anchor, place[0], place[1] - height / 2)[1] >= floor
    );
  };
  const penalty = (place: Offset): number => {
    const rect = around(place, 0);
    const outside = screen ? 1 - overlap(rect, screen) / (width * height) : 0;
    const onRobot = robotRects.some((other) => overlap(rect, other) > 0);
    // Even a little cut off is worse than a longer leader line.
    const cutOff = outside > 1e-6 ? 0.3 + 0.7 * outside : 0;
    return (
      width *
      (COST.offScreen * cutOff +
        (overlap(rect, own) > 0 ? COST.amongParts : 0) +
        (onRobot ? COST.onRobot : 0))
    );
  };

  let best: Offset | undefined;
  let lowestCost =
    present && isFree(present, gap / 2) ? distanceOf(present) + penalty(present) - width : Infinity;
  if (present && lowestCost <= 0) return present;
  const [xs, ys] = candidates(own, obstacles, screen, width, height, gap);
  for (const x of xs) {
    // No place is nearer than its column is.
    if (Math.abs(x) >= lowestCost) continue;
    for (const y of ys) {
      if (Math.abs(y) >= lowestCost) continue;
      const place: Offset = [x, y];
      const distance = distanceOf(place) + (present ? 0.3 * Math.hypot(x - present[0], y - present[1]) : 0);
      const cost = distance < lowestCost ? distance + penalty(place) : Infinity;
      if (cost >= lowestCost || !isFree(place, gap)) continue;
      lowestCost = cost;
      best = place;
    }
  }
  return best ?? present ?? [0, ys[0]];
}

/** Columns and rows to try: a grid out from the robot, beside the nearest things, and along the screen's edges. */
function candidates(
  own: Rect,
  obstacles: readonly Rect[],
  screen: Rect | undefined,
  width: number,
  height: number,
  gap: number,
): [number[], number[]] {
  const [reachX, reachY] = [width / 2 + 1.01 * gap, height / 2 + 1.01 * gap];
  const xs = [0];
  const ys = [own.top + reachY];
  for (let column = 0; column < COLUMNS; column++) {
    const reach = reachX + column * (width + 2 * gap);
    xs.push(own.right + reach, own.left - reach);
  }
  for (let step = -2 * ROWS; step <= 3 * ROWS; step++) ys.push((step * (height + 2 * gap)) / 2);
  const nearness = ({ left, right, bottom, top }: Rect): number =>
    distanceOf([(left + right) / 2, (bottom + top) / 2]);
  for (const rect of [...obstacles].sort((a, b) => nearness(a) - nearness(b)).slice(0, NEIGHBOURS)) {
    xs.push(rect.right + reachX, rect.left - reachX);
    ys.push(rect.top + reachY, rect.bottom + height / 2);
  }
  if (screen) {
    xs.push(screen.left + reachX, screen.right - reachX);
    ys.push(screen.bottom + reachY, screen.top - reachY);
  }
  return [xs, ys];
}

/** Below its robot's feet or its table, a panel would be hidden. */
function floorUnder(anchor: Vec3, parts: readonly Box[], panelWidth: number): number {
  const feet = parts.reduce((lowest, box) => Math.min(lowest, box[1]), anchor[1]);
  return parts.reduce(
    (floor, box) => (isGround(box, panelWidth) && box[4] <= anchor[1] ? Math.max(floor, box[4]) : floor),
    feet,
  );
}

/** What a screen shows of the plane, if it shows the anchor. In a headset one turns one's head instead. */
function screenRect(
  { centre, right, up, distance }: Facing,
  { eye, lens, onScreen }: Viewer,
): Rect | undefined {
  const scale = lens.parallel ? 1 : distance;
  const [x, y] = [dot(minus(eye, centre), right), dot(minus(eye, centre), up)];
  const [reachX, reachY] = [lens.reachX * scale, lens.reachY * scale];
  const showsAnchor = onScreen && Math.abs(x) < reachX && Math.abs(y) < reachY;
  return showsAnchor
    ? { left: x - reachX, right: x + reachX, bottom: y - reachY, top: y + reachY }
    : undefined;
}

/** A view is wider than it is high, so height counts for more. */
function distanceOf([x, y]: Offset): number {
  return Math.sqrt(x * x + y * y * (y < 0 ? 2.5 : 1.7));
}

function cornersOf(box: Box): Vec3[] {
  const corners: Vec3[] = [];
  for (let i = 0; i < 8; i++) corners.push([box[i & 1 ? 3 : 0], box[i & 2 ? 4 : 1], box[i & 4 ? 5 : 2]]);
  return corners;
}

/** How far behind the plane the box begins. */
function nearestDepth(box: Box, { centre, away }: Facing): number {
  let depth = 0;
  for (let axis = 0; axis < 3; axis++)
    depth += away[axis] * (box[away[axis] < 0 ? axis + 3 : axis] - centre[axis]);
  return depth;
}

function overlap(a: Rect, b: Rect): number {
  const across = Math.min(a.right, b.right) - Math.max(a.left, b.left);
  return across > 0 ? across * Math.max(0, Math.min(a.top, b.top) - Math.max(a.bottom, b.bottom)) : 0;
}

function union(a: Rect, b: Rect): Rect {
  return {
    left: Math.min(a.left, b.left),
    right: Math.max(a.right, b.right),
    bottom: Math.min(a.bottom, b.bottom),
    top: Math.max(a.top, b.top),
  };
}

/** What the corners cover of the plane, as the viewer sees it. Nothing if they are all behind the viewer. */
function project(
  corners: readonly Vec3[],
  { centre, right, up, away, distance }: Facing,
  { eye, lens }: Viewer,
): Rect | undefined {
  const rect = { left: Infinity, right: -Infinity, bottom: Infinity, top: -Infinity };
  const toEye = minus(eye, centre);
  let isAhead = false;
  for (const corner of corners) {
    const sight = minus(corner, eye);
    const depth = dot(sight, away);
    isAhead ||= depth > 0;
    // What is right before the eye would cover everything.
    const scale = lens.parallel ? 1 : distance / Math.max(depth, distance / 2, 1e-9);
    const x = dot(toEye, right) + scale * dot(sight, right);
    const y = dot(toEye, up) + scale * dot(sight, up);
    rect.left = Math.min(rect.left, x);
    rect.right = Math.max(rect.right, x);
    rect.bottom = Math.min(rect.bottom, y);
    rect.top = Math.max(rect.top, y);
  }
  return isAhead ? rect : undefined;
}

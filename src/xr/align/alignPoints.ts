import { identityMatrix, matrixFromPose, multiplyMatrices, transformPoint } from '../../base/math/matrix.js';
import {
  identityPose,
  invertPose,
  minus,
  multiplyPoses,
  plus,
  type Pose,
  type Vec3,
} from '../../base/math/pose.js';
import { syncherPort, type PosedLink, type Surface } from '../../sync/SyncherPort.js';
import type { RobotInstance } from '../../sync/types.js';
import type { UrdfSyncher } from '../../sync/UrdfSyncher.js';
import { readTag } from '../../urdf/read/readTag.js';
import { Hull, type Corner } from './Hull.js';
import { tipOf } from './tipOf.js';

/** A point for the user to touch on the real robot. */
export interface AlignPoint {
  readonly link: string;
  /** In the link's own ROS axes. */
  readonly point: Vec3;
  readonly label: string;
  /** Whether it is on the tool, so that it is worth touching again in another pose. */
  readonly isTool: boolean;
}

/** Links that are fixed to each other. The first one carries the rest. */
interface Body {
  readonly links: PosedLink[];
  readonly parent: Body | undefined;
  /** How many joints of an arm lie between it and the root. Planar and floating joints carry a mobile base. */
  readonly depth: number;
}

type Candidate = Corner & { readonly link: PosedLink };

const MAX_SHAPE_POINTS = 5;
/** In metres. Points that are nearer to each other are easily mixed up. */
const MIN_GAP = 0.04;
/** In metres. A finger needs this much room in front of a corner. */
const FINGER_ROOM = 0.015;
/** In metres. What spins and comes this near to the robot's lowest point is taken for a wheel. */
const WHEEL_CLEARANCE = 0.03;
/** A corner this sharp is as easy to find as any. */
const FULL_SHARPNESS = 0.1;
/** Each corner is tested against each hull, which would take long for a robot of thousands of parts. */
const MAX_HULLS = 300;

/**
 * The points to align a robot by: its `<align_point>` tags, or else corners of its visuals that lie far apart in
 * the present pose, followed by the tool's tip if it has a tool. Meshes that have not loaded give no points.
 */
export function alignPointsOf<TNode>(
  syncher: UrdfSyncher<TNode>,
  instance: RobotInstance<TNode>,
): AlignPoint[] {
  const links = syncherPort(syncher).linksOf(instance.id);
  const hulls = hullsOf(links);
  const bodies = withoutWheels(bodiesOf(links), hulls);
  const tool = toolOf(bodies.filter((body) => body.links.some(({ surfaces }) => surfaces.length > 0)));

  const tags = [...instance.attachedData.values()].filter(({ element }) => element.tag === 'align_point');
  if (tags.length > 0)
    return tags.map(({ name, link, element }) => ({
      link,
      point: readTag(element).origin.xyz,
      label: element.attributes.label ?? name,
      isTool: tool?.links.some((ofTool) => ofTool.name === link) ?? false,
    }));

  const tip = tool && toolTip(tool);
  const candidates = bodies
    .flatMap((body) => body.links)
    .flatMap((link) =>
      hulls
        .get(link)!
        .flatMap((hull) => hull.corners())
        .map((corner) => ({ ...corner, link })),
    )
    .sort((a, b) => b.sharpness - a.sharpness);
  const solids = [...hulls.values()].flat();
  const inReach = candidates.filter(({ point, outward }) => {
    const finger = plus(point, outward, FINGER_ROOM);
    return outward[2] > -0.7 && !solids.some((hull) => hull.contains(finger));
  });
  const taken = tip ? [applyPose(tool.links[0].pose, tip.point)] : [];
  const points = spreadOut(inReach, taken).map(({ link, point, sharpness }) => ({
    link: link.name,
    point: applyPose(invertPose(link.pose), point),
    label: `${sharpness >= FULL_SHARPNESS / 2 ? 'Corner' : 'Edge'} of ${link.name}`,
    isTool: false,
  }));
  return tip ? [...points, tip] : points;
}

/** One for each part, so that the corners of a small visual count even beside a large one. */
function hullsOf(links: readonly PosedLink[]): Map<PosedLink, Hull[]> {
  const hulls = new Map<PosedLink, Hull[]>();
  let room = MAX_HULLS;
  for (const link of links) {
    const surfaces = moved(link, link.pose).slice(0, room);
    room -= surfaces.length;
    hulls.set(
      link,
      surfaces.map((surface) => new Hull(surface)),
    );
  }
  return hulls;
}

function bodiesOf(links: readonly PosedLink[]): Body[] {
  const byLink = new Map<string | undefined, Body>();
  for (const link of links) {
    const parent = byLink.get(link.joint?.parent);
    const isFixed = parent && link.joint?.type === 'fixed';
    const isBase = !parent || link.joint?.type === 'planar' || link.joint?.type === 'floating';
    const body = isFixed ? parent : { links: [], parent, depth: isBase ? 0 : parent.depth + 1 };
    body.links.push(link);
    byLink.set(link.name, body);
  }
  return [...new Set(byLink.values())];
}

/** Wheels, their casters, and what spins directly on the base, as a rotor does. Their angles are seldom published truly. */
function withoutWheels(bodies: readonly Body[], hulls: ReadonlyMap<PosedLink, Hull[]>): Body[] {
  const floor = [...hulls.values()].flat().reduce((lowest, { bottom }) => Math.min(lowest, bottom), Infinity);
  const spins = (body: Body): boolean => body.links[0].joint?.type === 'continuous';
  const parents = new Set(bodies.map(({ parent }) => parent));
  const wheels = bodies.filter(
    (body) =>
      spins(body) &&
      !parents.has(body) &&
      (body.depth === 1 ||
        body.links.some((link) => hulls.get(link)!.some(({ bottom }) => bottom < floor + WHEEL_CLEARANCE))),
  );
  const rolling = new Set(wheels.flatMap((wheel) => (spins(wheel.parent!) ? [wheel, wheel.parent] : wheel)));
  return bodies.filter((body) => !rolling.has(body));
}

/** The end of the longest chain of joints. */
function toolOf(bodies: readonly Body[]): Body | undefined {
  return bodies
    .filter(({ depth }) => depth > 0)
    .sort((a, b) => b.depth - a.depth)
    .at(0);
}

function toolTip({ links }: Body): AlignPoint {
  const toTool = invertPose(links[0].pose);
  const surfaces = links.flatMap((link) => moved(link, multiplyPoses(identityPose(), toTool, link.pose)));
  const { name } = links.filter((link) => link.surfaces.length > 0).at(-1)!;
  return { link: links[0].name, point: tipOf(surfaces), label: `Tip of ${name}`, isTool: true };
}

/** Takes again and again the corner that is furthest from those taken, with a preference for sharp ones. */
function spreadOut(candidates: readonly Candidate[], taken: readonly Vec3[]): Candidate[] {
  const bestAwayFrom = (others: readonly Vec3[]): Candidate | undefined => {
    let best: Candidate | undefined;
    let bestScore = 0;
    for (const candidate of candidates) {
      const offsets = others.map((other) => minus(candidate.point, other));
      if (offsets.some((offset) => Math.hypot(...offset) < MIN_GAP)) continue;
      // Height does nothing for the heading, and so counts for little.
      const gap = Math.min(...offsets.map(([x, y, z]) => Math.hypot(x, y, z / 5)));
      const score = gap * Math.min(1, candidate.sharpness / FULL_SHARPNESS) ** 0.7;
      if (score > bestScore) [best, bestScore] = [candidate, score];
    }
    return best;
  };
  const chosen: Candidate[] = [];
  let next = bestAwayFrom(taken.length > 0 ? taken : candidates.slice(0, 1).map(({ point }) => point));
  while (next && chosen.push(next) < MAX_SHAPE_POINTS)
    next = bestAwayFrom([...taken, ...chosen.map(({ point }) => point)]);
  return chosen;
}

function moved({ surfaces }: PosedLink, pose: Readonly<Pose>): Surface[] {
  const outer = matrixFromPose(identityMatrix(), pose);
  return surfaces.map(({ geometry, matrix }) => ({
    geometry,
    matrix: multiplyMatrices(identityMatrix(), outer, matrix),
  }));
}

function applyPose(pose: Readonly<Pose>, point: Vec3): Vec3 {
  return transformPoint(matrixFromPose(identityMatrix(), pose), point);
}

import { plus, type Vec3 } from '../../base/math/pose.js';
import { connectorPort } from '../../ros/ConnectorPort.js';
import type { RosConnector } from '../../ros/RosConnector.js';
import type { Stamp } from '../../ros/spelling.js';
import { checkNumber, checkPositive, checkWhole } from '../../base/checks.js';
import type { Ray } from '../../sync/SceneAdapter.js';
import type { InstanceId } from '../../sync/types.js';
import type { UrdfSyncher } from '../../sync/UrdfSyncher.js';
import { quote } from '../../base/text/messages.js';
import { checkInstanceId } from '../checkInstanceId.js';
import { publishAtRate, type SceneTopicOptions } from './publishAtRate.js';
import { worldAxesOf, type SceneNode, type WorldAxes } from './scenePose.js';

export interface PublishLaserScanOptions<TNode> extends SceneTopicOptions {
  /** The link that the rays start from, in its xy plane. */
  readonly link: string;
  /** Default: the link's name. */
  readonly frameId?: string;
  /** The app's own meshes that rays hit, besides all robots. The array may be changed later. */
  readonly obstacles?: readonly TNode[];
  /** Default 180. */
  readonly beams?: number;
  /** Radians about the link's z, from its x, of the first beam. Default -π. */
  readonly angleMin?: number;
  /** That of the last beam. Default: one step short of a whole turn. */
  readonly angleMax?: number;
  /** Metres. What is nearer is seen through. Default 0.1. */
  readonly rangeMin?: number;
  /** Default 10. */
  readonly rangeMax?: number;
  /** Scans a second, if the frames have time for them. Default 5. */
  readonly rateHz?: number;
  /** Milliseconds of a frame that casting may take. A scan is spread over as many as it needs. Default 2. */
  readonly frameBudgetMs?: number;
}

/** A ray leaves the scanner's own link through at most so many surfaces. */
const MAX_OWN_SURFACES = 8;
/** The metres that a ray goes on from such a surface. */
const PAST_SURFACE = 1e-4;

/**
 * Simulates a scanner on a link by casting rays into the scene, and publishes `sensor_msgs/LaserScan`. A beam that
 * hits nothing reads `rangeMax + 1`, as JSON has no infinity.
 * @returns The function that stops.
 */
export function publishLaserScan<TNode>(
  connector: RosConnector,
  syncher: UrdfSyncher<TNode>,
  id: InstanceId,
  options: PublishLaserScanOptions<TNode>,
): () => void {
  checkInstanceId(id);
  const { link, frameId = link, obstacles = [], angleMin = -Math.PI, rangeMin = 0.1, rateHz = 5 } = options;
  if (typeof link !== 'string') throw new TypeError('Give the name of the scanner\'s link as "link".');
  const beams = checkWhole('beams', options.beams ?? 180, 1);
  const { angleMax = angleMin + 2 * Math.PI * (1 - 1 / beams) } = options;
  const rangeMax = checkPositive('rangeMax', options.rangeMax ?? 10);
  const budgetMs = checkPositive('frameBudgetMs', options.frameBudgetMs ?? 2);
  checkNumber('rangeMin', rangeMin, rangeMin >= 0 && rangeMin < rangeMax, 'from 0 to below rangeMax');
  checkNumber('angleMin', angleMin, Number.isFinite(angleMin), 'a number of radians');
  checkNumber('angleMax', angleMax, Number.isFinite(angleMax), 'a number of radians');
  const step = beams > 1 ? (angleMax - angleMin) / (beams - 1) : 0;

  const rangeAt = ({ origin, forward, left }: WorldAxes, angle: number): number => {
    const metre = plus(plus([0, 0, 0], forward, Math.cos(angle)), left, Math.sin(angle));
    const scale = Math.hypot(...metre);
    const rayFrom = (range: number): Ray => ({
      origin: pointOf(plus(origin, metre, range)),
      direction: pointOf(metre),
    });
    const obstacle = obstacles.length > 0 ? syncher.adapter.raycast(rayFrom(rangeMin), obstacles) : undefined;
    let nearest = rangeMin + (obstacle?.distance ?? Infinity) / scale;
    for (let from = rangeMin, passed = 0; passed <= MAX_OWN_SURFACES; passed++) {
      const hit = syncher.pick(rayFrom(from));
      if (!hit) break;
      from += hit.distance / scale;
      if (hit.instance.id !== id || hit.link !== link) {
        nearest = Math.min(nearest, from);
        break;
      }
      from += PAST_SURFACE;
    }
    return nearest <= rangeMax ? Math.round(nearest * 1e4) / 1e4 : rangeMax + 1;
  };

  let isDue = false;
  let sweep: { readonly ranges: number[]; readonly stamp?: Stamp; readonly startedMs: number } | undefined;
  return publishAtRate(
    connector,
    syncher,
    { ...options, frameId },
    {
      type: 'sensor_msgs/LaserScan',
      defaultRateHz: rateHz,
      tick() {
        const links = syncher.instances.get(id)?.links;
        if (links && !links.has(link))
          throw new Error(`The robot has no link ${quote(link)}. Check the "link" option.`);
        isDue = links !== undefined;
      },
      frame(publish) {
        const node = syncher.instances.get(id)?.links.get(link);
        if (!node) sweep = undefined;
        if (!node || !(sweep || isDue)) return;
        const now = performance.now();
        const { ranges, stamp, startedMs } = (sweep ??= {
          ranges: [],
          stamp: connectorPort(connector).robotClock.stamp(options.clock),
          startedMs: now,
        });
        const axes = worldAxesOf(syncher, node as unknown as SceneNode);
        do ranges.push(rangeAt(axes, angleMin + ranges.length * step));
        while (ranges.length < beams && performance.now() < now + budgetMs);
        if (ranges.length < beams) return;
        sweep = undefined;
        isDue = false;
        // The link may have moved meanwhile. As with a real scanner, the times let a reader make up for that.
        const time_increment = (now - startedMs) / 1000 / Math.max(1, beams - 1);
        publish({
          ...{ header: { stamp }, time_increment, scan_time: 1 / rateHz },
          ...{ angle_min: angleMin, angle_max: angleMax, angle_increment: step },
          ...{ range_min: rangeMin, range_max: rangeMax, ranges, intensities: [] },
        });
      },
      reset: () => (sweep = undefined),
    },
  );
}

function pointOf([x, y, z]: Vec3): Ray['origin'] {
  return { x, y, z };
}

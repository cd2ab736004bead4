import {
  blendPoses,
  identityPose,
  invertPose,
  multiplyPoses,
  sameNumbers,
  type Pose,
} from '../../base/math/pose.js';
import { isDrawable } from '../../base/math/drawable.js';
import { Freshness, stampIn } from '../freshness/Freshness.js';
import type { Reception } from '../freshness/Reception.js';
import { Arrivals } from './Arrivals.js';
import { Glide } from './Glide.js';

const MAX_FRAMES = 32_768;

type Loose<Field extends string> = Partial<Record<Field, unknown>> | null | undefined;

interface TransformStamped {
  readonly header?: Loose<'frame_id' | 'stamp'>;
  readonly child_frame_id?: unknown;
  readonly transform?: {
    readonly translation?: Loose<'x' | 'y' | 'z'>;
    readonly rotation?: Loose<'x' | 'y' | 'z' | 'w'>;
  } | null;
}

/** The stream of messages that moves one tf frame. */
interface Source {
  readonly frame: string;
  readonly arrivals: Arrivals;
  readonly freshness: Freshness;
}

/** A tf frame's pose in its parent. One that never changes has no source. */
export interface Edge {
  readonly parent: string;
  /** Each edge glides at its own rate, since a chain often has a fast one above a slow one. */
  readonly glide: Glide<Readonly<Pose>>;
  readonly source?: Source;
}

export interface Lookup {
  readonly pose: Pose;
  /** The edges that it went through. */
  readonly edges: readonly Edge[];
}

export function fixedEdge(parent: string, pose: Readonly<Pose>): Edge {
  return { parent, glide: new Glide(pose, blendPoses) };
}

export function frameName(written: string): string {
  return written.startsWith('/') ? written.slice(1) : written;
}

/** The newest transform of each tf frame, from one namespace's `tf` and `tf_static`. Its `TfTopics` owns it. */
export class TfTree {
  /** Grows with each message. */
  version = 0;
  private readonly edges = new Map<string, Edge>();

  constructor(
    private readonly smooth: boolean,
    private readonly reception: Reception,
  ) {}

  /** Whether tf has given this tf frame a parent. */
  has(frame: string): boolean {
    return this.edges.has(frame);
  }

  /** The tf frames that have no parent. */
  tops(): string[] {
    const parents = new Set([...this.edges.values()].map(({ parent }) => parent));
    return [...parents].filter((name) => !this.edges.has(name));
  }

  /** A transform that is incomplete or not finite is skipped, and its tf frame stays where it was. */
  receive(message: { readonly transforms?: unknown }, isStatic: boolean, arrivedMs: number): void {
    if (!Array.isArray(message.transforms)) return;
    this.version++;
    this.reception.update();
    for (const stamped of message.transforms as (TransformStamped | null)[]) {
      const [parent, child] = [stamped?.header?.frame_id, stamped?.child_frame_id];
      const pose = stamped && poseOf(stamped);
      if (!pose || typeof parent !== 'string' || typeof child !== 'string') continue;
      const name = frameName(child);
      // Moving tf frames come again, and static ones do not.
      if (this.edges.size >= MAX_FRAMES && !this.edges.has(name) && !this.dropOneMovingFrame()) continue;
      const old = this.edges.get(name);
      const goesOn = !isStatic && old?.parent === frameName(parent) ? old.source : undefined;
      const source = isStatic
        ? undefined
        : (goesOn ?? { frame: name, arrivals: new Arrivals(), freshness: new Freshness(this.reception) });
      const changed = !goesOn || !sameNumbers(old!.glide.target, pose);
      source?.arrivals.note(arrivedMs, changed);
      source?.freshness.note(arrivedMs, stampIn(stamped.header));
      if (!changed) continue;
      if (goesOn && this.smooth) old!.glide.headFor(pose, goesOn.arrivals);
      else this.edges.set(name, { ...fixedEdge(frameName(parent), pose), source });
    }
  }

  /**
   * The pose of `frame` in `reference`, if they are connected.
   * @param fallback Edges for the tf frames that tf has not told of.
   */
  lookUp(
    frame: string,
    reference: string,
    fallback: ReadonlyMap<string, Edge>,
    nowMs: number,
  ): Lookup | undefined {
    const fromFrame = this.climb(frame, fallback);
    const fromReference = this.climb(reference, fallback);
    const meeting = [...fromFrame.keys()].find((name) => fromReference.has(name));
    if (meeting === undefined) return undefined;

    const edges: Edge[] = [];
    const poseInMeeting = (way: Map<string, Edge | undefined>): Pose => {
      const pose = identityPose();
      for (const [name, edge] of way) {
        if (name === meeting || !edge) break;
        multiplyPoses(pose, edge.glide.valueAt(nowMs), pose);
        edges.push(edge);
      }
      return pose;
    };
    const toReference = invertPose(poseInMeeting(fromReference));
    return { pose: multiplyPoses(toReference, toReference, poseInMeeting(fromFrame)), edges };
  }

  /** Each tf frame from `start` upward, with its edge. It ends at the top, or where publishers have made a loop. */
  private climb(start: string, fallback: ReadonlyMap<string, Edge>): Map<string, Edge | undefined> {
    const way = new Map<string, Edge | undefined>();
    for (let at: string | undefined = start; at !== undefined && !way.has(at); at = way.get(at)?.parent)
      way.set(at, this.edges.get(at) ?? fallback.get(at));
    return way;
  }

  private dropOneMovingFrame(): boolean {
    for (const [name, { source }] of this.edges) if (source) return this.edges.delete(name);
    return false;
  }
}

function poseOf({ transform }: TransformStamped): Pose | undefined {
  const { translation: t, rotation: r } = transform ?? {};
  const numbers = [t?.x, t?.y, t?.z, r?.x, r?.y, r?.z, r?.w];
  if (!numbers.every(isDrawable)) return undefined;
  const length = Math.hypot(...numbers.slice(3));
  return length > 1e-6 ? (numbers.map((number, i) => (i < 3 ? number : number / length)) as Pose) : undefined;
}

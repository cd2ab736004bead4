/* What an app sees of a syncher. */
import type { AssetOptions } from '../assets/AssetLibrary.js';
import type { AssetLimits } from '../assets/load/Downloader.js';
import type { LoadingProgress } from '../assets/load/ProgressMeter.js';
import type { Vec3 } from '../base/math/pose.js';
import type { XmlElement } from '../base/text/xml.js';
import type { JointValue } from '../urdf/model/kinematics.js';
import type { UrdfLimits } from '../urdf/model/limits.js';
import type { UrdfModel } from '../urdf/model/model.js';
import type { UrdfErrorCode, UrdfWarningCode } from '../urdf/model/UrdfError.js';
import type { Vector3Like } from './SceneAdapter.js';

/** `1` and `'1'` are different instances. */
export type InstanceId = number | string;

export type UrdfSource = string | ArrayBuffer | ArrayBufferView | UrdfModel;

/** By joint name. A value that is not a finite number leaves its joint as it is. */
export type JointValues =
  | Readonly<Record<string, JointValue | null | undefined>>
  | ReadonlyMap<string, JointValue | null | undefined>;

/** One element of an instance manager's state. Only `inst_id` and `urdf_dyn` are needed. */
export interface RunningInstance {
  readonly inst: {
    readonly inst_id: InstanceId;
    readonly urdf_dyn: string;
    readonly start_time?: number | null;
    readonly stop_time?: number | null;
    readonly active?: boolean;
    readonly running?: boolean;
    readonly killed?: boolean;
    readonly stop?: boolean;
  };
  readonly comp?: {
    readonly pretty_name?: string;
    readonly comp_type?: string;
    readonly max_instances?: number;
    readonly instances?: number;
    readonly urdf_stat?: string;
    readonly docker?: unknown;
  };
}

/** Input past a limit is refused, with a problem that names the limit. */
export interface Limits extends UrdfLimits, AssetLimits {
  /** Instances at one time. Default 5,000. */
  readonly instances: number;
}

export interface UrdfSyncherOptions extends AssetOptions {
  /** Milliseconds of queued work that one `update()` may do. Default 3. */
  readonly frameBudgetMs?: number;
  /** The most triangles to draw. Meshes are simplified as far as it takes. Default `Infinity`. */
  readonly triangleBudget?: number;
  /** Whether a visual's URDF material replaces its mesh's own materials. Default false: it only fills gaps. */
  readonly preferUrdfMaterials?: boolean;
  /** Whether a robot is drawn in see-through magenta while it is {@link RobotInstance.stale}. Default false. */
  readonly markStale?: boolean;
  readonly limits?: Partial<Limits>;
}

export interface SynchOptions {
  /** Default: the name given before, else the robot's. */
  readonly name?: string;
  /** The URDF file's address, which relative mesh paths start from. Default: the one given before. */
  readonly baseUrl?: string;
}

/** How an instance or a link is shown. A field that is left out stays as it is, and `null` resets it. */
export interface Appearance {
  /** Default true. */
  readonly visible?: boolean | null;
  /** Red, green and blue in sRGB from 0 to 1, shown in place of the visuals' colours and textures. */
  readonly tint?: Vec3 | null;
  /** From 0 to 1, multiplying the visuals' own alpha. Default 1. */
  readonly opacity?: number | null;
  /** Shows collision shapes, whose meshes are loaded only then. Default false. */
  readonly collisions?: boolean | null;
  /** Shows each link's x, y and z axes in red, green and blue, 0.1 m long. Default false. */
  readonly frames?: boolean | null;
  /**
   * For a twin that lies on a real robot. An `outline` is only the silhouette and the main edges. An `occluder` is
   * invisible. Both hide what is behind them, and ignore `opacity`. Default `solid`.
   */
  readonly mode?: 'solid' | 'outline' | 'occluder' | null;
}

/** A tag such as `<tooltip>` that is pinned to a link. The object lasts as long as the tag, and is kept current. */
export interface AttachedData<TNode = unknown> {
  readonly name: string;
  /** The tag's `topic` attribute. */
  readonly topic: string | undefined;
  /** The name of the link that it hangs on. */
  readonly link: string;
  /** The anchor: a child of the link's node, at the tag's origin. */
  readonly node: TNode;
  /** The tag as written. */
  readonly element: XmlElement;
}

/** What an app does for each tag of one kind. What `create` returns is handed to the others. */
export interface TagHooks<TNode, State> {
  create(tag: AttachedData<TNode>, instance: RobotInstance<TNode>): State;
  /** The tag was edited, or now hangs on another link. */
  update?(tag: AttachedData<TNode>, state: State, previous: XmlElement): void;
  /** Called once in each frame: the place to show the newest of the data that has come. */
  frame?(tag: AttachedData<TNode>, state: State): void;
  /** Called before the anchor goes. */
  remove?(tag: AttachedData<TNode>, state: State): void;
}

/** A robot in the scene. The object and its maps last as long as the instance, and are kept current. */
export interface RobotInstance<TNode = unknown> {
  readonly id: InstanceId;
  readonly name: string;
  /** The node that the app may move, turn, scale, hide and reparent. A sync never resets it. */
  readonly root: TNode;
  /** Each link's node, in the URDF's own axes. The app may read these and hang its own nodes on them. */
  readonly links: ReadonlyMap<string, TNode>;
  /** The last good model. */
  readonly model: UrdfModel;
  /** The value shown for each joint that can move, mimic joints included. */
  readonly jointValues: ReadonlyMap<string, JointValue>;
  /** By the tag's name. */
  readonly attachedData: ReadonlyMap<string, AttachedData<TNode>>;
  /** What is wrong now. */
  readonly problems: readonly Problem[];
  /** Whether its pose cannot be trusted, as data from its `ARCommander` has stopped, is late or never came. `problems` says which. */
  readonly stale: boolean;
  /** Whether tf has said where it is. If not, it stands at its root. */
  readonly placed: boolean;
  /** A box in world coordinates that holds all that is drawn, if anything is. It is not the tightest. */
  getBounds(): { min: Vector3Like; max: Vector3Like } | undefined;
}

export interface LinkReference<TNode = unknown> {
  readonly instance: RobotInstance<TNode>;
  readonly link: string;
}

export interface LinkHit<TNode = unknown> extends LinkReference<TNode> {
  /** In world coordinates. */
  readonly point: Vector3Like;
  readonly distance: number;
}

/** What one sync did to one instance. The lists hold ids as `generateNonReferenceId` makes them. */
export interface Change {
  readonly instanceId: InstanceId;
  /** What happened to the instance as a whole. */
  readonly kind: 'created' | 'updated' | 'deleted';
  readonly created: readonly string[];
  readonly updated: readonly string[];
  /** Links and tags that have another parent. */
  readonly moved: readonly string[];
  readonly deleted: readonly string[];
}

export type ProblemCode =
  | UrdfErrorCode
  | UrdfWarningCode
  | 'invalid-state'
  | 'invalid-argument'
  | 'invalid-joint-value'
  | 'invalid-tag'
  | 'invalid-data'
  | 'missing-parent'
  | 'mesh-failed'
  | 'material-failed'
  | 'over-budget'
  | 'connection-failed'
  | 'connection-lost'
  | 'silent-topic'
  | 'missing-transform'
  | 'bad-message'
  | 'publish-dropped'
  | 'bridge-status'
  | 'callback-failed'
  | 'internal-error';

export interface Problem {
  readonly code: ProblemCode;
  /** An error means that something is refused or not shown; a warning, that it is shown despite a doubt. */
  readonly severity: 'error' | 'warning';
  /** Names the cause and the cure. It quotes the input, so show it as text and never as HTML. */
  readonly message: string;
  readonly instanceId?: InstanceId;
  /** In the URDF, counting from 1. */
  readonly line?: number;
  readonly column?: number;
}

export interface SyncherEvents {
  change: Change;
  /** Fires when a problem appears, and not again while it lasts. */
  problem: Problem;
  progress: LoadingProgress;
}

/** Counts of what the syncher holds in the engine. */
export interface Stats {
  readonly instances: number;
  /** Roots, links, anchors, and one mesh for each batch and panel. */
  readonly nodes: number;
  readonly geometries: number;
  readonly materials: number;
  readonly textures: number;
  /** Drawn when all is in view. */
  readonly triangles: number;
  /** Queued jobs and loads under way. */
  readonly pending: number;
}

import type { Matrix, Ray } from '../sync/SceneAdapter.js';
import type { Placement } from './types.js';

/** The same for every engine. `what` is the camera or the cell. */
export function movedParentWarning(what: 'camera' | 'cell'): string {
  return `The twin is in the wrong place, as the app's ${what} has a parent that moves it. The app must undo that parent's move, turn and scale.`;
}

/** A held select that one of the app's own objects has taken. */
export interface AppGesture {
  move?(ray: Ray): void;
  end?(completed: boolean): void;
}

/** A button of the menu. `x` and `y` are its centre, from -0.5 to 0.5 across the menu's picture. */
export interface ButtonSpot {
  readonly name: string;
  readonly x: number;
  readonly y: number;
}

/**
 * All that a `Room` needs of an engine during one session. Poses, rays and matrices are in the scene's own axes.
 * The menu, the beams and the marks are panels, which the `SceneAdapter` draws.
 */
export interface EngineSession {
  readonly session: XRSession;
  /** The space that the scene is drawn in. An app may replace it, to move the user about. */
  readonly reference: XRReferenceSpace;
  /** The node that is placed. */
  readonly cell: unknown;
  /** Whether the app started the session, and so decides when it ends and what surrounds the user in VR. */
  readonly isJoined: boolean;
  /** Whether the app draws beams of its own. */
  readonly hasBeams: boolean;
  /** What in the app's scene makes the cell appear elsewhere than it is put, with the cure. */
  readonly warning: string | undefined;
  /** Calls `frame` before each frame is drawn, and `ended` once the engine has left the session. */
  listen(frame: (frame: XRFrame) => void, ended: () => void): void;
  setCellPose(placement: Placement, scale: number): void;
  /** Keeps a node named "urdf-sync menu" at the menu, by which an app's tests find its buttons. */
  markMenu(matrix: Readonly<Matrix>, buttons: readonly ButtonSpot[]): void;
  /** Offers the start of a select to the app's own objects. */
  press(ray: Ray): AppGesture | undefined;
  /** Announces a select that nothing took, which panels listen for. */
  tap(ray: Ray): void;
  end(): Promise<void>;
  /** Stops listening, and puts the cell and the scene back as the app had them. */
  dispose(): void;
}

import type { Object3D, Ray, WebGLRenderer } from 'three';
import type { AROptions } from '../../../xr/types.js';

/** The rest of a select that one of the app's objects has taken. */
export interface ThreeARGesture {
  /** Called in each frame while the select is held. */
  move?(ray: Ray): void;
  /** @param completed False if the hand was lost, or the session ended. */
  end?(completed: boolean): void;
}

export interface ThreeAROptions extends AROptions {
  /** The node that is placed in the room: the adapter's `parent`. It must be a child of the scene itself. */
  readonly cell: Object3D;
  /** The camera that it draws with must have no parent that moves it. */
  readonly renderer: WebGLRenderer;
  /** Is offered each select that misses the menu, once the cell is placed. Return a gesture to take the select. */
  readonly onPress?: (ray: Ray) => ThreeARGesture | undefined;
}

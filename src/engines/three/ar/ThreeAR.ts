import type { Object3D } from 'three';
import type { UrdfSyncher } from '../../../sync/UrdfSyncher.js';
import { Headset, supportedMode } from '../../../xr/Headset.js';
import type { ARState, Placement } from '../../../xr/types.js';
import { startSession, ThreeSession } from './ThreeSession.js';
import type { ThreeAROptions } from './types.js';

/**
 * Takes a scene's robots into the room: the session, placing and aligning the cell, and a menu. The app owns it, draws
 * with `renderer.setAnimationLoop`, and calls `syncher.update()` there.
 */
export class ThreeAR {
  readonly #headset: Headset;
  readonly #takeOver: (isJoined: boolean) => (() => ThreeSession) | undefined;

  constructor(syncher: UrdfSyncher<Object3D>, options: ThreeAROptions) {
    if (!options?.cell?.isObject3D)
      throw new TypeError('ThreeAR needs a "cell": the Object3D that is the adapter\'s "parent".');
    const xr = options.renderer?.xr;
    if (!xr) throw new TypeError('ThreeAR needs a "renderer": the WebGLRenderer that draws the scene.');
    this.#takeOver = (isJoined) =>
      xr.isPresenting ? () => new ThreeSession(syncher, options, isJoined) : undefined;
    this.#headset = new Headset('ThreeAR', syncher, options, async (mode, init) => {
      await startSession(xr, mode, init);
      return this.#takeOver(false);
    });
  }

  /** Whether this browser can start a session. It never can on a page that is not https or localhost. */
  static async isSupported(): Promise<boolean> {
    return (await supportedMode()) !== undefined;
  }

  /** What to call the button: `vr` on a device that has no AR. Undefined where no session can start. */
  static supportedMode(): Promise<'ar' | 'vr' | undefined> {
    return supportedMode();
  }

  get state(): ARState {
    return this.#headset.state;
  }

  /** Whether hands are kept from moving the cell, as by the menu's Lock. Aligning locks it, and placing it ends that. */
  get locked(): boolean {
    return this.#headset.room?.locked ?? false;
  }

  set locked(locked: boolean) {
    if (this.#headset.room) this.#headset.room.locked = locked;
  }

  /**
   * Where the cell stands, while that is known. Setting it puts the cell there, upright and at life size, and locks it;
   * outside a session it waits for the next one. Setting `undefined` lets the user place the cell again.
   */
  get placement(): Placement | undefined {
    return this.#headset.placement;
  }

  set placement(placement: Placement | undefined) {
    this.#headset.placement = placement;
  }

  /** Why the twin may not be on the real robot, such as lost tracking. The menu says the same. */
  get warning(): string | undefined {
    return this.#headset.room?.warning;
  }

  /** There while the state is not `off`. */
  get session(): XRSession | undefined {
    return this.#headset.session;
  }

  /** @returns The function that unsubscribes. */
  on(type: 'state', listener: (state: ARState) => void): () => void {
    return this.#headset.on(type, listener);
  }

  /** Call it from a click. It rejects with an error whose message can be shown to the user. */
  enter(): Promise<void> {
    return this.#headset.enter();
  }

  /** Ends the session. The cell goes back to where the app had it. */
  exit(): Promise<void> {
    return this.#headset.exit();
  }

  /** Joins the renderer's session, which the app has started, until it ends. Throws if there is none. */
  join(): void {
    this.#headset.join(this.#takeOver(true));
  }

  dispose(): void {
    void this.#headset.dispose();
  }
}

import type { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';
import { WebXRExperienceHelper } from '@babylonjs/core/XR/webXRExperienceHelper.js';
import type { UrdfSyncher } from '../../../sync/UrdfSyncher.js';
import { Headset, supportedMode } from '../../../xr/Headset.js';
import type { Placement } from '../../../xr/types.js';
import { BabylonSession } from './BabylonSession.js';
import type { BabylonARState, BabylonAROptions } from './types.js';

/** Takes a scene's robots into the room: the session, placing and aligning the cell, and a menu. The app owns it. */
export class BabylonAR {
  readonly #cell: TransformNode;
  readonly #headset: Headset;
  #xr: WebXRExperienceHelper | undefined;

  constructor(syncher: UrdfSyncher<TransformNode>, options: BabylonAROptions) {
    if (typeof options?.cell?.getScene !== 'function')
      throw new TypeError('BabylonAR needs a "cell": the TransformNode that is the adapter\'s "parent".');
    this.#cell = options.cell;
    this.#headset = new Headset('BabylonAR', syncher, options, async (mode, init) => {
      const xr = (this.#xr ??= await this.#createHelper());
      // Every device has the `local` space. If another were asked for and absent, Babylon would fix the scene to the head.
      await xr.enterXRAsync(mode, 'local', undefined, init);
      return this.#takeOver(xr, false);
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

  get state(): BabylonARState {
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
  on(type: 'state', listener: (state: BabylonARState) => void): () => void {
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

  /**
   * Joins a session that the app has started, until it ends. Throws if there is none.
   * @param experience For the default XR experience, its `baseExperience`, once its state is `IN_XR`.
   */
  join(experience: WebXRExperienceHelper): void {
    this.#headset.join(this.#takeOver(experience, true));
  }

  dispose(): void {
    void this.#headset.dispose().then(() => this.#xr?.dispose());
  }

  #takeOver(xr: WebXRExperienceHelper, isJoined: boolean): (() => BabylonSession) | undefined {
    const isRunning = xr?.sessionManager?.inXRSession && xr.sessionManager.referenceSpace;
    return isRunning ? () => new BabylonSession(this.#cell, xr, isJoined) : undefined;
  }

  async #createHelper(): Promise<WebXRExperienceHelper> {
    const xr = await WebXRExperienceHelper.CreateAsync(this.#cell.getScene());
    // Or Babylon would carry the desktop camera's place into a VR session, and the head's back out of it.
    xr.camera.compensateOnFirstFrame = false;
    xr.camera.minZ = 0.05;
    return xr;
  }
}

import { Color4 } from '@babylonjs/core/Maths/math.color.js';
import type { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';
import { WebXRExperienceHelper } from '@babylonjs/core/XR/webXRExperienceHelper.js';
import type { UrdfSyncher } from '../../../sync/UrdfSyncher.js';
import { Emitter } from '../../../base/Emitter.js';
import { messageOf } from '../../../base/text/messages.js';
import { liftDark } from './liftDark.js';
import { Room } from './Room.js';
import type { BabylonARState, BabylonAROptions } from './types.js';

/** Some versions of HoloLens's browser have only VR, in which black is see-through all the same. */
const MODES = ['immersive-ar', 'immersive-vr'] as const;
/** All optional, since a device refuses a session that requires what it lacks. */
const FEATURES = ['local-floor', 'hit-test', 'anchors', 'hand-tracking'];
const HEADSET_TRIANGLES = 100_000;

/** Takes a scene's robots into the room: the session, placing and moving the cell, and a menu. The app owns it. */
export class BabylonAR {
  readonly #syncher: UrdfSyncher<TransformNode>;
  readonly #options: BabylonAROptions;
  readonly #events = new Emitter<{ state: BabylonARState }>((error) => reportError(error));
  #xr: WebXRExperienceHelper | undefined;
  #room: Room | undefined;
  #entering: Promise<void> | undefined;
  #leave: (() => void) | undefined;
  #disposed = false;

  constructor(syncher: UrdfSyncher<TransformNode>, options: BabylonAROptions) {
    if (typeof options?.cell?.getScene !== 'function')
      throw new TypeError('BabylonAR needs a "cell": the TransformNode that is the adapter\'s "parent".');
    this.#syncher = syncher;
    this.#options = options;
  }

  /** Whether this browser can start a session. It never can on a page that is not https or localhost. */
  static async isSupported(): Promise<boolean> {
    return (await supportedModes()).length > 0;
  }

  /** What to call the button: `vr` on a device that has no AR. Undefined where no session can start. */
  static async supportedMode(): Promise<'ar' | 'vr' | undefined> {
    const mode = (await supportedModes()).at(0);
    return mode && (mode === 'immersive-ar' ? 'ar' : 'vr');
  }

  get state(): BabylonARState {
    return this.#room ? (this.#room.isPlacing ? 'placing' : 'placed') : 'off';
  }

  /** Whether hands are kept from moving the cell, as by the menu's Lock. Placing it, or a new session, ends that. */
  get locked(): boolean {
    return this.#room?.isLocked ?? false;
  }

  set locked(locked: boolean) {
    if (this.#room) this.#room.isLocked = locked;
  }

  /** There while the state is not `off`. */
  get session(): XRSession | undefined {
    return this.#room && this.#xr?.sessionManager.session;
  }

  /** @returns The function that unsubscribes. */
  on(type: 'state', listener: (state: BabylonARState) => void): () => void {
    if (type !== 'state') throw new TypeError('The one event of BabylonAR is "state".');
    // An earlier listener may have changed the state since the event was sent.
    return this.#events.on(type, () => listener(this.state));
  }

  /** Call it from a click. It rejects with an error whose message can be shown to the user. */
  enter(): Promise<void> {
    if (this.#room) return Promise.resolve();
    return (this.#entering ??= this.#start().finally(() => (this.#entering = undefined)));
  }

  /** Ends the session. The cell goes back to where the app had it. */
  async exit(): Promise<void> {
    await this.#entering?.catch(() => undefined);
    await this.#xr?.exitXRAsync();
    this.#leave?.();
  }

  dispose(): void {
    this.#disposed = true;
    this.#leave?.();
    this.#events.dispose();
    void this.exit().then(() => this.#xr?.dispose());
  }

  async #start(): Promise<void> {
    if (this.#disposed) throw new Error('This BabylonAR is disposed. Make a new one.');
    const modes = await supportedModes();
    if (modes.length === 0) {
      throw new Error(
        globalThis.isSecureContext
          ? "This browser cannot start AR. Open the page in a headset's browser."
          : 'AR needs a secure page. Open this one over https.',
      );
    }
    const xr = (this.#xr ??= await this.#createHelper());
    let failure: unknown;
    for (const mode of modes) {
      try {
        // Every device has the `local` space. If another were asked for and absent, Babylon would fix the scene to the head.
        await xr.enterXRAsync(mode, 'local', undefined, { optionalFeatures: [...FEATURES] });
      } catch (error) {
        failure ??= error;
        if ((error as Error).name === 'NotAllowedError') break;
        continue;
      }
      if (!this.#disposed && xr.sessionManager.inXRSession) this.#open(xr, mode);
      return;
    }
    const cure = 'Allow this page to use AR when the browser asks, and try again.';
    throw new Error(`AR did not start: ${messageOf(failure).replace(/\.$/, '')}. ${cure}`, {
      cause: failure,
    });
  }

  async #createHelper(): Promise<WebXRExperienceHelper> {
    const xr = await WebXRExperienceHelper.CreateAsync(this.#options.cell.getScene());
    // Or Babylon would carry the desktop camera's place into a VR session, and the head's back out of it.
    xr.camera.compensateOnFirstFrame = false;
    xr.camera.minZ = 0.05;
    xr.sessionManager.onXRSessionEnded.add(() => this.#leave?.());
    return xr;
  }

  #open({ sessionManager }: WebXRExperienceHelper, mode: XRSessionMode): void {
    const syncher = this.#syncher;
    const scene = this.#options.cell.getScene();
    const { clearColor } = scene;
    const { triangleBudget } = syncher;
    scene.clearColor = new Color4(0, 0, 0, 0);
    syncher.triangleBudget = Math.min(triangleBudget, this.#options.triangleBudget ?? HEADSET_TRIANGLES);
    const isOnBlack = mode === 'immersive-vr' || sessionManager.session.environmentBlendMode === 'additive';
    const stopLifting = isOnBlack ? liftDark(scene) : undefined;
    const stateChanged = (): void => this.#events.emit('state', this.state);
    const host = { stateChanged, exit: () => this.exit() };
    const room = (this.#room = new Room(syncher, this.#options, sessionManager, host));
    this.#leave = () => {
      this.#leave = this.#room = undefined;
      room.dispose();
      stopLifting?.();
      scene.clearColor = clearColor;
      syncher.triangleBudget = triangleBudget;
      stateChanged();
    };
    stateChanged();
  }
}

async function supportedModes(): Promise<XRSessionMode[]> {
  const xr = typeof navigator === 'undefined' ? undefined : navigator.xr;
  const answers = await Promise.all(
    MODES.map(async (mode) => xr?.isSessionSupported(mode).catch(() => false)),
  );
  return MODES.filter((_, index) => answers[index]);
}

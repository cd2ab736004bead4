import { Emitter } from '../base/Emitter.js';
import { messageOf } from '../base/text/messages.js';
import type { UrdfSyncher } from '../sync/UrdfSyncher.js';
import type { EngineSession } from './EngineSession.js';
import { Room } from './Room.js';
import { placementOf, uprightOf, type Upright } from './space.js';
import type { AROptions, ARState, Placement } from './types.js';

/** Some versions of HoloLens's browser have only VR, in which black is see-through all the same. */
const MODES = ['immersive-ar', 'immersive-vr'] as const;
/** All optional, since a device refuses a session that requires what it lacks. */
const FEATURES = ['local-floor', 'hit-test', 'anchors', 'hand-tracking'];
const HEADSET_TRIANGLES = 100_000;

/** Has the engine start a session. It gives the function that takes the scene over, or nothing if the session has ended. */
export type StartSession = (
  mode: XRSessionMode,
  init: XRSessionInit,
) => Promise<(() => EngineSession) | undefined>;

/** Goes in and out of sessions for a `BabylonAR` or a `ThreeAR`, which owns it. Each session has a `Room`. */
export class Headset {
  private readonly events = new Emitter<{ state: ARState }>((error) => reportError(error));
  private inside:
    { readonly room: Room; readonly engine: EngineSession; readonly triangleBudget: number } | undefined;
  private entering: Promise<void> | undefined;
  /** A placement that was set outside a session. */
  private waiting: Upright | undefined;
  private isDisposed = false;

  /** @param name The owner's class, for messages. */
  constructor(
    private readonly name: string,
    private readonly syncher: UrdfSyncher<unknown>,
    private readonly options: AROptions,
    private readonly startSession: StartSession,
  ) {}

  get room(): Room | undefined {
    return this.inside?.room;
  }

  get session(): XRSession | undefined {
    return this.inside?.engine.session;
  }

  get state(): ARState {
    return this.room ? (this.room.isPlacing ? 'placing' : 'placed') : 'off';
  }

  get placement(): Placement | undefined {
    const pose = this.room ? this.room.placement : this.waiting;
    return pose && placementOf(pose);
  }

  set placement(placement: Placement | undefined) {
    const pose = placement === undefined ? undefined : checkPlacement(placement);
    if (!this.room) this.waiting = pose;
    else if (pose) this.room.lockAt(pose);
    else this.room.pickUp();
  }

  on(type: 'state', listener: (state: ARState) => void): () => void {
    if (type !== 'state') throw new TypeError(`The one event of ${this.name} is "state".`);
    // An earlier listener may have changed the state since the event was sent.
    return this.events.on(type, () => listener(this.state));
  }

  enter(): Promise<void> {
    if (this.inside) return Promise.resolve();
    return (this.entering ??= this.start().finally(() => (this.entering = undefined)));
  }

  /** @param takeOver Undefined if the app has no session. */
  join(takeOver: (() => EngineSession) | undefined): void {
    this.checkAlive();
    if (!takeOver)
      throw new Error(
        'There is no session to join. Call join() once your session has started, or call enter().',
      );
    if (!this.inside && !this.entering) this.open(takeOver());
  }

  async exit(): Promise<void> {
    await this.entering?.catch(() => undefined);
    await this.inside?.engine.end();
    this.leave();
  }

  /** Ends the session, unless it is the app's. Resolves when that is done. */
  async dispose(): Promise<void> {
    this.isDisposed = true;
    const engine = this.inside?.engine;
    this.leave();
    this.events.dispose();
    await this.entering?.catch(() => undefined);
    if (engine && !engine.isJoined) await engine.end();
  }

  private checkAlive(): void {
    if (this.isDisposed) throw new Error(`This ${this.name} is disposed. Make a new one.`);
  }

  private async start(): Promise<void> {
    this.checkAlive();
    const modes = await supportedModes();
    if (modes.length === 0) {
      throw new Error(
        globalThis.isSecureContext
          ? "This browser cannot start AR. Open the page in a headset's browser."
          : 'AR needs a secure page. Open this one over https.',
      );
    }
    let failure: unknown;
    for (const mode of modes) {
      let takeOver;
      try {
        takeOver = await this.startSession(mode, { optionalFeatures: [...FEATURES] });
      } catch (error) {
        failure ??= error;
        if ((error as Error).name === 'NotAllowedError') break;
        continue;
      }
      const engine = takeOver?.();
      if (!this.isDisposed) return engine && this.open(engine);
      engine?.dispose();
      return engine?.end();
    }
    const cure = 'Allow this page to use AR when the browser asks, and try again.';
    throw new Error(`AR did not start: ${messageOf(failure).replace(/\.$/, '')}. ${cure}`, {
      cause: failure,
    });
  }

  private open(engine: EngineSession): void {
    const { syncher, options, waiting } = this;
    const { triangleBudget } = syncher;
    syncher.triangleBudget = Math.min(triangleBudget, options.triangleBudget ?? HEADSET_TRIANGLES);
    const stateChanged = (): void => this.events.emit('state', this.state);
    const room = new Room(syncher, options, engine, { stateChanged, exit: () => this.exit() });
    this.inside = { room, engine, triangleBudget };
    this.waiting = undefined;
    engine.listen(
      (frame) => room.update(frame),
      () => this.leave(),
    );
    if (waiting) room.lockAt(waiting);
    else stateChanged();
  }

  private leave(): void {
    const { inside } = this;
    if (!inside) return;
    this.inside = undefined;
    inside.room.dispose();
    inside.engine.dispose();
    this.syncher.triangleBudget = inside.triangleBudget;
    this.events.emit('state', this.state);
  }
}

export async function supportedMode(): Promise<'ar' | 'vr' | undefined> {
  const mode = (await supportedModes()).at(0);
  return mode && (mode === 'immersive-ar' ? 'ar' : 'vr');
}

async function supportedModes(): Promise<XRSessionMode[]> {
  const xr = typeof navigator === 'undefined' ? undefined : navigator.xr;
  const answers = await Promise.all(
    MODES.map(async (mode) => xr?.isSessionSupported(mode).catch(() => false)),
  );
  return MODES.filter((_, index) => answers[index]);
}

function checkPlacement(placement: Placement): Upright {
  const { position, rotation } = (placement ?? {}) as Partial<Placement>;
  const numbers = [position?.x, position?.y, position?.z, rotation?.y, rotation?.w];
  if (!numbers.every(Number.isFinite) || Math.hypot(rotation!.y, rotation!.w) < 0.5)
    throw new TypeError(
      'A placement is { position: { x, y, z }, rotation: { x, y, z, w } }, with finite numbers and a unit rotation that keeps y up.',
    );
  return uprightOf(placement);
}

import {
  Color,
  Matrix4,
  Object3D,
  Ray as ThreeRay,
  Vector3,
  type Camera,
  type Scene,
  type WebXRManager,
} from 'three';
import type { Matrix, Ray } from '../../../sync/SceneAdapter.js';
import { syncherPort } from '../../../sync/SyncherPort.js';
import type { UrdfSyncher } from '../../../sync/UrdfSyncher.js';
import {
  movedParentWarning,
  type AppGesture,
  type ButtonSpot,
  type EngineSession,
} from '../../../xr/EngineSession.js';
import type { Placement } from '../../../xr/types.js';
import { SELECT_EVENT } from '../ThreeViewer.js';
import { DarkLift } from './DarkLift.js';
import type { ThreeAROptions } from './types.js';

const UNMOVED = new Matrix4().elements;

export async function startSession(
  xr: WebXRManager,
  mode: XRSessionMode,
  init: XRSessionInit,
): Promise<void> {
  const session = await navigator.xr!.requestSession(mode, init);
  xr.enabled = true;
  // Every device has the `local` space.
  xr.setReferenceSpaceType('local');
  try {
    await xr.setSession(session);
  } catch (error) {
    await session.end().catch(() => undefined);
    throw error;
  }
}

/** A Three scene during one session. A `ThreeAR` makes it, and its `Headset` disposes it. */
export class ThreeSession implements EngineSession {
  readonly session: XRSession;
  readonly cell: Object3D;
  readonly hasBeams = false;
  private readonly menu = Object.assign(new Object3D(), { name: 'urdf-sync menu', matrixAutoUpdate: false });
  private readonly lift: DarkLift | undefined;
  private camera: Camera | undefined;
  private readonly undo: (() => unknown)[] = [];

  constructor(
    private readonly syncher: UrdfSyncher<Object3D>,
    private readonly options: ThreeAROptions,
    readonly isJoined: boolean,
  ) {
    const { cell, renderer } = options;
    this.cell = cell;
    this.session = renderer.xr.getSession()!;
    let scene = cell as Scene;
    cell.traverseAncestors((above) => (scene = above as Scene));
    scene.add(this.menu);
    const before = new Object3D().copy(cell, false);
    this.undo.push(() => {
      cell.position.copy(before.position);
      cell.quaternion.copy(before.quaternion);
      cell.scale.copy(before.scale);
    });
    // Only this call tells which camera the app draws with.
    const { xr } = renderer;
    const { updateCamera } = xr as { updateCamera: WebXRManager['updateCamera'] };
    xr.updateCamera = (camera) => updateCamera.call(xr, (this.camera = camera));
    this.undo.push(() => (xr.updateCamera = updateCamera));
    const blend = this.session.environmentBlendMode;
    if (isJoined && blend === 'opaque') return;
    const { background } = scene;
    const [color, alpha] = [renderer.getClearColor(new Color()), renderer.getClearAlpha()];
    scene.background = null;
    renderer.setClearColor(0, 0);
    this.undo.push(() => {
      scene.background = background;
      renderer.setClearColor(color, alpha);
    });
    if (blend !== 'alpha-blend') this.lift = new DarkLift(scene);
  }

  get reference(): XRReferenceSpace {
    return this.options.renderer.xr.getReferenceSpace()!;
  }

  get warning(): string | undefined {
    if (isMoved(this.camera?.parent)) return movedParentWarning('camera');
    return isMoved(this.cell.parent) ? movedParentWarning('cell') : undefined;
  }

  /** Three has no event for a frame, so the work is done when the app updates the syncher. */
  listen(frame: (frame: XRFrame) => void, ended: () => void): void {
    const { xr } = this.options.renderer;
    const task = {
      frame(): void {
        const current = xr.getFrame() as XRFrame | null;
        if (current) frame(current);
      },
      draw: () => this.lift?.update(),
      dispose: () => undefined,
    };
    xr.addEventListener('sessionend', ended);
    this.undo.push(syncherPort(this.syncher).addTask(task), () =>
      xr.removeEventListener('sessionend', ended),
    );
  }

  setCellPose({ position, rotation }: Placement, scale: number): void {
    this.cell.position.copy(position);
    this.cell.quaternion.copy(rotation);
    this.cell.scale.setScalar(scale);
  }

  markMenu(matrix: Readonly<Matrix>, buttons: readonly ButtonSpot[]): void {
    this.menu.matrix.fromArray(matrix);
    this.menu.matrixWorldNeedsUpdate = true;
    this.menu.userData = { buttons };
  }

  press(ray: Ray): AppGesture | undefined {
    const gesture = this.options.onPress?.(threeRay(ray));
    return (
      gesture && {
        move: (moved) => gesture.move?.(threeRay(moved)),
        end: (completed) => gesture.end?.(completed),
      }
    );
  }

  tap(ray: Ray): void {
    this.options.renderer.domElement.dispatchEvent(new CustomEvent(SELECT_EVENT, { detail: threeRay(ray) }));
  }

  /** A session that is ending already refuses to end. */
  end(): Promise<void> {
    return this.session.end().catch(() => undefined);
  }

  dispose(): void {
    this.menu.removeFromParent();
    this.lift?.dispose();
    for (const undo of this.undo.splice(0)) undo();
  }
}

function isMoved(node: Object3D | null | undefined): boolean {
  return !!node?.matrixWorld.elements.some((value, index) => Math.abs(value - UNMOVED[index]) > 1e-6);
}

function threeRay({ origin, direction }: Ray): ThreeRay {
  return new ThreeRay(new Vector3().copy(origin), new Vector3().copy(direction));
}

import { PickingInfo } from '@babylonjs/core/Collisions/pickingInfo.js';
import { Ray as BabylonRay } from '@babylonjs/core/Culling/ray.js';
import type { IMouseEvent } from '@babylonjs/core/Events/deviceInputEvents.js';
import { PointerEventTypes, PointerInfo } from '@babylonjs/core/Events/pointerEvents.js';
import { Color4 } from '@babylonjs/core/Maths/math.color.js';
import { Matrix as BabylonMatrix, Quaternion, Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import type { AbstractMesh } from '@babylonjs/core/Meshes/abstractMesh.js';
import { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';
import type { Node } from '@babylonjs/core/node.js';
import type { Scene } from '@babylonjs/core/scene.js';
import type { WebXRExperienceHelper } from '@babylonjs/core/XR/webXRExperienceHelper.js';
import type { Matrix, Ray } from '../../../sync/SceneAdapter.js';
import {
  movedParentWarning,
  type AppGesture,
  type ButtonSpot,
  type EngineSession,
} from '../../../xr/EngineSession.js';
import type { Placement } from '../../../xr/types.js';
import { liftDark } from './liftDark.js';

/** A pointer id that no mouse or finger has. */
const POINTER = { pointerId: 200, pointerType: 'xr' };

/** A Babylon scene during one session. A `BabylonAR` makes it, and its `Headset` disposes it. */
export class BabylonSession implements EngineSession {
  readonly session: XRSession;
  private readonly scene: Scene;
  private readonly menu: TransformNode;
  private readonly undo: (() => unknown)[] = [];
  /** Babylon's own pointer selection follows one hand at a time, so it takes some selects and not others. */
  private readonly babylonsPointer = { isDown: false, tookSelect: false };

  constructor(
    readonly cell: TransformNode,
    private readonly xr: WebXRExperienceHelper,
    readonly isJoined: boolean,
  ) {
    const { session, sessionMode } = xr.sessionManager;
    const scene = (this.scene = cell.getScene());
    this.session = session;
    this.menu = new TransformNode('urdf-sync menu', scene);
    const before = {
      position: cell.position.clone(),
      rotation: cell.rotation.clone(),
      rotationQuaternion: cell.rotationQuaternion?.clone() ?? null,
      scaling: cell.scaling.clone(),
    };
    const observer = scene.onPointerObservable.add(({ type, event }) => {
      const { pointerId, pointerType } = event as Partial<PointerEvent>;
      if (pointerType !== POINTER.pointerType || pointerId === POINTER.pointerId) return;
      this.babylonsPointer.isDown = type === PointerEventTypes.POINTERDOWN;
      this.babylonsPointer.tookSelect = true;
    }, PointerEventTypes.POINTERDOWN | PointerEventTypes.POINTERUP);
    this.undo.push(
      () => Object.assign(cell, before),
      () => observer.remove(true),
    );
    if (isJoined && session.environmentBlendMode === 'opaque') return;
    const { clearColor } = scene;
    scene.clearColor = new Color4(0, 0, 0, 0);
    this.undo.push(() => (scene.clearColor = clearColor));
    if (sessionMode === 'immersive-vr' || session.environmentBlendMode === 'additive')
      this.undo.push(liftDark(scene));
  }

  get reference(): XRReferenceSpace {
    return this.xr.sessionManager.referenceSpace;
  }

  /** Babylon's own pointer selection draws beams, and sends pointer events to the scene. */
  get hasBeams(): boolean {
    return !!this.xr.featuresManager.getEnabledFeature('xr-controller-pointer-selection')?.attached;
  }

  get warning(): string | undefined {
    if (this.xr.sessionManager.worldScalingFactor !== 1)
      return 'The twin is in the wrong place, as the app scales the room. The app must set worldScalingFactor to 1.';
    if (isMoved(this.xr.camera.parent)) return movedParentWarning('camera');
    return isMoved(this.cell.parent) ? movedParentWarning('cell') : undefined;
  }

  listen(frame: (frame: XRFrame) => void, ended: () => void): void {
    const { onXRFrameObservable, onXRSessionEnded } = this.xr.sessionManager;
    for (const observer of [onXRFrameObservable.add(frame), onXRSessionEnded.add(ended)])
      this.undo.push(() => observer.remove(true));
  }

  setCellPose({ position: { x, y, z }, rotation }: Placement, scale: number): void {
    const { cell } = this;
    const turn = new Quaternion(rotation.x, rotation.y, rotation.z, rotation.w);
    // Even an equal value marks the node as moved, and with it every robot.
    if (!cell.position.equalsToFloats(x, y, z)) cell.position.set(x, y, z);
    if (!cell.rotationQuaternion?.equals(turn)) cell.rotationQuaternion = turn;
    if (!cell.scaling.equalsToFloats(scale, scale, scale)) cell.scaling.setAll(scale);
  }

  markMenu(matrix: Readonly<Matrix>, buttons: readonly ButtonSpot[]): void {
    this.menu.position.fromArray(matrix, 12);
    this.menu.freezeWorldMatrix(BabylonMatrix.FromArray(matrix)).metadata = buttons;
  }

  /** Gives a mesh of the app's the pointer events that its behaviours and actions listen for. */
  press(start: Ray): AppGesture | undefined {
    const { scene, babylonsPointer } = this;
    babylonsPointer.tookSelect = babylonsPointer.isDown;
    const pick = scene.pickWithRay(babylonRay(start), isInteractive);
    if (!pick?.hit) return undefined;
    if (this.hasBeams) return {};
    let last = pick;
    scene.simulatePointerDown(pick, POINTER);
    return {
      move: (ray) =>
        scene.simulatePointerMove(
          (last = Object.assign(new PickingInfo(), pick, { ray: babylonRay(ray) })),
          POINTER,
        ),
      end: (completed) =>
        completed
          ? scene.simulatePointerUp(last, POINTER, true)
          : this.announce(PointerEventTypes.POINTERUP, 'pointercancel', last),
    };
  }

  tap(ray: Ray): void {
    const pick = Object.assign(new PickingInfo(), { ray: babylonRay(ray) });
    if (!this.babylonsPointer.tookSelect) this.announce(PointerEventTypes.POINTERTAP, 'pointerup', pick);
  }

  end(): Promise<void> {
    return this.xr.exitXRAsync();
  }

  dispose(): void {
    this.menu.dispose();
    for (const undo of this.undo.splice(0)) undo();
  }

  private announce(kind: number, type: string, pick: PickingInfo): void {
    const event = new PointerEvent(type, POINTER) as IMouseEvent;
    this.scene.onPointerObservable.notifyObservers(new PointerInfo(kind, event, pick), kind);
  }
}

function isMoved(node: Node | null): boolean {
  return !!node && !node.getWorldMatrix().equalsWithEpsilon(BabylonMatrix.IdentityReadOnly, 1e-6);
}

function babylonRay({ origin, direction }: Ray): BabylonRay {
  const [from, along] = [origin, direction].map(({ x, y, z }) => new Vector3(x, y, z));
  return new BabylonRay(from, along);
}

function isInteractive(mesh: AbstractMesh): boolean {
  const listens = mesh.behaviors.length > 0 || !!mesh.actionManager;
  return listens && mesh.isPickable && mesh.isVisible && mesh.isEnabled();
}

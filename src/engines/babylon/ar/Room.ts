import type { Ray } from '@babylonjs/core/Culling/ray.js';
import { Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import type { AbstractMesh } from '@babylonjs/core/Meshes/abstractMesh.js';
import type { Scene } from '@babylonjs/core/scene.js';
import type { WebXRSessionManager } from '@babylonjs/core/XR/webXRSessionManager.js';
import type { UrdfSyncher } from '../../../sync/UrdfSyncher.js';
import { CellPose } from './CellPose.js';
import { carry, dial, pointAt, tapScene, type Gesture } from './gestures.js';
import { Menu, type SessionControls } from '../../../xr/Menu.js';
import { MenuBoard } from './MenuBoard.js';
import { Pointers, type Pointer } from './Pointers.js';
import { Ring } from './Ring.js';
import { headingOf, Tracking } from './space.js';
import { Surfaces } from './Surfaces.js';
import type { BabylonAROptions } from './types.js';

export interface RoomHost {
  stateChanged(): void;
  exit(): Promise<void>;
}

const IDLE_BEAM = 0.5;

/** One session of its `BabylonAR`: puts the cell where the user points, and gives each select to what it is aimed at. */
export class Room {
  isPlacing = true;
  isLocked = false;
  private readonly scene: Scene;
  private readonly pose: CellPose;
  private readonly surfaces: Surfaces;
  private readonly pointers: Pointers;
  private readonly ring: Ring;
  private readonly menu: Menu;
  private readonly board: MenuBoard;
  private readonly stopFrames: () => void;

  constructor(
    private readonly syncher: UrdfSyncher<unknown>,
    options: BabylonAROptions,
    private readonly xr: WebXRSessionManager,
    private readonly host: RoomHost,
  ) {
    const scene = (this.scene = options.cell.getScene());
    const trackingOf = (frame: XRFrame): Tracking => new Tracking(frame, xr.referenceSpace, scene);
    this.pose = new CellPose(options.cell);
    this.surfaces = new Surfaces(xr.session);
    this.pointers = new Pointers(xr.session, scene, {
      trackingOf,
      begin: (pointer, kind) => (kind === 'select' ? this.select(pointer) : this.grab(pointer.ray)),
    });
    this.ring = new Ring(syncher.adapter, this.pose);
    this.menu = new Menu(syncher, options, () => this.controls());
    this.board = new MenuBoard(scene, syncher.adapter, this.menu);
    const observer = xr.onXRFrameObservable.add((frame) => this.update(trackingOf(frame)));
    this.stopFrames = () => observer.remove();
  }

  dispose(): void {
    this.stopFrames();
    this.surfaces.stop();
    for (const part of [this.pointers, this.ring, this.board, this.pose]) part.dispose();
  }

  private update(tracking: Tracking): void {
    const { pointers, pose, board } = this;
    const head = tracking.rayAt(tracking.frame.getViewerPose(tracking.reference));
    if (!head) return;
    pointers.update(tracking);
    const aiming = pointers.current.at(0);
    // The cell holds still during the pinch, which shakes the ray.
    if (this.isPlacing && !pointers.isHeld && !(aiming && board.hit(aiming.ray))) {
      // With no hand in sight, the cell goes where the user looks.
      const space = aiming?.source.targetRaySpace ?? this.xr.viewerReferenceSpace;
      pose.position.copyFrom(this.surfaces.find(tracking, space, aiming?.ray ?? head, head));
      pose.heading = headingOf(head.origin.subtract(pose.position));
    }
    pose.update(tracking);
    this.ring.update(!this.isLocked);
    board.update(head, pointers.current);
    pointers.draw((pointer) => this.reachOf(pointer, pointer === aiming));
  }

  private reachOf({ ray }: Pointer, isAiming: boolean): number {
    const onMenu = this.board.hit(ray)?.distance;
    if (this.isPlacing)
      return onMenu ?? (isAiming ? Vector3.Distance(ray.origin, this.pose.position) : IDLE_BEAM);
    return onMenu ?? (this.isLocked ? undefined : this.ring.hit(ray)?.distance) ?? IDLE_BEAM;
  }

  private select({ ray, source }: Pointer): Gesture {
    const { scene } = this;
    const onMenu = this.board.press(ray);
    if (onMenu) return onMenu;
    if (this.isPlacing) {
      // The other hand first takes over the preview, so that the cell is never put where it was not seen.
      const takesOver = this.pointers.current.findIndex((one) => one.source === source) > 0;
      return { end: (completed) => completed && !takesOver && this.setPlacing(false) };
    }
    const pick = scene.pickWithRay(ray, isInteractive);
    if (pick?.hit) return pointAt(scene, pick);
    return this.grab(ray) ?? { end: (completed) => completed && tapScene(scene, ray) };
  }

  private grab(ray: Ray): Gesture | undefined {
    if (this.isPlacing || this.isLocked) return undefined;
    const tap = (): void => tapScene(this.scene, ray);
    const onRing = this.ring.hit(ray);
    const toRobot = this.distanceToRobot(ray);
    if (onRing?.part === 'rim' && onRing.distance < (toRobot ?? Infinity)) return dial(this.pose, ray, tap);
    const distance = toRobot ?? onRing?.distance;
    return distance === undefined ? undefined : carry(this.pose, ray, distance, tap);
  }

  /** Tests the robots' bounding boxes, which are easier to hit than an arm and far cheaper to test than its triangles. */
  private distanceToRobot(ray: Ray): number | undefined {
    const distances = [...this.syncher.instances.values()].flatMap((instance) => {
      const bounds = instance.getBounds();
      if (!bounds) return [];
      const [min, max] = [bounds.min, bounds.max].map(({ x, y, z }) => new Vector3(x, y, z));
      return ray.intersectsBoxMinMax(min, max)
        ? [Vector3.Distance(ray.origin, Vector3.Center(min, max))]
        : [];
    });
    return distances.length > 0 ? Math.min(...distances) : undefined;
  }

  private setPlacing(isPlacing: boolean): void {
    this.isPlacing = isPlacing;
    this.isLocked = false;
    this.menu.question = undefined;
    this.surfaces.stop();
    if (isPlacing) this.pose.release();
    else this.pose.hold();
    this.host.stateChanged();
  }

  private controls(): SessionControls {
    const { pose, isPlacing, isLocked } = this;
    const lock = (): void => {
      if (this.isPlacing) this.setPlacing(false);
      this.isLocked = !isLocked;
    };
    return {
      buttons: [
        { label: 'Place', select: () => this.setPlacing(true) },
        { label: pose.tableTop ? 'Life size' : 'Table top', select: () => (pose.tableTop = !pose.tableTop) },
        { label: isLocked ? 'Unlock' : 'Lock', select: lock },
        { label: 'Exit', select: () => this.host.exit() },
      ],
      hint: isPlacing
        ? 'Point at the floor or a table, then pinch or pull the trigger.'
        : isLocked
          ? undefined
          : 'Drag a robot to move, or the ring to turn.',
    };
  }
}

function isInteractive(mesh: AbstractMesh): boolean {
  const listens = mesh.behaviors.length > 0 || !!mesh.actionManager;
  return listens && mesh.isPickable && mesh.isVisible && mesh.isEnabled();
}

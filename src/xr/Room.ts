import { minus, plus } from '../base/math/pose.js';
import type { RobotInstance } from '../sync/types.js';
import type { UrdfSyncher } from '../sync/UrdfSyncher.js';
import { Aligning, type AlignResult } from './align/Aligning.js';
import { CellPose, TABLE_TOP_SCALE } from './place/CellPose.js';
import type { EngineSession } from './EngineSession.js';
import { carry, dial, tapOrHold, type Gesture } from './gestures.js';
import { Keeper } from './place/Keeper.js';
import { Looks } from './Looks.js';
import { Marks } from './Marks.js';
import { Menu, type SessionControls } from './menu/Menu.js';
import { MenuBoard } from './menu/MenuBoard.js';
import { nudgeRows } from './align/nudges.js';
import { Pointers, type Pointer } from './Pointers.js';
import { RoomAxes } from './place/RoomAxes.js';
import { Ring } from './place/Ring.js';
import { SceneView } from './SceneView.js';
import {
  distance,
  headingOf,
  pointOf,
  rayAt,
  toward,
  UP,
  ZERO,
  type Ray,
  type Tracking,
  type Upright,
} from './space.js';
import { isHandheld, Surfaces } from './place/Surfaces.js';
import type { AROptions, MenuButton, MenuRow } from './types.js';

export interface RoomHost {
  stateChanged(): void;
  exit(): Promise<void>;
}

const IDLE_BEAM = 0.5;
/** A robot that is further than `farthest` from the user is shown `ahead` of them, and `drop` below the eyes, to be aligned. */
const NEAR = { farthest: 5, ahead: 1.5, drop: 0.8 };

/** One session of its `Headset`: puts the cell where the user wants it, and gives each select to what it is aimed at. */
export class Room {
  private isPlaced = false;
  private isLocked = false;
  private aligning: Aligning | undefined;
  private page: 'main' | 'nudge' | 'view' = 'main';
  /** How the last alignment went. */
  private summary: string | undefined;
  private head: Ray = { origin: ZERO, direction: toward(0) };
  private isHeadTracked = true;
  private hasLogged = false;
  /** Whether the room's axes have changed, with no way to tell how. */
  private isAdrift = false;
  /** The finger on a phone's screen that is placing the cell. */
  private finger: Ray | undefined;
  private readonly pose = new CellPose();
  private readonly view: SceneView;
  private readonly axes: RoomAxes;
  private readonly keeper: Keeper;
  private readonly surfaces: Surfaces;
  private readonly pointers: Pointers;
  private readonly ring: Ring;
  private readonly marks: Marks;
  private readonly looks: Looks;
  private readonly menu: Menu;
  private readonly board: MenuBoard;

  constructor(
    syncher: UrdfSyncher<unknown>,
    private readonly options: AROptions,
    private readonly engine: EngineSession,
    private readonly host: RoomHost,
  ) {
    const view = (this.view = new SceneView(syncher, engine));
    this.axes = new RoomAxes(engine, (change) => this.follow(change));
    this.keeper = new Keeper(view, this.pose, options.pinRobot ?? false);
    this.surfaces = new Surfaces(engine.session);
    this.pointers = new Pointers(engine.session, {
      trackingOf: (frame) => ({ frame, reference: engine.reference }),
      begin: (pointer, kind) => (kind === 'select' ? this.select(pointer) : this.grab(pointer)),
    });
    this.ring = new Ring(view, this.pose);
    this.marks = new Marks(view);
    this.looks = new Looks(syncher);
    this.menu = new Menu(syncher, options, () => ({ ...this.controls(), warning: this.warning }));
    this.board = new MenuBoard(view, this.menu);
  }

  get isPlacing(): boolean {
    return !this.isPlaced || this.aligning !== undefined;
  }

  get locked(): boolean {
    return this.isLocked && !this.aligning;
  }

  set locked(locked: boolean) {
    if (locked === this.isLocked) return;
    if (locked) this.pointers.stopMovingCell();
    else this.chooseGrip();
    this.isLocked = locked;
    if (locked && this.isPlaced && !this.isAdrift) this.keeper.keep();
  }

  get placement(): Upright | undefined {
    return this.isPlacing || this.isAdrift ? undefined : this.pose.current;
  }

  /** Why the twin may not be on the real robot. */
  get warning(): string | undefined {
    if (this.engine.warning) return this.engine.warning;
    if (!this.isHeadTracked)
      return 'The headset has lost tracking, so the twin may be in the wrong place. Look around slowly.';
    if (this.isPlacing) return undefined;
    if (this.isAdrift) return 'The view was recentred, and the alignment is lost. Choose Align or Place.';
    if (this.pose.held?.anchor.isLost)
      return "The headset has lost the twin's anchor, so the twin may be in the wrong place. Look around slowly, or align again.";
    return this.keeper.warning;
  }

  /** Puts the cell at a pose at life size, and locks it there. */
  lockAt(pose: Upright, robot = this.keeper.robot, pivot = robot ? this.view.baseOf(robot) : ZERO): void {
    this.pointers.stopMovingCell();
    this.keeper.letGo();
    Object.assign(this.pose, { tableTop: false, pivot });
    this.pose.hold(pose);
    this.keeper.keep(robot);
    this.setState({ isPlaced: true, isLocked: true });
  }

  update(frame: XRFrame): void {
    const { pointers, pose, keeper } = this;
    const tracking = this.axes.trackingOf(frame);
    // The menu is then out of place too, and may not be seen.
    if (this.engine.warning && !this.hasLogged) {
      this.hasLogged = true;
      console.warn(`urdf-sync: ${this.engine.warning}`);
    }
    const viewer = frame.getViewerPose(tracking.reference);
    this.isHeadTracked = !!viewer && !viewer.emulatedPosition;
    if (!viewer) return;
    this.head = rayAt(viewer)!;
    pointers.update(tracking);
    if (!this.isPlaced && !this.aligning) this.preview(tracking);
    pose.update(tracking);
    if (this.aligning) this.aligning.update(tracking);
    else if (this.isPlaced) keeper.pin();
    else if (keeper.restore(tracking)) {
      pointers.stopMovingCell();
      this.looks.chosen ??= 'See-through';
      this.setState({ isPlaced: true, isLocked: true });
    }
    keeper.flush(false);
    this.draw(tracking);
  }

  dispose(): void {
    this.surfaces.stop();
    for (const part of [this.pointers, this.axes, this.looks, this.view]) part.dispose();
    this.keeper.flush(true);
    this.pose.release();
  }

  /** Shows the cell where a select would put it. It holds still during the pinch, which shakes the ray. */
  private preview(tracking: Tracking): void {
    const { pointers, surfaces, head, finger } = this;
    const aiming = pointers.current.at(0);
    if (finger) this.face(surfaces.underFinger(finger, tracking));
    else if (!pointers.isHeld && !(aiming && this.board.hit(aiming.ray)))
      // With no hand in sight, the cell goes where the user looks.
      this.face(surfaces.find(tracking, aiming?.source.targetRaySpace, aiming?.ray ?? head, head));
  }

  private face(position: Upright['position']): void {
    this.chooseGrip();
    this.pose.putGripAt(position, headingOf(minus(this.head.origin, position)));
  }

  /** The cell is held by its origin, unless that would put the robot out of reach, as the origin of a map often does. */
  private chooseGrip(): void {
    const { robot } = this.keeper;
    const [x, , z] = robot ? this.view.baseOf(robot) : ZERO;
    this.pose.grip = Math.hypot(x, z) > NEAR.farthest ? [x, 0, z] : ZERO;
  }

  private draw(tracking: Tracking): void {
    const { aligning, pose, marks, engine, head, pointers } = this;
    this.view.setCellPose(
      aligning?.preview ?? pose.current,
      pose.tableTop && !aligning ? TABLE_TOP_SCALE : 1,
    );
    this.looks.update(aligning !== undefined);
    this.ring.update(!this.isLocked && !aligning);
    this.board.update(head, pointers.current, !!aligning || !!this.warning);
    const hands = engine.hasBeams
      ? []
      : pointers.current.filter(({ source }) => source.targetRayMode === 'tracked-pointer');
    marks.showBeams(
      hands.flatMap(({ ray }, index) => {
        const length = this.reachOf(ray, index === 0);
        return length > 0 ? [{ ray, length }] : [];
      }),
      head.origin,
    );
    const { target = [], taken = [] } = aligning?.dots ?? {};
    marks.showDots('target', target, head.origin);
    marks.showDots('taken', taken, head.origin);
    marks.showDots('tip', aligning?.tips.points ?? [], head.origin);
    if (engine.session.environmentBlendMode === 'opaque' && !engine.isJoined)
      marks.showFloor(this.surfaces.floorHeight(tracking, head));
  }

  private reachOf(ray: Ray, isAiming: boolean): number {
    const onMenu = this.board.hit(ray)?.distance;
    if (onMenu) return onMenu;
    // A beam would hide the point that the tip is to touch.
    if (this.aligning) return this.aligning.isPicking ? NEAR.farthest : 0;
    if (!this.isPlaced) return isAiming ? distance(ray.origin, this.pose.gripInRoom) : IDLE_BEAM;
    return (this.isLocked ? undefined : this.ring.hit(ray)?.distance) ?? IDLE_BEAM;
  }

  private select({ ray, source }: Pointer): Gesture {
    const { view, engine, board } = this;
    const orCall = (tapped: () => void): Gesture => tapOrHold(ray, tapped, () => board.call());
    const onMenu = board.press(ray);
    if (onMenu) return onMenu;
    if (this.aligning) {
      const select = this.isHeadTracked
        ? this.aligning.press(source, ray)
        : refuse('The headset has lost tracking. Touch again when it is back.');
      return orCall(() => void this.menu.press({ select }).then(() => board.refresh()));
    }
    if (!this.isPlaced) {
      const isFinger = source.targetRayMode !== 'tracked-pointer' && source.targetRayMode !== 'gaze';
      // The other hand first takes over the preview, so that the cell is never put where it was not seen.
      const takesOver = !isFinger && this.pointers.current.findIndex((one) => one.source === source) > 0;
      const place = (): unknown => takesOver || this.putDown();
      // However slow a select on the floor is, it places the cell. Only above the horizon is there empty space.
      const gesture: Gesture =
        ray.direction[1] > 0 ? orCall(place) : { end: (completed) => completed && place() };
      return { ...(isFinger ? this.followFinger(ray, gesture) : gesture), movesCell: true };
    }
    const ofApp = engine.press(view.sceneRay(ray));
    if (ofApp)
      return {
        move: (moved) => ofApp.move?.(view.sceneRay(moved)),
        end: (completed) => ofApp.end?.(completed),
      };
    return this.grab({ ray, source }) ?? orCall(() => engine.tap(view.sceneRay(ray)));
  }

  /** A finger has no ray until it is down, so there was no preview to confirm. */
  private followFinger(start: Ray, gesture: Gesture): Gesture {
    this.finger = start;
    this.face(this.surfaces.underFinger(start));
    return {
      move: (ray) => {
        this.finger = ray;
        gesture.move?.(ray);
      },
      end: (completed) => {
        this.finger = undefined;
        gesture.end(completed);
      },
    };
  }

  private grab({ ray, source }: Pointer): Gesture | undefined {
    if (this.isPlacing || this.isLocked) return undefined;
    const host = {
      isOnScreen: source.targetRayMode === 'screen',
      tapped: () => this.engine.tap(this.view.sceneRay(ray)),
      moved: () => this.putDown(),
    };
    const onRing = this.ring.hit(ray);
    const toRobot = this.view.distanceToRobot(ray);
    if (onRing?.part === 'rim' && onRing.distance < (toRobot ?? Infinity)) return dial(this.pose, ray, host);
    const reach = toRobot ?? onRing?.distance;
    return reach === undefined ? undefined : carry(this.pose, ray, reach, host);
  }

  /** Leaves the cell where the hand has put it. */
  private putDown(): void {
    if (!this.isPlaced) this.pose.pivot = this.pose.grip;
    this.keeper.letGo();
    this.pose.hold();
    this.setState({ isPlaced: true, isLocked: false });
  }

  /** Lets the user place the cell again. */
  pickUp(): void {
    this.keeper.letGo();
    this.pose.release();
    this.setState({ isPlaced: false, isLocked: false });
  }

  private setState({ isPlaced, isLocked }: { isPlaced: boolean; isLocked: boolean }): void {
    const wasPlacing = this.isPlacing;
    [this.isPlaced, this.isLocked, this.isAdrift] = [isPlaced, isLocked, false];
    this.aligning = this.summary = undefined;
    this.surfaces.stop();
    if (wasPlacing === this.isPlacing) return;
    this.menu.question = undefined;
    this.host.stateChanged();
  }

  /** @param change Takes the room's old axes to its new ones. Some devices do not tell. */
  private follow(change: Upright | undefined): void {
    this.pointers.cancel();
    this.aligning?.follow(change);
    this.board.call();
    if (change) return this.pose.follow(change);
    if (this.aligning) this.menu.report('The view was recentred, and the touches are lost. Start again.');
    if (!this.isPlaced || this.pose.held?.anchor.isNative) return;
    this.pose.release();
    [this.isAdrift, this.isLocked] = [true, false];
  }

  private align(): void {
    const { robot } = this.keeper;
    if (!robot) throw new Error('There is no robot to align yet.');
    if (isHandheld(this.engine.session))
      throw new Error('Aligning by touch needs a controller or tracked hands. Drag the twin, and use Nudge.');
    const wasPlacing = this.isPlacing;
    this.aligning = new Aligning(this.view, robot, {
      pinsRobot: this.options.pinRobot ?? false,
      bringNear: (one) => this.bringNear(one),
      finish: (result) => this.finishAligning(result),
    });
    this.surfaces.stop();
    if (!wasPlacing) this.host.stateChanged();
  }

  private bringNear(robot: RobotInstance): Upright {
    const { current } = this.pose;
    const { origin, direction } = this.head;
    const base = pointOf(current, this.view.baseOf(robot));
    if (distance(base, origin) < NEAR.farthest) return current;
    const ahead = plus(plus(origin, toward(headingOf(direction)), NEAR.ahead), UP, -NEAR.drop);
    return { ...current, position: plus(current.position, minus(ahead, base)) };
  }

  private finishAligning(result: AlignResult | undefined): void {
    if (!result) {
      this.aligning = undefined;
      if (this.isPlaced) this.host.stateChanged();
      return;
    }
    this.pose.release();
    this.lockAt(result.pose, result.robot, result.centre);
    this.looks.chosen ??= 'See-through';
    this.summary = `Aligned and locked. ${result.summary}`;
    this.page = 'nudge';
  }

  private nudge(pose: Upright): void {
    this.pose.shift(pose);
    if (this.isLocked) this.keeper.amend();
  }

  private controls(): SessionControls {
    if (this.aligning) return this.aligning.controls();
    const { pose, isPlaced, isLocked } = this;
    const open = (label: string, page: Room['page']): MenuButton => ({
      label,
      select: () => (this.page = page),
    });
    const unlabelled = (buttons: MenuButton[]): MenuRow => ({ label: '', buttons });
    const buttons = [open('Back', 'main')];
    if (this.page === 'view')
      return {
        buttons,
        rows: this.looks.buttons().map(unlabelled),
        hint: 'An invisible twin still hides what is behind it.',
      };
    if (this.page === 'nudge' && isPlaced)
      return {
        buttons,
        rows: nudgeRows(
          pose,
          () => this.head,
          (moved) => this.nudge(moved),
        ),
        hint: this.summary ?? 'Directions are as you face.',
      };
    const ifUnlocked = (act: () => unknown) => () =>
      (this.isLocked ? refuse('The cell is locked. Choose Unlock first.') : act)();
    const lock = (): void => {
      if (!this.isPlaced) this.putDown();
      this.locked = !isLocked;
    };
    return {
      buttons: [
        { label: 'Place', select: ifUnlocked(() => this.pickUp()) },
        {
          label: pose.tableTop ? 'Life size' : 'Table top',
          select: ifUnlocked(() => pose.toggleTableTop()),
        },
        { label: isLocked ? 'Unlock' : 'Lock', select: lock },
        { label: 'Exit', select: () => this.host.exit() },
      ],
      rows: [
        unlabelled([
          { label: 'Align', select: () => this.align() },
          isPlaced
            ? open('Nudge', 'nudge')
            : { label: 'Nudge', select: refuse('Place or align the cell first.') },
          open('View', 'view'),
        ]),
      ],
      hint: this.hint(),
    };
  }

  private hint(): string {
    const isPhone = isHandheld(this.engine.session);
    if (this.isLocked)
      return `To call this menu, ${isPhone ? 'touch and hold' : 'hold a pinch or the trigger on'} empty space.`;
    if (this.isPlaced) return 'Drag a robot to move, or the ring to turn. A slow drag moves by millimetres.';
    const how = isPhone
      ? 'Tap the floor or a table.'
      : 'Point at the floor or a table, then pinch or pull the trigger.';
    return [this.keeper.news, how].filter(Boolean).join(' ');
  }
}

/** For a press that cannot be done. The menu shows the reason. */
function refuse(reason: string): () => never {
  return () => {
    throw new Error(reason);
  };
}

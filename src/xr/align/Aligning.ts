import { minus, plus, type Vec3 } from '../../base/math/pose.js';
import type { RobotInstance } from '../../sync/types.js';
import { alignPointsOf, type AlignPoint } from './alignPoints.js';
import type { SessionControls } from '../menu/Menu.js';
import type { SceneView } from '../SceneView.js';
import { solveAlignment, type Alignment } from './solveAlignment.js';
import {
  distance,
  pointOf,
  toVector,
  uprightOf,
  ZERO,
  type Ray,
  type Tracking,
  type Upright,
} from '../space.js';
import { readStore, writeStore } from '../place/store.js';
import { Tips } from './Tips.js';
import type { MenuButton } from '../types.js';

interface Touch {
  readonly target: AlignPoint;
  /** In the cell, with the joints of that moment. */
  model: Vec3;
  room: Vec3;
  readonly byFinger: boolean;
}

export interface AlignResult {
  readonly robot: RobotInstance;
  readonly pose: Upright;
  /** The middle of the points, in the cell. */
  readonly centre: Vec3;
  /** Says how good it is expected to be. */
  readonly summary: string;
}

const WANTED_TOUCHES = 4;
/** Metres between the two points that are furthest apart, seen from above. */
const MIN_SPREAD = 0.3;
/** A point this near to a touched one adds nothing. */
const MIN_GAP = 0.03;
/** The twin lags behind the real robot, so it must have rested for a while. */
const STILL = { forMs: 500, within: 0.001 };
/** The assumed error of a touch along each axis, in metres. */
const NOISE = { controller: 0.005, finger: 0.01 };
/** The expected error is the worst within this many metres of the base, or as far as the robot's points lie. */
const MIN_REACH = 0.85;
/** A residual of this many times the noise is taken for a slip. */
const SLIP = 2.4;

/** Lays the twin on the real robot, from points that the user touches. A `Room` owns it while that goes on. */
export class Aligning {
  readonly tips = new Tips();
  /** Where the cell is shown meanwhile. */
  preview: Upright;
  isPicking = false;
  private points: AlignPoint[] = [];
  private target: AlignPoint | undefined;
  private touches: Touch[] = [];
  private solution: Alignment | undefined;
  /** How far the last touch was from where the earlier ones had put its point. */
  private miss: number | undefined;
  private rest = { places: [] as Vec3[], sinceMs: -Infinity };
  private root: Vec3 = ZERO;

  /** @param finish Gets no result when the user cancels. */
  constructor(
    private readonly view: SceneView,
    private robot: RobotInstance,
    private readonly options: {
      readonly pinsRobot: boolean;
      /** Gives a pose of the cell in which the user sees the robot. */
      bringNear(robot: RobotInstance): Upright;
      finish(result?: AlignResult): void;
    },
  ) {
    this.preview = this.choose(robot);
  }

  /** Where the point to touch, and those that were touched, are in the room. */
  get dots(): { readonly target: Vec3[]; readonly taken: Vec3[] } {
    const { target } = this;
    const isShown = target && !this.isPicking && this.isThere(target);
    return {
      target: isShown ? [pointOf(this.preview, this.placeOf(target))] : [],
      taken: this.touches.map(({ room }) => room),
    };
  }

  update(tracking: Tracking): void {
    const { view, robot } = this;
    this.tips.update(tracking, view.engine.session.inputSources);
    if (view.syncher.instances.get(robot.id) !== robot) return;
    const root = view.inCell(robot.root);
    if (this.options.pinsRobot && distance(root, this.root) > STILL.within / 5) {
      for (const touch of this.touches) touch.model = plus(touch.model, minus(root, this.root));
      this.root = root;
      this.solve();
    }
    const places = this.points.map((point) => (this.isThere(point) ? this.placeOf(point) : ZERO));
    const hasMoved = this.rest.places.some((was, index) => distance(was, places[index]) > STILL.within);
    if (hasMoved) this.rest = { places, sinceMs: performance.now() };
    else if (places.length > this.rest.places.length) this.rest.places = places;
  }

  /** The room's axes have changed. Without a `change` from the old ones to the new, the touches are worthless. */
  follow(change: Upright | undefined): void {
    if (!change) this.touches = [];
    else for (const touch of this.touches) touch.room = pointOf(change, touch.room);
    this.solve();
  }

  /** Reads the tip as a select starts. The function that it gives records the touch, or throws why that cannot be. */
  press(source: XRInputSource, ray: Ray): () => void {
    if (this.isPicking) return () => this.pick(ray);
    try {
      const touch = this.read(source);
      return () => this.add(touch);
    } catch (refusal) {
      return () => {
        throw refusal;
      };
    }
  }

  controls(): SessionControls {
    const { touches, solution } = this;
    const slip = this.slip();
    const last = touches.at(-1);
    const robots = [...this.view.syncher.instances.values()];
    const other: MenuButton = {
      label: 'Other',
      select: () => (this.preview = this.choose(robots[(robots.indexOf(this.robot) + 1) % robots.length])),
    };
    return {
      buttons: [
        { label: 'Skip', select: () => this.advance() },
        { label: this.isPicking ? 'Back' : 'Pick', select: () => (this.isPicking = !this.isPicking) },
        slip
          ? { label: 'Retake', select: () => this.retake(slip) }
          : { label: 'Undo', select: () => last && this.retake(last) },
      ],
      rows: [
        {
          label: '',
          buttons: [
            { label: 'Cancel', select: () => this.options.finish() },
            { label: 'Done', confirm: !!slip && !!solution, select: () => this.finish() },
          ],
        },
        { label: `Aligning ${this.robot.name}`, buttons: robots.length > 1 && !last ? [other] : [] },
      ],
      hint: this.hint(slip),
      isBusy: true,
    };
  }

  private hint(slip: Touch | undefined): string {
    const { touches, target, solution, miss } = this;
    if (this.isPicking) return 'Point at a spot of the twin that you can find on the real robot, and select.';
    if (slip)
      return `The touches disagree. Touch ${touches.indexOf(slip) + 1} (${slip.target.label}) may have slipped: choose Retake.`;
    if (solution && touches.length >= WANTED_TOUCHES) {
      const check =
        touches.length > WANTED_TOUCHES && miss !== undefined
          ? `That point was ${millimetres(miss)} off. `
          : '';
      const more = target?.isTool
        ? `for less, move the robot far and touch ${target.label}`
        : 'touch the next dot as a check';
      return `${check}${this.summary(solution)} Choose Done, or ${more}.`;
    }
    if (!target) return 'No point is left to touch. Choose Pick, and point at a spot of the twin.';
    const count =
      touches.length < WANTED_TOUCHES
        ? `${touches.length + 1} of ${WANTED_TOUCHES}`
        : 'The points are too close together';
    if (this.isThere(target) && this.isTaken(target))
      return `${count}: move the robot to another pose, then touch ${target.label} again.`;
    const how = this.tips.hasController
      ? "with the controller's white dot, and pull the trigger"
      : 'with a fingertip, and pinch with the other hand';
    return `${count}: ${target.label}. Touch it on the real robot ${how}.${solution ? ` ${this.summary(solution)}` : ''}`;
  }

  private summary({ expectedError }: Alignment): string {
    return `Expected error from the touches: ${millimetres(expectedError)}.`;
  }

  /** Starts with the points of the last alignment, if it was of this robot. */
  private choose(robot: RobotInstance): Upright {
    this.robot = robot;
    this.root = this.view.inCell(robot.root);
    const { touched } = readStore();
    const known = touched?.robot === robot.name ? touched.points.filter((point) => this.isThere(point)) : [];
    this.points = distinct([...known, ...alignPointsOf(this.view.syncher, robot)]);
    this.target = this.points.at(0);
    this.rest = { places: [], sinceMs: -Infinity };
    return this.options.bringNear(robot);
  }

  private pick(ray: Ray): void {
    const hit = this.view.pick(ray);
    if (!hit) throw new Error('That missed the twin. Point at it, and select again.');
    if (hit.robot !== this.robot)
      throw new Error(`That is ${hit.robot.name}. Pick a spot of ${this.robot.name}.`);
    this.target = { link: hit.link, point: hit.point, label: `Your spot on ${hit.link}`, isTool: false };
    this.points.push(this.target);
    this.isPicking = false;
  }

  private read(source: XRInputSource): Touch {
    const { robot, target } = this;
    if (this.view.syncher.instances.get(robot.id) !== robot)
      throw new Error(`${robot.name} is gone. Choose Cancel.`);
    if (!target || !this.isThere(target)) throw new Error('There is no point to touch. Choose Pick.');
    if (robot.stale)
      throw new Error(
        `The data of ${robot.name} is out of date, so the twin may be in another pose. Touch again when it is live.`,
      );
    if (performance.now() - this.rest.sinceMs < STILL.forMs)
      throw new Error(`${robot.name} is moving. Stop it, and touch again.`);
    if (this.isTaken(target))
      throw new Error(
        'This point is too close to one that you have touched. Move the robot, or choose Skip or Pick.',
      );
    return { target, model: this.placeOf(target), ...this.tips.touchOf(source) };
  }

  private add(touch: Touch): void {
    this.miss = this.solution && distance(pointOf(this.preview, touch.model), touch.room);
    this.touches.push(touch);
    this.solve();
    // The robot's shape in one pose is narrow. Only the tool can widen the spread much further.
    const tool = this.points.find((point) => point.isTool && this.isThere(point));
    if (tool && this.touches.length >= WANTED_TOUCHES) this.target = tool;
    else this.advance();
  }

  private retake(touch: Touch): void {
    this.touches = this.touches.filter((one) => one !== touch);
    this.target = touch.target;
    this.miss = undefined;
    this.solve();
  }

  /** Goes to the next point that is not taken. A tool's is offered even so, since it can be moved. */
  private advance(): void {
    const start = this.target ? this.points.indexOf(this.target) + 1 : 0;
    const next = [...this.points.slice(start), ...this.points.slice(0, start)].filter((point) =>
      this.isThere(point),
    );
    this.target =
      next.find((point) => !this.isTaken(point)) ?? next.find(({ isTool }) => isTool) ?? next.at(0);
  }

  private finish(): void {
    const { touches, robot } = this;
    if (touches.length < 2) throw new Error(`Touch at least 2 points first. ${WANTED_TOUCHES} are best.`);
    if (spreadOf(touches) < MIN_SPREAD)
      throw new Error(
        `The points are too close together: seen from above, two must be ${millimetres(MIN_SPREAD)} apart. Move the robot or its tool, and touch again.`,
      );
    const solution = this.fit(touches);
    writeStore({ touched: { robot: robot.name, points: distinct(touches.map(({ target }) => target)) } });
    const centre = touches.reduce((sum, { model }) => plus(sum, model, 1 / touches.length), ZERO);
    const summary = this.slip()
      ? 'The touches disagreed, so the twin may be well off.'
      : this.summary(solution);
    this.options.finish({ robot, pose: uprightOf(solution), centre, summary });
  }

  private solve(): void {
    this.solution = spreadOf(this.touches) >= MIN_SPREAD ? this.tryFit(this.touches) : undefined;
    if (this.solution) this.preview = uprightOf(this.solution);
  }

  /** If the touches disagree, the one without which the others agree best. */
  private slip(): Touch | undefined {
    const { touches, solution } = this;
    if (spreadOf(touches) < MIN_SPREAD || (solution && solution.residual <= SLIP * this.noise()))
      return undefined;
    const without = touches.map(
      (left) => this.tryFit(touches.filter((one) => one !== left))?.residual ?? Infinity,
    );
    return touches[without.lastIndexOf(Math.min(...without))];
  }

  private fit(touches: readonly Touch[]): Alignment {
    const pairs = touches.map(({ model, room }) => ({ model: toVector(model), room: toVector(room) }));
    const base = this.view.baseOf(this.robot);
    const places = this.points.filter((point) => this.isThere(point)).map((point) => this.placeOf(point));
    const reach = Math.max(MIN_REACH, ...places.map((place) => distance(place, base)));
    return solveAlignment(pairs, { noise: this.noise(), base: toVector(base), reach });
  }

  private tryFit(touches: readonly Touch[]): Alignment | undefined {
    try {
      return this.fit(touches);
    } catch {
      return undefined;
    }
  }

  private noise(): number {
    return this.touches.some(({ byFinger }) => byFinger) ? NOISE.finger : NOISE.controller;
  }

  private isThere({ link }: AlignPoint): boolean {
    return this.robot.links.has(link);
  }

  private placeOf({ link, point }: AlignPoint): Vec3 {
    return this.view.inCell(this.robot.links.get(link), point);
  }

  private isTaken(point: AlignPoint): boolean {
    const place = this.placeOf(point);
    return this.touches.some(({ model }) => distance(model, place) < MIN_GAP);
  }
}

function millimetres(metres: number): string {
  return `${Math.round(1000 * metres)} mm`;
}

function spreadOf(touches: readonly Touch[]): number {
  return Math.max(
    0,
    ...touches.flatMap(({ model: a }) => touches.map(({ model: b }) => Math.hypot(a[0] - b[0], a[2] - b[2]))),
  );
}

function distinct(points: readonly AlignPoint[]): AlignPoint[] {
  const isSame = (a: AlignPoint, b: AlignPoint): boolean =>
    a.link === b.link && distance(a.point, b.point) < 0.001;
  return points.filter((point, index) => points.findIndex((one) => isSame(one, point)) === index);
}

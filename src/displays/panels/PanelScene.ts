import { identityMatrix, unionOfBoxes, type Box } from '../../base/math/matrix.js';
import { dot, plus } from '../../base/math/pose.js';
import type { SceneAdapter } from '../../sync/SceneAdapter.js';
import type { SyncherPort } from '../../sync/SyncherPort.js';
import type { RobotInstance } from '../../sync/types.js';
import { findPlace, isGround } from './layout.js';
import type { PanelView } from './PanelView.js';
import { facing, pointIn, viewerFrom, type Viewer } from './sight.js';

/** Each new picture is also an upload, whose time the frame budget cannot measure. */
const MAX_PAINTS_PER_FRAME = 2;
/** Painting or layout starts only with this much of the frame's budget left, or as much as it last took. */
const MIN_SPARE_MS = 1.5;
const LAYOUT_EVERY_MS = 150;
/** Work that has waited this many intervals is overdue. The next frame with no edits does it, whatever the budget. */
const OVERDUE = 3;
/** A robot with more parts than this counts as one box. */
const MAX_PARTS = 64;
/** With more robots than this, a panel avoids only its own robot. */
const MAX_ROBOTS_AVOIDED = 16;
/** The cosine of the angle from straight ahead beyond which no display shows a panel. */
const OUT_OF_SIGHT = 0.2;
/** In panel widths. */
const GAP = 0.07;
const FOLLOW_DISTANCE = 3.6;

const camera = identityMatrix();
const projection = identityMatrix();

/** Paints and arranges the views of its `Panels`, a few in each frame and each in its turn. */
export class PanelScene<TNode> {
  readonly views = new Set<PanelView<TNode>>();
  private viewer: Viewer | undefined;
  private hadCamera = false;
  /** The panels that the next `draw` looks for a better place for. */
  private layoutsDue: PanelView<TNode>[] = [];
  private lastPaintMs = 0;
  private lastLayoutMs = 0;

  constructor(
    private readonly adapter: SceneAdapter<TNode>,
    private readonly instances: ReadonlyMap<unknown, RobotInstance<TNode>>,
    private readonly port: Pick<SyncherPort, 'boxesOf'>,
    private readonly width: number,
    private readonly paintEveryMs: number,
  ) {}

  /**
   * Spends what is left of the frame on the pictures that are out of date, and then on one panel's place.
   * Returns whether something is overdue.
   */
  frame(deadlineMs: number, isQuiet: boolean): boolean {
    if (this.views.size === 0) return false;
    const { paints, overdue } = this.paint(deadlineMs, isQuiet);
    const placed = [...this.views].filter(({ place }) => place).sort((a, b) => a.placedAtMs - b.placedAtMs);
    const now = performance.now();
    const waited = (now - (placed.at(0)?.placedAtMs ?? now)) / LAYOUT_EVERY_MS;
    const hasRoom = now + Math.min(this.lastLayoutMs, paints > 0 ? Infinity : MIN_SPARE_MS) < deadlineMs;
    // Where every frame has a picture to paint, layout waits longer and then shares a frame with a painting.
    const isOverdue = waited >= (paints > 0 ? 3 * OVERDUE : OVERDUE);
    if (deadlineMs === Infinity) this.layoutsDue = placed;
    else if (hasRoom ? waited >= 1 : isOverdue && isQuiet) this.layoutsDue = [placed[0]];
    return overdue || (isOverdue && this.layoutsDue.length === 0);
  }

  /** Moves the panels with their links and turns them to the viewer. */
  draw(): void {
    const { adapter } = this;
    if (this.views.size === 0) return;
    const display = adapter.readViewer(camera, projection);
    const isKnown = display !== undefined;
    const viewer = viewerFrom(
      isKnown ? camera : identityMatrix(),
      projection,
      adapter.leftHanded,
      display === 'screen',
    );
    const views = [...this.views];
    // Places that were found before there was a camera mean nothing.
    if (isKnown && !this.hadCamera) for (const view of views) view.forgetPlace();
    this.hadCamera = isKnown;
    this.viewer = viewer;
    for (const view of views) view.findAnchor(adapter, viewer);
    this.arrange(
      views.filter(
        ({ anchor, panel, paintedAtMs }) => anchor && !panel.followsViewer && paintedAtMs > -Infinity,
      ),
      viewer,
    );

    const now = performance.now();
    const floating = views.filter(({ anchor, panel }) => anchor && panel.followsViewer);
    const ahead = facing(viewer, plus(viewer.eye, viewer.forward, FOLLOW_DISTANCE * this.width));
    for (const view of views) {
      const index = floating.indexOf(view);
      const x = (index - (floating.length - 1) / 2) * (1 + GAP) * this.width;
      // A little low, which leaves the middle of the view free.
      view.move(viewer, now, index < 0 ? undefined : pointIn(ahead, x, -0.45 * this.width));
    }
  }

  private paint(deadlineMs: number, isQuiet: boolean): { paints: number; overdue: boolean } {
    const now = performance.now();
    let paints = 0;
    // Whichever has waited longest comes first.
    for (const view of [...this.views].sort((a, b) => a.checkedAtMs - b.checkedAtMs || 0)) {
      const { plane, panel, paintedAtMs } = view;
      const isUnseen =
        !panel.visible ||
        (plane
          ? dot(plane.away, this.viewer!.forward) < OUT_OF_SIGHT
          : !view.anchor && paintedAtMs > -Infinity);
      if (isUnseen || now - paintedAtMs < this.paintEveryMs) continue;
      const started = performance.now();
      const hasRoom = started + Math.min(this.lastPaintMs, paints > 0 ? Infinity : MIN_SPARE_MS) < deadlineMs;
      const overdue = now - view.checkedAtMs >= OVERDUE * this.paintEveryMs;
      if (!hasRoom && !(overdue && isQuiet && paints === 0)) return { paints, overdue };
      view.checkedAtMs = now;
      if (!view.paint(now)) continue;
      this.lastPaintMs = performance.now() - started;
      if (++paints === MAX_PAINTS_PER_FRAME && deadlineMs !== Infinity) break;
    }
    return { paints, overdue: false };
  }

  private arrange(views: readonly PanelView<TNode>[], viewer: Viewer): void {
    const due = views.filter((view) => !view.place || this.layoutsDue.includes(view));
    this.layoutsDue = [];
    if (due.length === 0) return;

    const started = performance.now();
    const avoided = this.instances.size <= MAX_ROBOTS_AVOIDED ? [...this.instances.values()] : [];
    const robots = new Set([...avoided, ...due.map(({ panel }) => panel.instance)]);
    const parts = new Map([...robots].map((robot) => [robot, this.port.boxesOf(robot.id)]));
    const whole = (robot: RobotInstance<TNode>): Box[] => {
      const box = unionOfBoxes(parts.get(robot)!.filter((part) => !isGround(part, this.width)));
      return box ? [box] : [];
    };
    const corners = new Map(views.map((view) => [view, view.corners(viewer)]));
    for (const view of due) {
      const { instance } = view.panel;
      corners.delete(view);
      const surroundings = {
        parts: parts.get(instance)!.length > MAX_PARTS ? whole(instance) : parts.get(instance)!,
        robots: avoided.flatMap((robot) => (robot === instance ? [] : whole(robot))),
        panels: [...corners.values()],
      };
      view.place = findPlace(view.anchor!, viewer, view.size, GAP * this.width, surroundings, view.place);
      view.placedAtMs = started;
      corners.set(view, view.corners(viewer));
    }
    this.lastLayoutMs = (performance.now() - started) / due.length;
  }
}

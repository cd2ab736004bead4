import { identityMatrix } from '../../base/math/matrix.js';
import { column, matrixFromAxes } from '../../base/math/axes.js';
import { cross, dot, minus, plus, sameNumbers, type Vec3 } from '../../base/math/pose.js';
import type { PanelCanvas } from '../plots/PanelCanvas.js';
import { PANEL_HEIGHT, PANEL_WIDTH } from '../plots/theme.js';
import type { SceneAdapter, ScenePanel } from '../../sync/SceneAdapter.js';
import type { SyncherPort } from '../../sync/SyncherPort.js';
import type { Offset } from './layout.js';
import { Leader } from './Leader.js';
import { facing, pointIn, type Facing, type Viewer } from './sight.js';
import type { TagPanel } from './TagPanel.js';

const GLIDE_MS = 120;
const anchorWorld = identityMatrix();

/** A panel in the scene: its picture, its place and its leader line. `Panels` owns it. */
export class PanelView<TNode> {
  /** The plane at the anchor. Undefined while the panel is not shown. */
  anchor: Facing | undefined;
  /** Where in that plane the panel should be. */
  place: Offset | undefined;
  /** Where the panel is now. */
  plane: Facing | undefined;
  paintedAtMs = -Infinity;
  /** When it was last painted, or found to have nothing new. */
  checkedAtMs = -Infinity;
  placedAtMs = -Infinity;
  private offset: Offset | undefined;
  private movedAtMs = 0;
  /** The numbers that the last `show` used. If they are the same again, nothing is moved. */
  private shown: readonly number[] = [];
  private inScene: ScenePanel | undefined;
  private readonly leader: Leader<TNode>;

  /** @param width In the scene's units. */
  constructor(
    readonly panel: TagPanel<TNode>,
    private readonly picture: PanelCanvas,
    private readonly port: SyncherPort<TNode>,
    private readonly width: number,
  ) {
    this.leader = new Leader(port, panel.tag);
  }

  /** The width and height of what is drawn, in the scene's units. */
  get size(): Offset {
    const [width, height] = this.picture.size;
    return [(width * this.width) / PANEL_WIDTH, (height * this.width) / PANEL_WIDTH];
  }

  /** Returns whether there was anything to paint. */
  paint(nowMs: number): boolean {
    const { data, settings, status, collapsed, tag } = this.panel;
    if (this.inScene?.isIntact() === false) this.takeOutOfScene();
    const painted = this.picture.update({ data, settings, status, collapsed, topic: tag.topic });
    if (!painted && this.inScene) return false;
    this.paintedAtMs = nowMs;
    this.inScene ??= this.port.createPanel(this.picture.canvas);
    this.inScene.refresh();
    return true;
  }

  findAnchor(adapter: SceneAdapter<TNode>, viewer: Viewer): void {
    const { panel } = this;
    const shown = panel.visible && adapter.readWorld(panel.tag.node, anchorWorld);
    const at = column(anchorWorld, 3);
    this.anchor = shown && at.every(Number.isFinite) ? facing(viewer, at) : undefined;
    if (!this.anchor || panel.followsViewer) this.forgetPlace();
  }

  forgetPlace(): void {
    this.place = this.offset = undefined;
  }

  /** The panel's corners at the place that it is gliding to, for other panels to avoid. */
  corners(viewer: Viewer): Vec3[] {
    const { anchor, place } = this;
    const plane = anchor && place ? facing(viewer, pointIn(anchor, ...place)) : undefined;
    const [width, height] = this.size;
    return plane
      ? [-0.5, 0.5].flatMap((x) => [-0.5, 0.5].map((y) => pointIn(plane, x * width, y * height)))
      : [];
  }

  /** @param floatAt Where it should be if it follows the viewer. */
  move(viewer: Viewer, nowMs: number, floatAt: Vec3 | undefined): void {
    const { anchor, place } = this;
    const part = 1 - Math.exp((this.movedAtMs - nowMs) / GLIDE_MS);
    const glide = (from: number, to: number): number =>
      Math.abs(to - from) < 1e-4 ? to : from + part * (to - from);
    this.movedAtMs = nowMs;
    let centre: Vec3 | undefined;
    if (floatAt)
      centre = (this.plane?.centre ?? floatAt).map((from, i) => glide(from, floatAt[i])) as unknown as Vec3;
    else if (anchor && place) {
      // Only the offset glides, so the panel keeps exact pace with its link.
      const [x, y] = this.offset ?? place;
      this.offset = [glide(x, place[0]), glide(y, place[1])];
      centre = pointIn(anchor, ...this.offset);
    }
    this.plane = centre && this.inScene && facing(viewer, centre);
    this.show(floatAt ? undefined : anchor?.centre);
  }

  /** How far along a ray it is hit, for a direction of unit length. */
  distanceAlong(origin: Vec3, direction: Vec3): number | undefined {
    const { plane } = this;
    if (!plane) return undefined;
    const distance = dot(minus(plane.centre, origin), plane.away) / dot(direction, plane.away);
    const hit = minus(plus(origin, direction, distance), plane.centre);
    const [width, height] = this.size;
    const inside = Math.abs(dot(hit, plane.right)) <= width / 2 && Math.abs(dot(hit, plane.up)) <= height / 2;
    return distance > 0 && inside ? distance : undefined;
  }

  dispose(): void {
    this.takeOutOfScene();
    this.leader.dispose();
    this.picture.dispose();
  }

  private show(anchor: Vec3 | undefined): void {
    const { plane, width } = this;
    const scale: Vec3 = [width, (width * PANEL_HEIGHT) / PANEL_WIDTH, 1];
    const matrix =
      plane && matrixFromAxes(plane.right, plane.up, cross(plane.right, plane.up), scale, plane.centre);
    const state = [...(matrix ?? []), ...(anchor ?? []), ...this.size];
    if (sameNumbers(state, this.shown)) return;
    this.shown = state;
    this.inScene?.place(matrix);
    if (!plane || !anchor) return this.leader.hide();
    // The line ends on the side of the panel that is nearest to the anchor, clear of the round corners.
    const toAnchor = minus(anchor, plane.centre);
    const [x, y] = [dot(toAnchor, plane.right), dot(toAnchor, plane.up)];
    const [reachX, reachY] = this.size.map((side) => side / 2 - width * 0.006);
    const clamp = (value: number, reach: number): number => Math.min(reach, Math.max(-reach, value));
    const atSide = Math.abs(x) - reachX > Math.abs(y) - reachY;
    const corner = width * 0.035;
    const end = pointIn(
      plane,
      clamp(x, reachX - (atSide ? 0 : corner)),
      clamp(y, reachY - (atSide ? corner : 0)),
    );
    this.leader.show(anchor, end, width * 0.005);
  }

  private takeOutOfScene(): void {
    if (!this.inScene) return;
    this.port.disposePanel(this.inScene);
    this.inScene = undefined;
    this.shown = [];
  }
}

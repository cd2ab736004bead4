import type { Ray } from '@babylonjs/core/Culling/ray.js';
import { Matrix, Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';
import type { Scene } from '@babylonjs/core/scene.js';
import type { SceneAdapter, ScenePanel } from '../../../sync/SceneAdapter.js';
import type { Menu } from '../../../xr/Menu.js';
import { MENU_PIXELS, paintMenu, type PlacedButton } from '../../../xr/paintMenu.js';
import type { Gesture } from './gestures.js';
import type { Pointer } from './Pointers.js';
import { headingOf, pointAlong, toward, turnBetween } from './space.js';

export interface MenuHit {
  readonly distance: number;
  readonly button: PlacedButton | undefined;
}

const METRES_PER_PIXEL = 0.42 / MENU_PIXELS.width;
const DISTANCE = 1;
/** Radians to the left of the line of sight, which leave the menu's edge within a HoloLens's narrow view. */
const ASIDE = 0.42;
const BELOW_EYES = 0.25;
/** The menu holds still until the user has turned or walked this far from it. */
const LEFT_BEHIND = { turn: 1.3, nearest: 0.45, farthest: 1.7 };
const FOLLOW_MS = 150;
const REFRESH_MS = 250;

/** Shows a `Menu` on a board that floats near the user, since headsets lay no HTML over a session. A `Room` owns it. */
export class MenuBoard {
  /** Its metadata lists the buttons, with their centres in its own space. */
  private readonly node: TransformNode;
  private readonly canvas = new OffscreenCanvas(MENU_PIXELS.width, MENU_PIXELS.height);
  private readonly panel: ScenePanel;
  private painted = { key: '', buttons: [] as PlacedButton[], height: 0 };
  private goal: Vector3 | undefined;
  private hovered: string | undefined;
  private refreshedAtMs = -Infinity;

  constructor(
    private readonly scene: Scene,
    adapter: SceneAdapter<unknown>,
    private readonly menu: Menu,
  ) {
    this.panel = adapter.createPanel(this.canvas);
    this.node = new TransformNode('urdf-sync menu', scene);
    this.node.scaling.set(MENU_PIXELS.width, MENU_PIXELS.height, 1).scaleInPlace(METRES_PER_PIXEL);
  }

  update(head: Ray, pointers: readonly Pointer[]): void {
    this.follow(head);
    const hovered = pointers.map(({ ray }) => this.hit(ray)?.button?.name).find(Boolean);
    if (hovered === this.hovered && performance.now() - this.refreshedAtMs < REFRESH_MS) return;
    this.hovered = hovered;
    this.refreshedAtMs = performance.now();
    const content = this.menu.content();
    const key = JSON.stringify([content, hovered]);
    if (key !== this.painted.key) {
      this.painted = { key, ...paintMenu(this.canvas.getContext('2d')!, content, hovered) };
      this.panel.refresh();
    }
    // A button whose label is the same may have a new function.
    const fresh = [content.title, ...content.rows].flatMap(({ buttons = [] }) => buttons);
    this.painted.buttons = this.painted.buttons.map((button, index) => ({ ...button, ...fresh[index] }));
    this.node.metadata = this.painted.buttons.map(({ name, left, top, right, bottom }) => ({
      name,
      x: (left + right) / 2 / MENU_PIXELS.width - 0.5,
      y: 0.5 - (top + bottom) / 2 / MENU_PIXELS.height,
    }));
  }

  /** Undefined if the ray misses the menu. */
  press(ray: Ray): Gesture | undefined {
    const hit = this.hit(ray);
    if (!hit) return undefined;
    // The button under the ray as the pinch closes counts, since opening it again shakes the ray.
    let isOnMenu = true;
    return {
      move: (moved) => (isOnMenu = this.hit(moved) !== undefined),
      end: (completed) => {
        if (!completed || !isOnMenu || !hit.button) return;
        this.refreshedAtMs = -Infinity;
        void this.menu.press(hit.button);
      },
    };
  }

  hit(ray: Ray): MenuHit | undefined {
    const toLocal = Matrix.Invert(this.node.getWorldMatrix());
    const depthOf = (point: Vector3): number => Vector3.TransformCoordinates(point, toLocal).z;
    const distance = depthOf(ray.origin) / (depthOf(ray.origin) - depthOf(pointAlong(ray, 1)));
    const local = Vector3.TransformCoordinates(pointAlong(ray, distance), toLocal);
    const [x, y] = [(local.x + 0.5) * MENU_PIXELS.width, (0.5 - local.y) * MENU_PIXELS.height];
    const { buttons, height } = this.painted;
    if (!(distance > 0 && x >= 0 && x <= MENU_PIXELS.width && y >= 0 && y <= height)) return undefined;
    const button = buttons.find(
      ({ left, top, right, bottom }) => x >= left && x <= right && y >= top && y <= bottom,
    );
    return { distance, button };
  }

  dispose(): void {
    this.panel.dispose();
    this.node.dispose();
  }

  private follow(head: Ray): void {
    const { node, scene } = this;
    const isFirst = !this.goal;
    if (!this.goal || isLeftBehind(this.goal, head)) {
      const heading = headingOf(head.direction) + (scene.useRightHandedSystem ? ASIDE : -ASIDE);
      this.goal = head.origin
        .add(toward(heading).scaleInPlace(DISTANCE))
        .addInPlaceFromFloats(0, -BELOW_EYES, 0);
    }
    const share = isFirst ? 1 : 1 - Math.exp(-scene.getEngine().getDeltaTime() / FOLLOW_MS);
    Vector3.LerpToRef(node.position, this.goal, share, node.position);
    // In a right-handed scene the menu's z points toward the user, and else away.
    const sight = node.position.subtract(head.origin).scaleInPlace(scene.useRightHandedSystem ? -1 : 1);
    node.rotation.set(Math.atan2(-sight.y, Math.hypot(sight.x, sight.z)), headingOf(sight), 0);
    this.panel.place([...node.computeWorldMatrix(true).m]);
  }
}

function isLeftBehind(menu: Vector3, head: Ray): boolean {
  const sight = menu.subtract(head.origin);
  // Looking at one's feet is no turn.
  const turn = head.direction.y < -0.9 ? 0 : turnBetween(headingOf(head.direction), headingOf(sight));
  const distance = sight.length();
  return (
    Math.abs(turn) > LEFT_BEHIND.turn || distance < LEFT_BEHIND.nearest || distance > LEFT_BEHIND.farthest
  );
}

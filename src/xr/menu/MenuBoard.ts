import { column, matrixFromAxes } from '../../base/math/axes.js';
import { identityMatrix, type Matrix } from '../../base/math/matrix.js';
import { dot, minus, normalize, plus, type Vec3 } from '../../base/math/pose.js';
import type { ButtonSpot } from '../EngineSession.js';
import { hasLeftSlack, type Gesture } from '../gestures.js';
import type { Menu } from './Menu.js';
import {
  CAPTION_PIXELS,
  MENU_PIXELS,
  paintCaption,
  paintMenu,
  type MenuContent,
  type PlacedButton,
} from './paintMenu.js';
import type { Pointer } from '../Pointers.js';
import type { Picture, SceneView } from '../SceneView.js';
import {
  distance,
  facing,
  headingOf,
  pointAlong,
  toward,
  turnBetween,
  untransformPoint,
  UP,
  ZERO,
  type Ray,
} from '../space.js';

export interface MenuHit {
  readonly distance: number;
  readonly button: PlacedButton | undefined;
}

const METRES_PER_PIXEL = 0.42 / MENU_PIXELS.width;
/** From here the fullest menu is 22° wide and 27° high, and a HoloLens 2 shows 42° by 29°. */
const DISTANCE = 1.1;
/** A menu that follows unasked keeps out of the way: this many radians to the left, and this far below the eyes. */
const ASIDE = { turn: 0.42, drop: 0.2 };
/** The menu holds still until the user has turned or walked this far from it. */
const LEFT_BEHIND = { turn: 1.3, nearest: 0.45, farthest: 1.8 };
/** Further than this from the line of sight, in radians, the menu's note is out of a narrow view. */
const OUT_OF_SIGHT = 0.3;
const CAPTION = { distance: 0.6, drop: 0.105, metresPerPixel: 0.00042 };
/** The buttons hold still for this long after a ray has left the menu, as a finger does between two taps. */
const IN_USE_MS = 1000;
const FOLLOW_MS = 150;
const REFRESH_MS = 250;

/** Shows a `Menu` on a board that floats near the user, since headsets lay no HTML over a session. A `Room` owns it. */
export class MenuBoard {
  private readonly canvas = new OffscreenCanvas(MENU_PIXELS.width, MENU_PIXELS.height);
  private readonly picture: Picture;
  private caption: { readonly canvas: OffscreenCanvas; readonly picture: Picture; key: string } | undefined;
  private painted = { key: '', buttons: [] as PlacedButton[], height: 0 };
  private note: MenuContent['note'];
  private spots: ButtonSpot[] = [];
  private matrix: Matrix = identityMatrix();
  private centre: Vec3 = ZERO;
  private goal: Vec3 = ZERO;
  /** Pixels from the top edge to `centre`. It is kept as rows come and go, so that buttons hold still. */
  private above = 0;
  private stays: 'called' | 'near' | 'put' = 'called';
  private aimedAtMs = -Infinity;
  private hovered: string | undefined;
  private refreshedAtMs = -Infinity;
  private movedAtMs = 0;

  constructor(
    private readonly view: SceneView,
    private readonly menu: Menu,
  ) {
    this.picture = view.createPicture(this.canvas);
  }

  /** Brings the menu to the middle of the view. */
  call(): void {
    this.stays = 'called';
  }

  /** Shows a change in the next frame. */
  refresh(): void {
    this.refreshedAtMs = -Infinity;
  }

  /** @param isUrgent Whether the note must be read even when the user looks away from the menu. */
  update(head: Ray, pointers: readonly Pointer[], isUrgent: boolean): void {
    const hits = pointers.map(({ ray }) => this.hit(ray));
    if (hits.some(Boolean)) this.aimedAtMs = performance.now();
    const hovered = hits.map((hit) => hit?.button?.name).find(Boolean);
    if (hovered !== this.hovered || performance.now() - this.refreshedAtMs >= REFRESH_MS) this.paint(hovered);
    this.follow(head);
    const sight = normalize(minus(this.centre, head.origin)) ?? UP;
    this.showCaption(head, isUrgent && dot(sight, head.direction) < Math.cos(OUT_OF_SIGHT));
  }

  /** Presses a button, or drags the board by any other part. Undefined if the ray misses the menu. */
  press(ray: Ray): Gesture | undefined {
    const hit = this.hit(ray);
    if (!hit) return undefined;
    const { button } = hit;
    if (!button) return this.drag(ray, hit.distance);
    // The button under the ray as the pinch closes counts, since opening it again shakes the ray.
    let isOnMenu = true;
    return {
      move: (moved) => (isOnMenu = this.hit(moved) !== undefined),
      end: (completed) => {
        if (!completed || !isOnMenu) return;
        this.refresh();
        void this.menu.press(button);
      },
    };
  }

  hit(ray: Ray): MenuHit | undefined {
    const out = column(this.matrix, 2);
    const length = dot(minus(this.centre, ray.origin), out) / dot(ray.direction, out);
    const [across, up] = untransformPoint(this.matrix, pointAlong(ray, length));
    const [x, y] = [(across + 0.5) * MENU_PIXELS.width, (0.5 - up) * MENU_PIXELS.height];
    const { buttons, height } = this.painted;
    if (!(length > 0 && x >= 0 && x <= MENU_PIXELS.width && y >= 0 && y <= height)) return undefined;
    const button = buttons.find(
      ({ left, top, right, bottom }) => x >= left && x <= right && y >= top && y <= bottom,
    );
    return { distance: length, button };
  }

  private drag(start: Ray, reach: number): Gesture {
    const offset = minus(this.centre, pointAlong(start, reach));
    let isDragging = false;
    return {
      move: (ray) => {
        if (!(isDragging ||= hasLeftSlack(ray, start))) return;
        this.stays = 'put';
        this.centre = this.goal = plus(pointAlong(ray, reach), offset);
      },
      end: () => undefined,
    };
  }

  private paint(hovered: string | undefined): void {
    this.hovered = hovered;
    this.refreshedAtMs = performance.now();
    const content = this.menu.content();
    this.note = content.note;
    const key = JSON.stringify([content, hovered]);
    if (key !== this.painted.key) {
      this.painted = { key, ...paintMenu(this.canvas.getContext('2d')!, content, hovered) };
      this.picture.refresh();
    }
    // A button whose label is the same may have a new function.
    const fresh = [content.title, ...content.rows].flatMap(({ buttons = [] }) => buttons);
    this.painted.buttons = this.painted.buttons.map((button, index) => ({ ...button, ...fresh[index] }));
    this.spots = this.painted.buttons.map(({ name, left, top, right, bottom }) => ({
      name,
      x: (left + right) / 2 / MENU_PIXELS.width - 0.5,
      y: 0.5 - (top + bottom) / 2 / MENU_PIXELS.height,
    }));
  }

  private follow(head: Ray): void {
    const { height } = this.painted;
    if (this.stays === 'called') {
      this.stays = 'near';
      this.centre = this.goal = pointAlong(head, DISTANCE);
      this.above = height / 2;
    } else if (this.stays === 'near' && isLeftBehind(this.goal, head)) {
      const beside = plus(head.origin, toward(headingOf(head.direction) + ASIDE.turn), DISTANCE);
      this.goal = plus(beside, UP, -ASIDE.drop);
    }
    // New rows lift the menu as far as it takes to stay in the view.
    if (performance.now() - this.aimedAtMs > IN_USE_MS)
      this.above = Math.max(this.above, height - MENU_PIXELS.height / 2);
    const share = 1 - Math.exp((this.movedAtMs - performance.now()) / FOLLOW_MS);
    this.movedAtMs = performance.now();
    this.centre = plus(this.centre, minus(this.goal, this.centre), share);
    const axes = facing(this.centre, head.origin);
    const middle = plus(this.centre, axes[1], (this.above - MENU_PIXELS.height / 2) * METRES_PER_PIXEL);
    this.matrix = matrixFromAxes(...axes, sizeOf(MENU_PIXELS, METRES_PER_PIXEL), middle);
    this.picture.place(this.matrix);
    this.view.engine.markMenu(this.view.sceneMatrix(this.matrix), this.spots);
  }

  /** Repeats the note at the bottom of the view. */
  private showCaption(head: Ray, isShown: boolean): void {
    if (!isShown || !this.note) return this.caption?.picture.place(undefined);
    if (!this.caption) {
      const canvas = new OffscreenCanvas(CAPTION_PIXELS.width, CAPTION_PIXELS.height);
      this.caption = { canvas, picture: this.view.createPicture(canvas), key: '' };
    }
    const { caption, note } = this;
    if (caption.key !== note.text) {
      caption.key = note.text;
      paintCaption(caption.canvas.getContext('2d')!, note);
      caption.picture.refresh();
    }
    const ahead = pointAlong(head, CAPTION.distance);
    const axes = facing(ahead, head.origin);
    const size = sizeOf(CAPTION_PIXELS, CAPTION.metresPerPixel);
    caption.picture.place(matrixFromAxes(...axes, size, plus(ahead, axes[1], -CAPTION.drop)));
  }
}

function sizeOf({ width, height }: typeof MENU_PIXELS, metresPerPixel: number): Vec3 {
  return [width * metresPerPixel, height * metresPerPixel, 1];
}

function isLeftBehind(menu: Vec3, head: Ray): boolean {
  // Looking at one's feet is no turn.
  const turn =
    head.direction[1] < -0.9
      ? 0
      : turnBetween(headingOf(head.direction), headingOf(minus(menu, head.origin)));
  const away = distance(menu, head.origin);
  return Math.abs(turn) > LEFT_BEHIND.turn || away < LEFT_BEHIND.nearest || away > LEFT_BEHIND.farthest;
}

import { matrixFromAxes } from '../base/math/axes.js';
import type { Matrix } from '../base/math/matrix.js';
import { cross, minus, normalize, type Vec3 } from '../base/math/pose.js';
import { COLORS, type Pen } from '../displays/plots/theme.js';
import type { Picture, SceneView } from './SceneView.js';
import { distance, facing, pointAlong, UP, type Ray } from './space.js';

const BEAM_WIDTH = 0.003;
/** The side of each of the floor's four tiles, in metres. It has a line for each metre. */
const TILE_SIDE = 8;
/** A mark's width as a share of its distance, so that it is as easy to see from afar as it is exact from near by. */
const WIDTHS = { target: 0.06, taken: 0.02, tip: 0.02 };

function disc(pen: Pen, radius: number, color: string): void {
  pen.fillStyle = color;
  pen.beginPath();
  pen.arc(0, 0, radius, 0, 2 * Math.PI);
  pen.fill();
}

/** Each kind's pixels, and its painter, whose picture runs from -1 to 1. */
const KINDS = {
  beam: [4, (pen) => disc(pen, 2, COLORS.border)],
  tip: [64, (pen) => disc(pen, 0.9, COLORS.text)],
  taken: [64, (pen) => disc(pen, 0.9, COLORS.series[3])],
  target: [
    128,
    (pen) => {
      Object.assign(pen, { strokeStyle: COLORS.stale, lineWidth: 0.14 });
      pen.arc(0, 0, 0.85, 0, 2 * Math.PI);
      pen.stroke();
      disc(pen, 0.2, COLORS.stale);
    },
  ],
  floor: [
    768,
    (pen) => {
      pen.fillStyle = COLORS.grid;
      for (let line = 0.5; line < TILE_SIDE; line++) {
        const at = (2 * line) / TILE_SIDE - 1.002;
        pen.fillRect(at, -1, 0.004, 2);
        pen.fillRect(-1, at, 2, 0.004);
      }
    },
  ],
} satisfies Record<string, readonly [number, (pen: Pen) => void]>;

type Kind = keyof typeof KINDS;

/** The beams, dots and floor of its `Room`. They are flat pictures, so every engine draws them and no ray hits them. */
export class Marks {
  private readonly pictures = new Map<Kind, Picture[]>();

  constructor(private readonly view: SceneView) {}

  showBeams(beams: readonly { readonly ray: Ray; readonly length: number }[], eye: Vec3): void {
    const matrices = beams.map(({ ray, length }) => {
      const across = normalize(cross(ray.direction, minus(eye, ray.origin))) ?? UP;
      const out = cross(across, ray.direction);
      return matrixFromAxes(across, ray.direction, out, [BEAM_WIDTH, length, 1], pointAlong(ray, length / 2));
    });
    this.show('beam', matrices);
  }

  showDots(kind: keyof typeof WIDTHS, places: readonly Vec3[], eye: Vec3): void {
    const matrices = places.map((place) => {
      const side = WIDTHS[kind] * distance(place, eye);
      return matrixFromAxes(...facing(place, eye), [side, side, 1], place);
    });
    this.show(kind, matrices);
  }

  /**
   * Lines only, since a see-through display may call itself VR. Engines draw see-through pictures in the order of their
   * centres' distances, so the floor is four tiles whose centres are further away than any plot.
   */
  showFloor(height: number): void {
    const sides = [-TILE_SIDE / 2, TILE_SIDE / 2];
    const tile = (x: number, z: number): Matrix =>
      matrixFromAxes([1, 0, 0], [0, 0, -1], UP, [TILE_SIDE, TILE_SIDE, 1], [x, height - 0.005, z]);
    this.show(
      'floor',
      sides.flatMap((x) => sides.map((z) => tile(x, z))),
    );
  }

  private show(kind: Kind, matrices: readonly Matrix[]): void {
    const pictures = this.pictures.get(kind) ?? [];
    this.pictures.set(kind, pictures);
    while (pictures.length < matrices.length) pictures.push(this.view.createPicture(paint(kind)));
    pictures.forEach((picture, index) => picture.place(matrices.at(index)));
  }
}

function paint(kind: Kind): OffscreenCanvas {
  const [pixels, painter] = KINDS[kind];
  const canvas = new OffscreenCanvas(pixels, pixels);
  const pen = canvas.getContext('2d')!;
  pen.setTransform(pixels / 2, 0, 0, pixels / 2, pixels / 2, pixels / 2);
  painter(pen);
  return canvas;
}

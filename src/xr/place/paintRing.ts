import { COLORS } from '../../displays/plots/theme.js';

const PIXELS = 1024;
/** Where the ring is drawn, as a share of the way from the picture's middle to its edge. */
export const RING_RADIUS = 0.88;

export function paintRing(): OffscreenCanvas {
  const canvas = new OffscreenCanvas(PIXELS, PIXELS);
  const pen = canvas.getContext('2d')!;
  pen.setTransform(PIXELS / 2, 0, 0, -PIXELS / 2, PIXELS / 2, PIXELS / 2);
  pen.strokeStyle = pen.fillStyle = COLORS.border;
  const circle = (radius: number, width: number, dashes: number[] = []): void => {
    pen.lineWidth = width;
    pen.setLineDash(dashes);
    pen.beginPath();
    pen.arc(0, 0, radius, 0, 2 * Math.PI);
    pen.stroke();
  };
  circle(0.03, 0.012);
  circle(RING_RADIUS, 0.014);
  circle(RING_RADIUS - 0.04, 0.035, [0.006, ((RING_RADIUS - 0.04) * Math.PI) / 18 - 0.006]);
  pen.fill(new Path2D(`M -0.07 ${RING_RADIUS} L 0 0.99 L 0.07 ${RING_RADIUS} Z`));
  return canvas;
}

/*
 * A headset adds light, so black is invisible there: all that matters is bright, and nothing depends on the
 * background being dark. The smallest text is 22 px, which on a panel of 0.5 m is 0.6° from two metres.
 */
export type Pen = OffscreenCanvasRenderingContext2D;

export interface Rect {
  readonly left: number;
  readonly top: number;
  readonly right: number;
  readonly bottom: number;
}

export const PANEL_WIDTH = 512;
export const PANEL_HEIGHT = 352;
export const HEADER_HEIGHT = 60;

export const COLORS = {
  background: '#17304f',
  header: '#21456f',
  border: '#7cc7ff',
  grid: '#3d628f',
  text: '#ffffff',
  quiet: '#c3dbf5',
  stale: '#ffc94d',
  error: '#ff9d8f',
  series: ['#5ff0e0', '#ffd166', '#ff9ad5', '#a8f07a', '#b9b0ff', '#ffffff'],
} as const;

export function setFont(
  pen: Pen,
  pixels: number,
  color: string,
  align: CanvasTextAlign = 'left',
  weight = 500,
): void {
  pen.font = `${weight} ${pixels}px "Segoe UI", system-ui, sans-serif`;
  pen.fillStyle = color;
  pen.textAlign = align;
  pen.textBaseline = 'middle';
}

/** How many characters from the start of a text fit in a width. */
function fitting(pen: Pen, text: string, width: number): number {
  if (pen.measureText(text).width <= width) return text.length;
  let low = 0;
  for (let high = text.length; low < high;) {
    const middle = (low + high + 1) >> 1;
    if (pen.measureText(text.slice(0, middle)).width <= width) low = middle;
    else high = middle - 1;
  }
  // Half of a surrogate pair is no character.
  return /[\ud800-\udbff]/.test(text[low - 1] ?? '') ? low - 1 : low;
}

/** @param keepEnd Whether to cut from the middle, for names that differ at either end. */
export function shorten(pen: Pen, text: string, width: number, keepEnd = false): string {
  if (fitting(pen, text, width) === text.length) return text;
  const end = `…${keepEnd ? [...text].slice(-4).join('') : ''}`;
  return text.slice(0, fitting(pen, text, width - pen.measureText(end).width)) + end;
}

/** Breaks at spaces where it can. What does not fit in the lines ends in an ellipsis. */
export function wrap(pen: Pen, text: string, width: number, maxLines: number): string[] {
  const lines: string[] = [];
  let rest = text.trim();
  while (rest && lines.length < maxLines) {
    const [paragraph] = rest.slice(0, 120).split('\n', 1);
    let end = Math.max(1, fitting(pen, paragraph, width));
    if (end < paragraph.length && paragraph.lastIndexOf(' ', end) > 0) end = paragraph.lastIndexOf(' ', end);
    lines.push(paragraph.slice(0, end).trimEnd());
    rest = rest.slice(end).trimStart();
  }
  if (rest) lines.push(shorten(pen, `${lines.pop()} …`, width));
  return lines;
}

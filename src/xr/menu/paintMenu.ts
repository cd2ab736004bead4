import { COLORS, setFont, shorten, wrap, type Rect, type Pen } from '../../displays/plots/theme.js';
import type { MenuButton, MenuRow } from '../types.js';

export const MENU_PIXELS = { width: 640, height: 800 };
/** Rows that fit between the title and the note. */
export const MAX_ROWS = 9;

export interface MenuContent {
  readonly title: MenuRow;
  /** The colour of the lamp before the title. */
  readonly lamp: string;
  readonly rows: readonly MenuRow[];
  readonly note: { readonly text: string; readonly isFault: boolean } | undefined;
}

export interface PlacedButton extends MenuButton, Rect {
  /** Its row's label and its own. */
  readonly name: string;
}

const MARGIN = 18;
const GAP = 10;
const ROW = 66;
const BUTTON_WIDTH = 120;
/** At the menu's size and distance, capitals are about 0.8° high. */
const FONT = 27;
const NOTE = { font: 24, line: 30, maxLines: 4 };

/** Returns where the buttons are, and how far down the picture goes. */
export function paintMenu(
  pen: Pen,
  { title, lamp, rows, note }: MenuContent,
  hovered: string | undefined,
): { buttons: PlacedButton[]; height: number } {
  const { width } = MENU_PIXELS;
  setFont(pen, NOTE.font, COLORS.quiet);
  const noteLines = note ? wrap(pen, note.text, width - 2 * MARGIN, NOTE.maxLines) : [];
  const noteTop = (rows.length + 1) * ROW + GAP;
  const height = noteTop + noteLines.length * NOTE.line + (note ? GAP : 0);

  pen.clearRect(0, 0, width, MENU_PIXELS.height);
  box(pen, { left: 2, top: 2, right: width - 2, bottom: height }, 20, COLORS.background, 3);
  box(pen, { left: MARGIN, top: 28, right: MARGIN + 20, bottom: 48 }, 10, lamp, 0);
  const buttons = [title, ...rows].flatMap((row, index) =>
    paintRow(pen, row, index === 0 ? MARGIN + 32 : MARGIN, index * ROW + GAP, hovered),
  );
  setFont(pen, NOTE.font, note?.isFault ? COLORS.error : COLORS.quiet);
  noteLines.forEach((line, index) => pen.fillText(line, MARGIN, noteTop + (index + 0.5) * NOTE.line));
  return { buttons, height };
}

export const CAPTION_PIXELS = { width: MENU_PIXELS.width, height: NOTE.maxLines * NOTE.line + 2 * GAP };

/** The menu's note alone. */
export function paintCaption(pen: Pen, { text, isFault }: NonNullable<MenuContent['note']>): void {
  const { width, height } = CAPTION_PIXELS;
  setFont(pen, NOTE.font, COLORS.text);
  const lines = wrap(pen, text, width - 2 * MARGIN, NOTE.maxLines);
  pen.clearRect(0, 0, width, height);
  box(
    pen,
    { left: 2, top: 2, right: width - 2, bottom: lines.length * NOTE.line + 2 * GAP - 2 },
    14,
    COLORS.background,
    2,
  );
  setFont(pen, NOTE.font, isFault ? COLORS.error : COLORS.text, 'center');
  lines.forEach((line, index) => pen.fillText(line, width / 2, GAP + (index + 0.5) * NOTE.line));
}

/** In a row with no label the buttons share the whole width. */
function paintRow(pen: Pen, row: MenuRow, textLeft: number, top: number, hovered?: string): PlacedButton[] {
  const { label, buttons = [] } = row;
  const right = MENU_PIXELS.width - MARGIN;
  const step = label ? BUTTON_WIDTH + GAP : (right - MARGIN + GAP) / Math.max(1, buttons.length);
  const start = right + GAP - buttons.length * step;
  const bottom = top + ROW - GAP;
  // A line between rows leads the eye from a name to its button.
  pen.fillStyle = COLORS.grid;
  if (label && textLeft === MARGIN) pen.fillRect(MARGIN, top - GAP / 2 - 1, right - MARGIN, 2);
  setFont(pen, FONT, COLORS.text);
  pen.fillText(shorten(pen, label, start - GAP - textLeft), textLeft, (top + bottom) / 2);
  return buttons.map((button, index) => {
    const left = start + index * step;
    const placed = {
      ...button,
      name: `${label}: ${button.label}`,
      left,
      top,
      right: left + step - GAP,
      bottom,
    };
    const isHovered = placed.name === hovered;
    box(pen, placed, 12, isHovered ? COLORS.border : COLORS.header, 2);
    setFont(pen, FONT, isHovered ? COLORS.background : COLORS.text, 'center', 600);
    pen.fillText(button.label, (left + placed.right) / 2, (top + bottom) / 2, step - 3 * GAP);
    return placed;
  });
}

function box(pen: Pen, { left, top, right, bottom }: Rect, radius: number, fill: string, edge: number): void {
  Object.assign(pen, { fillStyle: fill, strokeStyle: COLORS.border, lineWidth: edge });
  pen.beginPath();
  pen.roundRect(left, top, right - left, bottom - top, radius);
  pen.fill();
  if (edge > 0) pen.stroke();
}

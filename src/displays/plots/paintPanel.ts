import { formatValue, paintPlot } from './paintPlot.js';
import type { PanelData } from './PanelData.js';
import type { PanelSettings } from './settings.js';
import {
  COLORS,
  HEADER_HEIGHT,
  PANEL_HEIGHT,
  PANEL_WIDTH,
  setFont,
  shorten,
  wrap,
  type Rect,
  type Pen,
} from './theme.js';

/**
 * - `waiting`: nothing has come yet.
 * - `stale`: what is shown is old, since the data or the connection has stopped.
 * - `error`: the newest data could not be shown, and `error` says why.
 */
export type PanelStatus = 'waiting' | 'live' | 'stale' | 'error';

export interface PanelPicture {
  readonly data: PanelData;
  readonly settings: PanelSettings;
  readonly status: PanelStatus;
  readonly collapsed: boolean;
  readonly topic: string | undefined;
  /** The newest image that was decoded. */
  readonly bitmap: ImageBitmap | undefined;
}

const MARGIN = 20;
const BORDER = 3;
const TITLE = 30;
const BODY: Rect = {
  left: MARGIN,
  top: HEADER_HEIGHT + 14,
  right: PANEL_WIDTH - MARGIN,
  bottom: PANEL_HEIGHT - 14,
};
export const IMAGE_WIDTH = PANEL_WIDTH - 28;
export const IMAGE_HEIGHT = BODY.bottom - BODY.top;

/** Gives the size in pixels of what it drew, which is in the middle of the canvas. */
export function paintPanel(pen: Pen, picture: PanelPicture): readonly [number, number] {
  pen.clearRect(0, 0, PANEL_WIDTH, PANEL_HEIGHT);
  if (picture.collapsed) return paintCollapsed(pen, picture.settings.title);
  const { status } = picture;
  const border = status === 'error' ? COLORS.error : status === 'stale' ? COLORS.stale : COLORS.border;
  paintCard(pen, { left: 0, top: 0, right: PANEL_WIDTH, bottom: PANEL_HEIGHT }, border);
  paintHeader(pen, picture, border);
  pen.globalAlpha = status === 'stale' ? 0.6 : 1;
  paintBody(pen, picture);
  pen.globalAlpha = 1;
  return [PANEL_WIDTH, PANEL_HEIGHT];
}

function paintCollapsed(pen: Pen, title: string): readonly [number, number] {
  setFont(pen, TITLE, COLORS.text, 'left', 600);
  const text = shorten(pen, title, PANEL_WIDTH - 2 * MARGIN - 36);
  const width = Math.ceil(pen.measureText(text).width) + 2 * MARGIN + 36;
  const [left, top] = [(PANEL_WIDTH - width) / 2, (PANEL_HEIGHT - HEADER_HEIGHT) / 2];
  paintCard(pen, { left, top, right: left + width, bottom: top + HEADER_HEIGHT }, COLORS.border);
  setFont(pen, TITLE, COLORS.text, 'left', 600);
  pen.fillText(text, left + MARGIN, PANEL_HEIGHT / 2 + 1);
  setFont(pen, TITLE, COLORS.border, 'right', 600);
  pen.fillText('+', left + width - MARGIN + 2, PANEL_HEIGHT / 2);
  return [width, HEADER_HEIGHT];
}

function paintCard(pen: Pen, { left, top, right, bottom }: Rect, border: string): void {
  const headerEnd = HEADER_HEIGHT / (bottom - top);
  const fill = pen.createLinearGradient(0, top, 0, bottom);
  fill.addColorStop(headerEnd, COLORS.header);
  fill.addColorStop(headerEnd, COLORS.background);
  pen.beginPath();
  pen.roundRect(left + BORDER, top + BORDER, right - left - 2 * BORDER, bottom - top - 2 * BORDER, 16);
  Object.assign(pen, { fillStyle: fill, strokeStyle: border, lineWidth: BORDER });
  pen.fill();
  pen.stroke();
}

function paintHeader(pen: Pen, { data, settings, status }: PanelPicture, statusColor: string): void {
  const y = HEADER_HEIGHT / 2 + 2;
  let right = BODY.right;
  const write = (text: string, gap: number): void => {
    if (!text) return;
    const shown = shorten(pen, text, 180);
    pen.fillText(shown, right, y);
    right -= pen.measureText(shown).width + gap;
  };
  const lines = data.content?.kind === 'plot' ? [...data.content.series.values()] : [];
  if (status !== 'live') {
    setFont(pen, 24, statusColor, 'right', 700);
    write(status, 14);
  }
  if (lines.length > 0 && status !== 'error') {
    setFont(pen, 24, COLORS.quiet, 'right');
    write(settings.unit, 8);
    setFont(pen, 36, status === 'live' ? COLORS.series[0] : COLORS.quiet, 'right', 700);
    if (lines.length === 1) write(formatValue(lines[0]), 14);
  }
  setFont(pen, TITLE, COLORS.text, 'left', 600);
  if (pen.measureText(settings.title).width > right - BODY.left) setFont(pen, 24, COLORS.text, 'left', 600);
  pen.fillText(shorten(pen, settings.title, right - BODY.left), BODY.left, y);
}

function paintBody(pen: Pen, { data, settings, topic, bitmap }: PanelPicture): void {
  const { content, error } = data;
  if (error !== undefined) paintText(pen, error, 24, COLORS.text, 'left');
  else if (content?.kind === 'plot') paintPlot(pen, BODY, content.series, settings, data.lastMs);
  else if (content?.kind === 'text') {
    const isShort = content.text.length <= 40;
    paintText(pen, content.text, isShort ? 44 : 28, COLORS.text, isShort ? 'center' : 'left');
  } else if (content && bitmap) paintImage(pen, bitmap);
  else if (!content)
    paintText(pen, topic ? `Nothing yet from\n${topic}` : 'No data yet', 26, COLORS.quiet, 'center');
}

function paintText(pen: Pen, text: string, pixels: number, color: string, align: 'left' | 'center'): void {
  setFont(pen, pixels, color, align);
  const step = pixels * 1.3;
  const lines = wrap(pen, text, BODY.right - BODY.left, Math.floor(IMAGE_HEIGHT / step));
  const top = BODY.top + (align === 'center' ? (IMAGE_HEIGHT - lines.length * step) / 2 : 0);
  lines.forEach((line, i) =>
    pen.fillText(line, align === 'center' ? PANEL_WIDTH / 2 : BODY.left, top + (i + 0.5) * step),
  );
}

function paintImage(pen: Pen, bitmap: ImageBitmap): void {
  const scale = Math.min(IMAGE_WIDTH / bitmap.width, IMAGE_HEIGHT / bitmap.height);
  const [width, height] = [Math.round(bitmap.width * scale), Math.round(bitmap.height * scale)];
  const [left, top] = [
    Math.round((PANEL_WIDTH - width) / 2),
    BODY.top + Math.round((IMAGE_HEIGHT - height) / 2),
  ];
  // Plots are often black ink on a transparent ground, which alone would be nothing on a headset.
  pen.fillStyle = 'white';
  pen.fillRect(left, top, width, height);
  pen.drawImage(bitmap, left, top, width, height);
}

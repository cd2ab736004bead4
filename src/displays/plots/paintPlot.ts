import { nice, tickStep, ticks } from 'd3-array';
import type { PanelSettings } from './settings.js';
import { COLORS, setFont, shorten, type Rect, type Pen } from './theme.js';
import type { Series } from './TimeSeries.js';

const SMALL = 22;
const LEGEND_ROW = 30;
const TIME_AXIS = 30;

/** About four digits, which is what can be read at a glance; more where only later ones change. */
export function formatValue({ current, buckets }: Series): string {
  if (current === null) return '–';
  const size = Math.abs(current);
  const change = buckets.reduce((most, { min, max }) => Math.max(most, current - min, max - current), 0);
  const needed =
    change > 0 && change < size / 1000 ? Math.min(9, Math.ceil(Math.log10(size / change)) + 1) : 0;
  if (needed > 0) return current.toPrecision(needed).replace('e+', 'e');
  if (size >= 1e6 || (size > 0 && size < 1e-3)) return current.toExponential(2).replace('e+', 'e');
  return Number.isInteger(current)
    ? String(current)
    : current.toFixed(size >= 1000 ? 0 : size >= 100 ? 1 : size >= 1 ? 2 : 3);
}

/** The newest sample is at the right edge, so that the picture changes only when the data does. */
export function paintPlot(
  pen: Pen,
  area: Rect,
  series: ReadonlyMap<string, Series>,
  settings: PanelSettings,
  endMs: number,
): void {
  const top = series.size > 1 ? paintLegend(pen, area, series) : area.top;
  const startMs = endMs - settings.windowMs;
  const [low, high] = valueRange([...series.values()], startMs, settings);
  const height = area.bottom - TIME_AXIS - top;
  const count =
    [4, 3, 2].find((wanted) => (height * tickStep(low, high, wanted)) / (high - low) >= 1.8 * SMALL) ?? 2;
  const values = ticks(low, high, count);
  const labels = values.map((value) => formatTick(value, tickStep(low, high, count)));

  setFont(pen, SMALL, COLORS.quiet, 'right');
  const left = area.left + Math.max(...labels.map((label) => pen.measureText(label).width), 20) + 12;
  const plot = { left, top: top + SMALL / 2, right: area.right, bottom: area.bottom - TIME_AXIS };
  const xOf = (timeMs: number): number =>
    plot.left + ((timeMs - startMs) / settings.windowMs) * (plot.right - plot.left);
  // A value past a fixed limit runs along the edge, where clipping would hide it.
  const yOf = (value: number): number =>
    plot.bottom - Math.min(1, Math.max(0, (value - low) / (high - low))) * (plot.bottom - plot.top);

  const rule = (color: string, x: number, y: number, width: number, height: number): void => {
    pen.fillStyle = color;
    pen.fillRect(Math.round(x), Math.round(y), width, height);
    pen.fillStyle = COLORS.quiet;
  };
  values.forEach((value, i) => {
    rule(COLORS.grid, plot.left, yOf(value), plot.right - plot.left, 1);
    rule(COLORS.quiet, plot.left - 7, yOf(value) - 1, 7, 2);
    pen.fillText(labels[i], plot.left - 11, yOf(value));
  });
  for (const seconds of ticks(0, settings.windowMs / 1000, 3)) {
    const x = xOf(endMs - 1000 * seconds);
    rule(COLORS.quiet, x - 1, plot.bottom, 2, 7);
    pen.textAlign = seconds === 0 ? 'right' : 'center';
    pen.fillText(`${seconds === 0 ? '' : '-'}${seconds} s`, seconds === 0 ? x + 4 : x, plot.bottom + 21);
  }
  rule(COLORS.quiet, plot.left - 1, plot.top, 2, plot.bottom - plot.top);
  rule(COLORS.quiet, plot.left - 1, plot.bottom - 1, plot.right - plot.left + 1, 2);

  pen.save();
  pen.beginPath();
  pen.rect(plot.left, plot.top - 4, plot.right - plot.left + 4, plot.bottom - plot.top + 8);
  pen.clip();
  Object.assign(pen, { lineWidth: 3.5, lineJoin: 'bevel', lineCap: 'round' });
  [...series.values()].forEach(({ buckets, current }, index) => {
    pen.strokeStyle = COLORS.series[index];
    pen.beginPath();
    for (const { timeMs, first, last, min, max, afterGap } of buckets) {
      const x = xOf(timeMs);
      // A line of no length is not drawn, and a lone sample should show as a dot.
      if (afterGap) pen.moveTo(x - 0.5, yOf(first));
      pen.lineTo(x, yOf(first));
      if (min < max) {
        pen.lineTo(x, yOf(min));
        pen.lineTo(x, yOf(max));
        pen.lineTo(x, yOf(last));
      }
    }
    pen.stroke();
    if (current === null || buckets.length === 0) return;
    pen.fillStyle = COLORS.series[index];
    pen.beginPath();
    pen.arc(xOf(buckets.at(-1)!.timeMs), yOf(current), 4, 0, 2 * Math.PI);
    pen.fill();
  });
  pen.restore();
}

/** Gives where the plot can start below it. */
function paintLegend(pen: Pen, area: Rect, series: ReadonlyMap<string, Series>): number {
  const names = withoutSharedParts([...series.keys()]);
  const columns = names.length === 3 && names.every((name) => name.length <= 3) ? 3 : 2;
  const width = (area.right - area.left) / columns;
  [...series.values()].forEach((line, i) => {
    const x = area.left + (i % columns) * width;
    const y = area.top + (Math.floor(i / columns) + 0.4) * LEGEND_ROW;
    const value = formatValue(line);
    setFont(pen, SMALL + 2, COLORS.series[i], 'left', 700);
    const room = width - 20 - pen.measureText(value).width;
    setFont(pen, SMALL, COLORS.series[i]);
    const name = shorten(pen, names[i].slice(-80), room, true);
    const nameWidth = pen.measureText(name).width;
    pen.fillText(name, x, y);
    setFont(pen, SMALL + 2, COLORS.series[i], 'left', 700);
    pen.fillText(value, x + nameWidth + 8, y);
  });
  return area.top + Math.ceil(series.size / columns) * LEGEND_ROW;
}

/** `wrench.force.x` and `wrench.force.y` become `x` and `y`; `ur5_elbow_joint` loses its `ur5_` and `_joint`. */
function withoutSharedParts(names: readonly string[]): string[] {
  const words = names.map((name) => name.slice(0, 200).split(/(?<=[._/[])|(?=[._/\]])/));
  for (const [end, drop] of [
    [0, 'shift'],
    [-1, 'pop'],
  ] as const) {
    while (words.every((list) => list.length > 1 && list.at(end) === words[0].at(end)))
      for (const list of words) list[drop]();
  }
  return words.map((list) => list.join(''));
}

function valueRange(
  lines: readonly Series[],
  startMs: number,
  { min, max }: PanelSettings,
): [number, number] {
  let [low, high] = [Infinity, -Infinity];
  for (const { buckets } of lines) {
    for (const bucket of buckets) {
      if (bucket.timeMs < startMs) continue;
      low = Math.min(low, bucket.min);
      high = Math.max(high, bucket.max);
    }
  }
  if (low > high) low = high = 0;
  low = min ?? Math.min(low, max ?? Infinity);
  high = max ?? Math.max(high, low);
  const size = Math.max(Math.abs(low), Math.abs(high));
  const room = high - low > Math.max(size * 1e-9, 1e-30) ? 0 : Math.max(size * 0.05, size < 1e-20 ? 1 : 0);
  const [niceLow, niceHigh] = nice(min ?? low - room, max ?? high + room, 4);
  return [min ?? niceLow, max ?? niceHigh];
}

/** With just the digits that tell one tick from the next. */
function formatTick(value: number, step: number): string {
  const decimals = -Math.floor(Math.log10(step) + 1e-9);
  if (value === 0 && decimals > 4) return '0';
  if (decimals <= (Math.abs(value) < 0.01 ? 4 : 7) && Math.abs(value) < (step < 1e4 ? 1e9 : 1e6))
    return value.toFixed(Math.max(0, decimals));
  const digits = Math.floor(Math.log10(Math.abs(value) || 1)) + decimals;
  return value.toExponential(Math.min(9, Math.max(0, digits))).replace('e+', 'e');
}

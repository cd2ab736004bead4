/* What is measured, against which target, and how it is shown. The measuring itself is in `page/`. */
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { DATA } from '../support/data.js';
import type { Lab } from './Lab.js';
import { median } from './page/timing.js';
import { gzippedSize } from './size.js';
import { cpuBetween, traced } from './trace.js';

/** A table is its headings. */
export type Table = string[];
interface Line {
  cells: string[];
  figures: object;
}
type Figures = Record<string, number>;
type Row = { table: Table; measure(lab: Lab): Promise<Line[]> };

const ENGINES = ['Three', 'Babylon'];
const RATIOS = ['Work', 'urdf-loader', ...ENGINES, 'Target'];
const COUNTS = ['Count', 'urdf-loader', ...ENGINES, 'Target'];
const XACRO = ['Work', 'xacro-parser', 'urdf-sync', 'Target'];
const GROWTH = [
  'Scene',
  'Engine',
  'First build',
  'Longest frame of it',
  'One edit',
  'All joints',
  'Idle frame',
  'Heap',
];
const HEADSET = [
  'Fed by',
  'Engine',
  'Median',
  '99th percentile',
  'Worst',
  'Target',
  'A fixed loop: median, 99th, worst',
];
const STALL_LOADS = 5;
const HEADSET_SLOWDOWN = 4;
const HEADSET_TARGET_MS = 4;
const XACRO_TARGET = 10;

const rounded = (value: number) =>
  Number(value.toPrecision(value >= 100 ? 3 : 2)).toLocaleString('en', { maximumFractionDigits: 4 });
const ms = (value: number) => `${rounded(value)} ms`;
const bytes = (value: number) =>
  value >= 1e6
    ? `${rounded(value / 1e6)} MB`
    : value >= 1e3
      ? `${rounded(value / 1e3)} kB`
      : `${Math.round(value)} B`;

function verdict(target: string, figures: Figures, meets: (figure: number) => boolean) {
  const missed = ENGINES.filter((engine) => engine in figures && !meets(figures[engine]));
  return missed.length > 0 ? `${target}: **missed** in ${missed.join(' and ')}` : `${target}: met`;
}

function ratioLine(work: string, times: Figures, target?: number): Line {
  const ours = ENGINES.map((engine) =>
    engine in times ? `${ms(times[engine])}, **${rounded(times.peer / times[engine])}×**` : '',
  );
  const met = target ? verdict(`${target}×`, times, (time) => times.peer / time >= target) : '';
  return { cells: [work, ms(times.peer), ...ours, met], figures: { work, unit: 'ms', ...times, target } };
}

function countLine(work: string, counts: Figures, show: (count: number) => string, most?: number): Line {
  const shown = ['peer', ...ENGINES].map((side) => (side in counts ? show(counts[side]) : ''));
  const met = most === undefined ? '' : verdict(`at most ${show(most)}`, counts, (count) => count <= most);
  return { cells: [work, ...shown, met], figures: { work, ...counts, target: most } };
}

/** One after another, since two at once would disturb each other. */
async function each<Item, Result>(items: Item[], measure: (item: Item) => Promise<Result>) {
  const results: Result[] = [];
  for (const item of items) results.push(await measure(item));
  return results;
}

/**
 * A line for each robot.
 * @param targets By robot, or one for all.
 * @param input With `onlyThird`, Talos stands for all, which keeps a whole run short.
 */
function perRobot(
  work: string,
  measurement: string,
  targets: Figures | number,
  { onlyThird = false, ...input }: Record<string, unknown>,
): Row {
  return {
    table: RATIOS,
    measure: (lab) =>
      each(
        lab.options.robot ? [lab.options.robot] : onlyThird ? [lab.robots[2]] : lab.robots,
        async (robot) => {
          const times = await lab.run(measurement, { robots: [robot], ...input });
          return ratioLine(
            `${work}, ${robot}`,
            times,
            typeof targets === 'number' ? targets : targets[robot],
          );
        },
      ),
  };
}

/** One line, for the first robot, whose name takes the place of `$`. */
function firstRobot(work: string, measurement: string, target: number): Row {
  return {
    table: RATIOS,
    async measure(lab) {
      const [robot] = lab.robots;
      return [ratioLine(work.replace('$', robot), await lab.run(measurement, { robots: [robot] }), target)];
    },
  };
}

async function stall(lab: Lab) {
  const robots = lab.robots.slice(0, 2);
  const sides = ['peer', ...lab.engines];
  const load = async (side: string) => {
    const { result, events } = await traced(lab.browser, () => lab.runUnwatched('stall', { robots, side }));
    return { clock: result, cpu: Math.max(...cpuBetween(events, 'tick', 'tick')) };
  };
  const loads = await each(Array(STALL_LOADS).fill(sides), () => each(sides, load));
  const timesBy = (kind: 'clock' | 'cpu') =>
    Object.fromEntries(sides.map((side, i) => [side, median(loads.map((all) => all[i][kind]))]));
  return [
    ratioLine(`Longest stall while ${robots.join(' and ')} load`, timesBy('clock'), 20),
    ratioLine("The same in the main thread's CPU time", timesBy('cpu')),
  ];
}

async function counts(lab: Lab) {
  const [robot] = lab.robots;
  const { one, hundred, allocated } = await lab.run('counts', { robots: [robot] });
  const number = (count: number) => count.toLocaleString('en');
  const geometry = countLine(`Geometry, 100 ${robot}s`, hundred.geometry, bytes);
  const grown = Object.fromEntries(
    lab.engines.map((side) => [side, hundred.geometry[side] - one.geometry[side]]),
  );
  geometry.cells[COUNTS.length - 1] = verdict('that of one', grown, (more) => more === 0);
  return [
    countLine(`Draw calls, one ${robot}`, one.draws, number),
    countLine(`Draw calls, 100 ${robot}s`, hundred.draws, number, 10),
    countLine(`Triangles, 100 ${robot}s, no budget`, hundred.triangles, number),
    countLine(`Geometry, one ${robot}`, one.geometry, bytes),
    geometry,
    countLine(`Allocated to move 100 ${robot}s`, allocated, bytes, 0),
  ];
}

function size(lab: Lab) {
  const kinds = { 'Size of `UrdfSyncher` and an adapter': '{ UrdfSyncher }', 'Size with every export': '*' };
  return each(Object.entries(kinds), async ([work, exported]) => {
    const sizes = await each(lab.engines, async (engine) => [engine, await gzippedSize(exported, engine)]);
    return countLine(work, Object.fromEntries(sizes), (count) => `${(count / 1000).toFixed(1)} kB`, 65_000);
  });
}

function growth(scenes: (lab: Lab) => { name: string; input: object }[]): Row {
  const measure = async (lab: Lab) => {
    const cases = lab.engines.flatMap((engine) => scenes(lab).map((scene) => ({ engine, ...scene })));
    return each(cases, async ({ engine, name, input }) => {
      const figures = await lab.run('growth', { ...input, side: engine });
      const times = ['build', 'longestFrame', 'edit', 'joints', 'idle'].map((key) => ms(figures[key]));
      return { cells: [name, engine, ...times, bytes(figures.heap)], figures: { name, engine, ...figures } };
    });
  };
  return { table: GROWTH, measure };
}

const spread = ({ median, p99, worst }: Figures) => [median, p99, worst].map(ms);

function headset(fedBy: string, overBridge: boolean): Row {
  const measure = (lab: Lab) =>
    each(lab.engines, async (side) => {
      const figures = await lab.run(
        'headset',
        { robots: lab.robots.slice(0, 3), side, overBridge },
        HEADSET_SLOWDOWN,
      );
      const met = `${HEADSET_TARGET_MS} ms: ${figures.p99 <= HEADSET_TARGET_MS ? 'met' : '**missed**'}`;
      return {
        cells: [fedBy, side, ...spread(figures), met, spread(figures.yardstick).join(', ')],
        figures: { fedBy, side, ...figures },
      };
    });
  return { table: HEADSET, measure };
}

/** There is no xacro among the samples that is large enough to stand in for the PR2. */
async function xacro(lab: Lab): Promise<Line[]> {
  if (!DATA) return [];
  const folder = join(DATA, 'xacro/packages');
  const names = readdirSync(join(folder, 'pr2_description'), { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.xacro'))
    .map((name) => `pr2_description/${name}`);
  const sources = Object.fromEntries(
    names.map((name) => [`/${name}`, readFileSync(join(folder, name), 'utf8')]),
  );
  const times = await lab.run('xacro', { sources, main: '/pr2_description/robots/pr2.urdf.xacro' });
  const [work, ratio] = ['The PR2 expanded, files in memory', times.peer / times.ours];
  const met = `${XACRO_TARGET}×: ${ratio >= XACRO_TARGET ? 'met' : '**missed**'}`;
  const cells = [work, ms(times.peer), `${ms(times.ours)}, **${rounded(ratio)}×**`, met];
  return [{ cells, figures: { work, unit: 'ms', ...times, target: XACRO_TARGET } }];
}

export const ROWS: Record<string, Row> = {
  edit: perRobot('One joint origin edited', 'edit', { UR5: 30, Talos: 100, TIAGo: 100 }, { kind: 'origin' }),
  add: perRobot('A link and joint added', 'edit', { Talos: 15 }, { kind: 'add', onlyThird: true }),
  apart: perRobot('Two edits far apart', 'edit', { Talos: 15 }, { kind: 'apart', onlyThird: true }),
  build: perRobot('First build, meshes cached', 'build', 1.5, { copy: false }),
  beside: perRobot('First build, meshes in use', 'build', 1.5, { meshesInUse: true }),
  copy: perRobot('A further copy', 'build', 5, { copy: true }),
  clone: perRobot(
    'A further copy, beside `clone()`',
    'build',
    {},
    { copy: true, clone: true, onlyThird: true },
  ),
  decode: firstRobot('Meshes of $ from bytes, no worker', 'decode', 3),
  stall: { table: RATIOS, measure: stall },
  joints: firstRobot('All joints of 100 $s', 'joints', 2),
  state: firstRobot('An unchanged state of 100 $s, beside parsing it twice', 'state', 5),
  xacro: { table: XACRO, measure: xacro },
  counts: { table: COUNTS, measure: counts },
  size: { table: COUNTS, measure: size },
  links: growth(() =>
    [100, 1000, 10_000].map((links) => ({ name: `${rounded(links)} links`, input: { links } })),
  ),
  instances: growth(({ robots: [robot] }) =>
    [10, 100, 1000].map((copies) => ({
      name: `${rounded(copies)} ${robot}s`,
      input: { robots: [robot], copies },
    })),
  ),
  headset: headset('Calls', false),
  bridge: headset('rosbridge', true),
};

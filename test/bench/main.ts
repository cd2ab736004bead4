/* npm run bench [-- rows…] [--profile] [--only Three|Babylon] [--robot Talos] */
import { writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { format } from 'prettier';
import { Lab } from './Lab.js';
import { ROWS, type Table } from './rows.js';

const RESULTS = 'test/bench/results.json';

export async function main(args: string[]) {
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: { profile: { type: 'boolean' }, only: { type: 'string' }, robot: { type: 'string' } },
  });
  const unknown = positionals.filter((name) => !Object.hasOwn(ROWS, name));
  if (unknown.length > 0)
    throw new Error(`There is no row "${unknown}". Use ${Object.keys(ROWS).join(', ')}.`);

  const lab = await Lab.open(values);
  const machine = `${cpus().length} cores of ${cpus()[0].model.trim()}, Chromium ${lab.browser.version()}`;
  const tables = new Map<Table, string[][]>();
  const figures: Record<string, unknown> = {};
  try {
    for (const name of positionals.length > 0 ? positionals : Object.keys(ROWS)) {
      console.error(`Measuring ${name}…`);
      const { table, measure } = ROWS[name];
      const lines = await measure(lab);
      for (const { cells } of lines) console.error(`  ${cells.join(' | ')}`);
      figures[name] = lines.map((line) => line.figures);
      tables.set(table, [...(tables.get(table) ?? []), ...lines.map(({ cells }) => cells)]);
    }
  } finally {
    await lab.close();
  }
  const markdown = [...tables].map(([head, lines]) =>
    [head, head.map(() => '---'), ...lines].map((cells) => `| ${cells.join(' | ')} |`).join('\n'),
  );
  console.log(await format([`${machine}.`, ...markdown].join('\n\n'), { parser: 'markdown' }));
  writeFileSync(RESULTS, JSON.stringify({ machine, date: new Date(), figures }, null, 2));
  console.error(`The figures are in ${RESULTS}.`);
}

import { readFile } from 'node:fs/promises';
import { resolve } from 'node:path';
import { Panels, UrdfSyncher, type MeshDecoder, type Problem } from 'urdf-sync';
import { blankAdapter } from './blankAdapter.js';
import { AssetFinder } from './files/AssetFinder.js';
import { fileAddressOf } from './files/searchPaths.js';
import { readUrdf } from './files/readUrdf.js';
import type { XacroArguments } from './files/XacroFile.js';
import { describeProblem, say, tally, UsageError, type Finding } from './terminal.js';

const NOT_FETCHED = 'It is on the web, which this check does not reach.';

/** Only an engine decodes glTF, so it is enough here that the file is there. */
const present: MeshDecoder = () => ({ parts: [{ positions: Float32Array.of(0, 0, 0, 1, 0, 0, 0, 1, 0) }] });

/** Prints what a viewer would report of each file. Resolves with whether none has an error. */
export async function check(
  files: readonly string[],
  args: XacroArguments,
  packages: readonly string[] = [],
): Promise<boolean> {
  const finder = new AssetFinder(packages);
  const counts = { error: 0, warning: 0 };
  for (const file of files) {
    const problems = await problemsOf(file, finder, args);
    problems.sort(
      (a, b) =>
        (a.file ?? '').localeCompare(b.file ?? '') ||
        (a.line ?? 0) - (b.line ?? 0) ||
        (a.column ?? 0) - (b.column ?? 0),
    );
    for (const problem of problems) {
      counts[problem.severity]++;
      say(...describeProblem(file, problem));
    }
    // The next file may have a different package of the same name.
    finder.forget(file);
  }
  say(`${tally(files.length, 'file')}, ${tally(counts.error, 'error')}, ${tally(counts.warning, 'warning')}`);
  return counts.error === 0;
}

async function problemsOf(file: string, finder: AssetFinder, args: XacroArguments): Promise<Finding[]> {
  const read = await readUrdf(file, finder, args).catch((error: unknown) => {
    if (error instanceof UsageError) return error;
    throw error;
  });
  if (read instanceof UsageError)
    return [{ code: 'invalid-argument', severity: 'error', message: read.message }];
  if (!read.model || !read.bytes) return [...read.findings];

  finder.learnFrom(file, read.model);
  const syncher = new UrdfSyncher(blankAdapter, {
    worker: false,
    decoders: { gltf: present, glb: present },
    loadAsset: (address) => load(finder, address),
  });
  const problems = new Map<string, Problem>();
  syncher.on('problem', (problem) => problems.set(problem.message, problem));
  // A `Panels` is needed to report bad settings in a <tooltip>.
  new Panels(syncher);
  syncher.setAppearance(file, { collisions: true });
  syncher.synchUrdf(file, read.bytes, { baseUrl: fileAddressOf(resolve(file)) });
  await syncher.settled();
  syncher.dispose();
  const found = [...problems.values()].map((problem): Finding =>
    problem.message.endsWith(NOT_FETCHED) ? { ...problem, severity: 'warning' } : problem,
  );
  return [...read.findings, ...found.map((finding) => read.xacro?.trace(finding) ?? finding)];
}

async function load(finder: AssetFinder, address: string): Promise<Uint8Array> {
  if (address.startsWith('data:')) return new Uint8Array(await (await fetch(address)).arrayBuffer());
  if (/^https?:/i.test(address)) throw new Error(NOT_FETCHED);
  const path = await finder.find(address);
  if (path) return readFile(path);
  throw new Error(finder.explainMiss(address));
}

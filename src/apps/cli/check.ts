import { AssetFinder } from './files/AssetFinder.js';
import { diagnose } from './files/diagnose.js';
import { readUrdf } from './files/readUrdf.js';
import type { XacroArguments } from './files/XacroFile.js';
import { describeProblem, say, tally, UsageError, type Finding } from './terminal.js';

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
  return [...read.findings, ...(await diagnose(file, read, finder))];
}

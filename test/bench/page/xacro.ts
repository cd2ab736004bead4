import { expandXacro } from 'urdf-sync/xacro';
import { XacroParser } from 'xacro-parser';
import { check, compare, fresh } from './timing.js';

/** Both sides start from files in memory, keep nothing between runs, and end with what their own loader takes. */
export async function xacro({ sources, main }: { sources: Record<string, string>; main: string }) {
  const bytes = new Map(
    Object.entries(sources).map(([path, text]) => [path, new TextEncoder().encode(text)]),
  );
  const texts = new Map(Object.entries(sources).map(([path, text]) => [path, fresh(text)]));
  const linkCounts = new Set<number>();
  const trial =
    <Result>(expand: () => Promise<Result>, documentOf: (result: Result) => Document) =>
    async () => {
      const started = performance.now();
      const result = await expand();
      const ms = performance.now() - started;
      linkCounts.add(documentOf(result).querySelectorAll('robot > link').length);
      return ms;
    };
  const times = await compare({
    peer: trial(
      () =>
        Object.assign(new XacroParser(), {
          rospackCommands: { find: (name: string) => `/${name}` },
          getFileContents: async (path: string) => texts.get(path)!,
        }).parse(texts.get(main)!),
      (document) => document,
    ),
    ours: trial(
      () => expandXacro(main, { packages: '/', loadAsset: async (path) => bytes.get(path)! }),
      ({ urdf }) => new DOMParser().parseFromString(urdf, 'text/xml'),
    ),
  });
  check(linkCounts.size === 1 && !linkCounts.has(0), 'both sides made the same links');
  return times;
}

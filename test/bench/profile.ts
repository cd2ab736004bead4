const MAX_LINES = Number(process.env.PROFILE_LINES ?? 40);
const SLOWEST_SHARE = 0.01;
const OURS = /^(timed|decodeBuiltIn)/;
const COLLECTOR = '(garbage collector)';

/** A stretch of time in the library: under a `timed…` or in a decoder. Each sample is the names on its stack. */
interface Stretch {
  samples: string[][];
  micros: number;
}

/** Prints the functions in which most of the library's time went: in all, and in its slowest calls or frames. */
export function printProfile(title: string, profile: any) {
  const stretches = stretchesOf(profile).sort((a, b) => b.micros - a.micros);
  printShares(title, stretches);
  const slowest = stretches.slice(0, Math.floor(SLOWEST_SHARE * stretches.length));
  if (slowest.length > 0)
    printShares(`${title}, its slowest ${slowest.length} of ${stretches.length}`, slowest);
}

function stretchesOf({ nodes, samples, timeDeltas }: any) {
  const byId = new Map<number, any>(nodes.map((node: any) => [node.id, node]));
  const stacks = new Map<number, string[]>();
  const visit = ({ id, callFrame, children = [] }: any, above: string[]) => {
    const name = callFrame.functionName || `in ${above.at(-1)}`;
    const stack = above.length > 0 || OURS.test(name) ? [...above, name] : above;
    stacks.set(id, stack);
    for (const child of children) visit(byId.get(child), stack);
  };
  visit(nodes[0], []);

  const stretches: Stretch[] = [];
  let open: Stretch | undefined;
  samples.forEach((id: number, i: number) => {
    // V8 gives these no stack. They belong to whatever they interrupt.
    const name = byId.get(id).callFrame.functionName;
    const stack = open && name === COLLECTOR ? [COLLECTOR] : stacks.get(id)!;
    if (stack.length === 0) return void (open = name === '(program)' ? open : undefined);
    if (!open) stretches.push((open = { samples: [], micros: 0 }));
    open.samples.push(stack);
    open.micros += timeDeltas[i];
  });
  return stretches;
}

function printShares(title: string, stretches: Stretch[]) {
  const samples = stretches.flatMap((stretch) => stretch.samples);
  const counts = new Map<string, { own: number; all: number }>();
  for (const stack of samples) {
    for (const name of new Set(stack)) {
      const { own, all } = counts.get(name) ?? { own: 0, all: 0 };
      counts.set(name, { own: own + Number(name === stack.at(-1)), all: all + 1 });
    }
  }
  const share = (count: number) => `${((100 * count) / samples.length).toFixed(1)}%`.padStart(7);
  console.error(`\n${title}: ${samples.length} samples\n    all    own`);
  for (const [name, { own, all }] of [...counts].sort(([, a], [, b]) => b.all - a.all).slice(0, MAX_LINES))
    console.error(`${share(all)}${share(own)}  ${name}`);
}

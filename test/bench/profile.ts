const MOST_LINES = Number(process.env.PROFILE_LINES ?? 40);

/** Prints the functions in which most time went, of that spent in the library: under a `timed…` or in a decoder. */
export function printProfile(title: string, { nodes }: { nodes: any[] }) {
  const byId = new Map(nodes.map((node) => [node.id, node]));
  const samples = new Map<string, { own: number; all: number }>();
  const visit = (node: any, path: string[]): number => {
    const name = node.callFrame.functionName || `in ${path.at(-1)}`;
    const inside = path.length > 0 || /^(timed|decodeBuiltIn)/.test(name);
    const own = inside ? node.hitCount : 0;
    let all = own;
    for (const child of node.children ?? []) all += visit(byId.get(child), inside ? [...path, name] : path);
    const sum = samples.get(name) ?? { own: 0, all: 0 };
    if (inside) samples.set(name, { own: sum.own + own, all: sum.all + (path.includes(name) ? 0 : all) });
    return all;
  };
  const total = visit(nodes[0], []);
  const share = (count: number) => `${((100 * count) / total).toFixed(1)}%`.padStart(7);
  console.error(`\n${title}: ${total} samples\n    all    own`);
  for (const [name, { own, all }] of [...samples].sort(([, a], [, b]) => b.all - a.all).slice(0, MOST_LINES))
    console.error(`${share(all)}${share(own)}  ${name}`);
}

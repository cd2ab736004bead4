/* Edited descriptions, joint values and states to measure with. */
import { parseUrdf } from 'urdf-sync';
import { check, fresh } from './timing.js';

const PLACEHOLDER = '@value@';

export interface Edited {
  text: string;
  /** The links that must now be at this x in their parent's frame. */
  links: string[];
  x: number;
}

/** Gives a maker of new texts, each a fresh string with a value that no earlier one had. */
export function editor(text: string, kind: 'origin' | 'apart' | 'add'): () => Edited {
  const model = parseUrdf(text);
  const joints = [...model.joints.values()].filter(
    ({ type }) => type === 'revolute' || type === 'continuous',
  );
  const middle = joints[joints.length >> 1];
  const chosen = { origin: [middle], apart: [joints[0], joints.at(-1)!], add: [] }[kind];
  let template = text;
  for (const { name } of chosen) {
    const originOf = new RegExp(
      `(<joint(?=[^>]*\\sname="${name}")[^>]*\\stype=(?:(?!</joint>)[^])*?<origin[^>]*xyz=")\\s*[^\\s"]+`,
      'g',
    );
    template = template.replace(originOf, `$1${PLACEHOLDER}`);
  }
  if (kind === 'add') {
    const ends = `<parent link="${middle.child}"/><child link="added ${PLACEHOLDER}"/>`;
    const visual = '<visual><geometry><box size="0.1 0.1 0.1"/></geometry></visual>';
    template = text.replace(
      '</robot>',
      `<link name="added ${PLACEHOLDER}">${visual}</link>
      <joint name="mount ${PLACEHOLDER}" type="fixed">${ends}<origin xyz="${PLACEHOLDER} 0 0"/></joint></robot>`,
    );
  }
  check(template !== text, 'the text can be edited');
  let edits = 0;
  return () => {
    const x = ++edits / 1e6;
    const links = kind === 'add' ? [`added ${x}`] : chosen.map(({ child }) => child);
    return { text: fresh(template.replaceAll(PLACEHOLDER, String(x))), links, x };
  };
}

/** Gives a maker of values for every joint that can move. They differ from one step to the next, and lie within the limits. */
export function poser(text: string): (step: number) => Record<string, number> {
  const joints = [...parseUrdf(text).joints.values()].filter(({ type, mimic }) => type !== 'fixed' && !mimic);
  return (step) =>
    Object.fromEntries(
      joints.map(({ name, limit }, i) => {
        const [lower, upper] = limit && limit.lower < limit.upper ? [limit.lower, limit.upper] : [-3, 3];
        return [name, lower + (upper - lower) * (0.5 + 0.1 * Math.sin(step / 50 + i))];
      }),
    );
}

/** A binary tree of links, each with a box and a joint that turns. */
export function manyLinks(count: number) {
  const parts = Array.from({ length: count }, (_, i) => {
    const link = `<link name="l${i}"><visual><geometry><box size="0.1 0.1 0.1"/></geometry></visual></link>`;
    const ends = `<parent link="l${(i - 1) >> 1}"/><child link="l${i}"/>`;
    return i === 0
      ? link
      : `${link}\n<joint name="j${i}" type="continuous">${ends}<origin xyz="0.2 0 0"/></joint>`;
  });
  return `<robot name="tree">\n${parts.join('\n')}\n</robot>`;
}

/** What an instance manager publishes: it holds each robot's first text beside its present one. */
export function stateMessage(texts: string[], firstTexts = texts) {
  const data = texts.map((text, id) => ({
    inst: { inst_id: id, running: true, urdf_dyn: text },
    comp: { pretty_name: `Robot ${id}`, urdf_stat: firstTexts[id] },
  }));
  return { data: JSON.stringify({ data }) };
}

import type { Joint, UrdfModel } from 'urdf-sync';
import { element } from './dom.js';

const MAX_LISTED = 500;
const INDENT_PX = 8;
const MAX_INDENT = 14;

/** @param point Gets the link under the mouse, or none. */
export function linkTree(model: UrdfModel, point: (link: string | undefined) => void): HTMLElement {
  const below = new Map<string, Joint[]>();
  for (const joint of model.joints.values()) {
    if (!below.has(joint.parent)) below.set(joint.parent, []);
    below.get(joint.parent)!.unshift(joint);
  }
  const list = element('ul', { className: 'links', onpointerleave: () => point(undefined) });
  const waiting: { link: string; depth: number; joint?: Joint }[] = [{ link: model.root, depth: 0 }];
  while (waiting.length > 0 && list.children.length < MAX_LISTED) {
    const { link, depth, joint } = waiting.pop()!;
    const kind = joint && joint.type !== 'fixed' ? element('span', {}, ` ${joint.type}`) : '';
    const title = joint ? `${link}, on the joint ${joint.name}` : link;
    const item = element('li', { className: 'name', title, ariaLevel: String(depth + 1) }, link, kind);
    item.onpointerenter = () => point(link);
    item.style.paddingLeft = `${4 + INDENT_PX * Math.min(depth, MAX_INDENT)}px`;
    list.append(item);
    for (const next of below.get(link) ?? [])
      waiting.push({ link: next.child, depth: depth + 1, joint: next });
  }
  const unlisted = model.links.size - list.children.length;
  if (unlisted > 0) list.append(element('li', { className: 'quiet' }, `And ${unlisted} more.`));
  return list;
}

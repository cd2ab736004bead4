/* Refuses a large text that is over a limit by scanning it, which takes a small part of the time of parsing it. */
import { isEndTag, nextTagInside, scanElement, XmlError, type StartTag } from '../../base/text/scanXml.js';
import { decodeEntities } from '../../base/text/entities.js';
import { tooLongAChain, tooManyLinks, type UrdfLimits } from '../model/limits.js';
import { timeToPause, type Steps } from '../../base/steps.js';

const ATTRIBUTE = /\s*([^\s=<>/"']+)\s*=\s*(?:"([^"]*)"|'([^']*)')/y;

/** Gives where each child of `<robot>` ends, so that none is scanned twice. */
export function* prescan(text: string, robot: StartTag, limits: UrdfLimits): Steps<number[]> {
  const ends: number[] = [];
  const links: number[] = [];
  const joints: [parent: number, child: number][] = [];
  let [parent, child] = [0, 0];
  const noteEnd = ({ name, start }: StartTag): void => {
    if (name === 'parent') parent ||= start;
    else if (name === 'child') child ||= start;
  };
  for (let at = nextTagInside(text, robot.end, robot); !isEndTag(text, at);) {
    parent = child = 0;
    const end = scanElement(text, at, 1, limits.xmlDepth, noteEnd);
    const head = text.slice(at, at + 7);
    if (/^<link[\s/>]/.test(head) && links.push(at) > limits.links)
      throw new XmlError(tooManyLinks(limits.links), at, 'limit-exceeded');
    if (parent && child && /^<joint\s/.test(head)) joints.push([parent, child]);
    at = nextTagInside(text, end, robot);
    if (ends.push(end) % 16 === 0) yield;
  }
  if (links.length > limits.chainLength) yield* checkChains(text, links, joints, limits.chainLength);
  return ends;
}

/** Throws if a chain of links is too long. Links that form no tree are passed over, since `buildTree` explains those. */
function* checkChains(text: string, links: number[], joints: [number, number][], maxLength: number): Steps {
  const childrenOf = new Map<string, string[]>();
  const carried = new Set<string>();
  for (const [parentTag, childTag] of joints) {
    const parent = written(text, parentTag + '<parent'.length, 'link');
    const child = written(text, childTag + '<child'.length, 'link');
    if (carried.has(child)) return;
    if (!childrenOf.get(parent)?.push(child)) childrenOf.set(parent, [child]);
    if (timeToPause(carried.add(child).size)) yield;
  }
  let [level, tip, depth] = [[...childrenOf.keys()].filter((name) => !carried.has(name)), '', 0];
  for (; level.length > 0; level = level.flatMap((name) => childrenOf.get(name) ?? [])) {
    tip = level[level.length - 1];
    if (timeToPause(depth++) || level.length > 256) yield;
  }
  const at = depth > maxLength && links.find((link) => written(text, link + '<link'.length, 'name') === tip);
  if (at) throw new XmlError(tooLongAChain(tip, maxLength), at, 'limit-exceeded');
}

function written(text: string, afterTagName: number, attribute: string): string {
  ATTRIBUTE.lastIndex = afterTagName;
  for (let found = ATTRIBUTE.exec(text); found; found = ATTRIBUTE.exec(text))
    if (found[1] === attribute) return decodeEntities(found[2] ?? found[3]);
  return '';
}

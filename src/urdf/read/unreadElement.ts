import { readXml } from '../../base/text/readXml.js';
import type { XmlElement } from '../../base/text/xml.js';
import { deepFreeze } from '../model/immutable.js';

const SOURCE = Symbol('source');

interface Unread {
  readonly [SOURCE]: string;
}

const readSoFar = new WeakMap<Unread, XmlElement>();

function fieldOnFirstUse(field: keyof XmlElement): PropertyDescriptor {
  return {
    enumerable: true,
    get(this: Unread): unknown {
      if (!readSoFar.has(this)) readSoFar.set(this, deepFreeze(readXml(this[SOURCE])));
      return readSoFar.get(this)![field];
    },
  };
}

/** All elements share these getters. With getters of its own, each element would take ten times the memory. */
const FIELDS = {
  attributes: fieldOnFirstUse('attributes'),
  children: fieldOnFirstUse('children'),
  text: fieldOnFirstUse('text'),
};

/** Much of a real file is `gazebo` and `transmission`, which few apps look at: these are read on first use. */
export function unreadElement(tag: string, source: string): XmlElement {
  const element = Object.defineProperty({ tag }, SOURCE, { value: source });
  return Object.freeze(Object.defineProperties(element, FIELDS)) as XmlElement;
}

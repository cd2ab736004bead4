import { childOf, type XmlElement } from '../../base/text/xml.js';
import { AttributeReader } from './AttributeReader.js';
import type { Origin } from '../model/model.js';

/** Where an attached-data tag such as `<tooltip>` belongs. */
export interface TagPlace {
  readonly name: string;
  /** The name of a link, or of a joint, which stands for its child link. */
  readonly parent: string;
  readonly origin: Origin;
}

/** @throws ElementError if the tag has no name, no parent or a bad origin. */
export function readTag(element: XmlElement): TagPlace {
  const read = new AttributeReader(element);
  const name = read.requiredText(element, 'name');
  const written = childOf(element, 'parent');
  const parent =
    read.text(written, 'link') ||
    read.text(written, 'name') ||
    read.text(written, 'joint') ||
    read.refuse('invalid-element', element, 'there is no parent. Add <parent link="…"/>.');
  return { name, parent, origin: read.origin(element) };
}

import { messageOf } from '../../base/text/messages.js';
import { writeXml } from '../../base/text/writeXml.js';
import type { XmlElement } from '../../base/text/xml.js';
import { assemble, type Description } from '../read/assemble.js';
import { EntryError, readEntry, type Entry } from '../read/entry.js';
import { deepEqual, deepFreeze } from '../model/immutable.js';
import type { UrdfLimits } from '../model/limits.js';
import type { UrdfContent } from '../model/model.js';
import { Outline } from '../read/Outline.js';
import { jointElement, linkElement, materialElement } from './serializeUrdf.js';
import type { Steps } from '../../base/steps.js';
import { UrdfError } from '../model/UrdfError.js';

/**
 * Makes a checked model of content that was put together in code. Each element that `base` does not hold is
 * written as XML and read back, so that it passes the very checks, and gets the very defaults, that a file does.
 */
export function* adoptContent(
  content: UrdfContent,
  limits: UrdfLimits,
  base?: Description,
): Steps<Description> {
  const checked = new Map<object, Entry>(base?.outline.entries.map((entry) => [entry.value, entry]));
  const outline = new Outline();
  function* adopt<T extends object>(values: Iterable<T>, toElement: (value: T) => XmlElement): Steps {
    for (const value of values) {
      outline.add(checked.get(value) ?? check(value, toElement(value)));
      yield;
    }
  }
  try {
    yield* adopt(content.materials.values(), materialElement);
    yield* adopt(content.links.values(), linkElement);
    yield* adopt(content.joints.values(), jointElement);
    yield* adopt(content.extensions, (element) => element);
  } catch (error) {
    if (error instanceof EntryError) throw new UrdfError(error.diagnostic.code, error.message);
    throw new UrdfError(
      'invalid-element',
      `This does not have the shape of a URDF model: ${messageOf(error)}`,
    );
  }
  return yield* assemble({ name: content.name, attributes: { ...content.attributes } }, outline, limits);
}

function check(value: object, element: XmlElement): Entry {
  const entry = readEntry(writeXml(element));
  // Keeps the edited object if reading it back changed nothing, since it shares its untouched parts with the old model.
  const keep = Object.isFrozen(value) && deepEqual(entry.value, value);
  return keep ? ({ ...entry, value: deepFreeze(value) } as Entry) : entry;
}

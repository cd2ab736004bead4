import { asBytes, decodeText } from '../../base/text/decodeText.js';
import { quote } from '../../base/text/messages.js';
import { readXml } from '../../base/text/readXml.js';
import {
  isEndTag,
  nextTag,
  nextTagInside,
  scanElement,
  scanEndTag,
  scanStartTag,
  XmlError,
  type StartTag,
} from '../../base/text/scanXml.js';
import { amend } from './amend.js';
import { assemble, type Description } from './assemble.js';
import { EntryError, readEntry, type Entry } from './entry.js';
import { EntryReuse } from './EntryReuse.js';
import {
  checkMarkup,
  checkSize,
  DEFAULT_URDF_LIMITS,
  tooManyLinks,
  withDefaults,
  type UrdfLimits,
} from '../model/limits.js';
import type { UrdfModel } from '../model/model.js';
import { Outline } from './Outline.js';
import { runToEnd, type Steps } from '../../base/steps.js';
import { prescan } from './prescan.js';
import { UrdfError, type UrdfWarning } from '../model/UrdfError.js';

/** Once this much new text has been scanned, the whole file is checked against the limits before parsing goes on. */
const MIN_PRESCAN_LENGTH = 256 * 1024;

export interface ParseOptions {
  readonly limits?: Partial<UrdfLimits>;
}

/**
 * Reads a robot description. Bytes are decoded by their byte-order mark or XML declaration.
 * @throws {@link UrdfError} if the description cannot be used.
 */
export function parseUrdf(
  source: string | ArrayBuffer | ArrayBufferView,
  options: ParseOptions = {},
): UrdfModel {
  const limits = withDefaults(DEFAULT_URDF_LIMITS, options.limits);
  const { text, warnings } = textOf(source, limits);
  return runToEnd(parseInSteps(text, limits, undefined, warnings)).model;
}

export function textOf(source: unknown, limits: UrdfLimits): { text: string; warnings: UrdfWarning[] } {
  const input = typeof source === 'string' ? source : asBytes(source);
  if (input === undefined) {
    const kind = source === null ? 'null' : typeof source;
    throw new UrdfError('not-urdf', `Expected a URDF as text or bytes, but got ${kind}.`);
  }
  checkSize(input, limits);
  if (typeof input === 'string') return { text: input, warnings: [] };
  const { text, guessed } = decodeText(input);
  const message =
    'The file is not in the encoding that it claims, and was read as Windows-1252. Save it as UTF-8.';
  return { text, warnings: guessed ? [{ code: 'guessed-encoding', message }] : [] };
}

/**
 * The one path from text to model. With a `previous` description, only the children of `<robot>` whose text is
 * new are scanned and parsed, and the model shares all others with it.
 */
export function* parseInSteps(
  text: string,
  limits: UrdfLimits,
  previous?: Description,
  warnings: UrdfWarning[] = [],
): Steps<Description> {
  yield* checkMarkup(text, limits);
  const outline = new Outline(text);
  try {
    const robot = findRobot(text, outline);
    const end = robot.selfClosing ? robot.end : yield* readChildren(text, robot, outline, limits, previous);
    const stray = nextTag(text, end);
    if (stray < text.length) {
      const message = 'What follows </robot> is ignored. Move it inside, or remove it.';
      warnings.push({ code: 'ignored-content', message, ...outline.positionAt(stray) });
    }
    outline.robotTag = text.slice(robot.start, robot.end - (robot.selfClosing ? 2 : 1));
    if (previous?.outline.robotTag === outline.robotTag) {
      const amended = warnings.length === 0 && amend(previous, outline);
      return amended || (yield* assemble(previous.model, outline, limits, warnings));
    }
    // The joined string is a copy, so the robot's name does not keep the whole text alive.
    const { name = '', ...attributes } = readXml(`${outline.robotTag}/>`).attributes;
    return yield* assemble({ name, attributes }, outline, limits, warnings);
  } catch (error) {
    throw error instanceof XmlError
      ? new UrdfError(error.code, error.message, outline.positionAt(error.offset))
      : error;
  }
}

function findRobot(text: string, outline: Outline): StartTag {
  outline.robotOffset = nextTag(text, 0);
  if (outline.robotOffset === text.length) {
    const found = text.trim()
      ? `has no <robot>. It starts with ${quote(text.trim().slice(0, 60))}`
      : 'is empty';
    throw new UrdfError(
      'not-urdf',
      `The text ${found}. Give the content of a URDF file.`,
      outline.positionAt(0),
    );
  }
  const tag = /^<html/i.test(text.substr(outline.robotOffset, 5))
    ? undefined
    : scanStartTag(text, outline.robotOffset);
  if (tag?.name === 'robot') return tag;
  const cure = tag ? 'Give a URDF file.' : 'This is a web page: check the address that it came from.';
  throw outline.error('not-urdf', `The text starts with <${tag?.name ?? 'html'}> and not <robot>. ${cure}`);
}

/** Fills the outline, and gives the offset after `</robot>`. */
function* readChildren(
  text: string,
  robot: StartTag,
  outline: Outline,
  limits: UrdfLimits,
  previous: Description | undefined,
): Steps<number> {
  const reuse = new EntryReuse(previous?.outline ?? new Outline());
  const { entries, offsets } = outline;
  let links = 0;
  let scanned = 0;
  let ends: number[] | undefined;
  let at = nextTagInside(text, robot.end, robot);
  while (!isEndTag(text, at)) {
    let index = entries.length;
    if (!reuse.addExpected(outline, text, at)) {
      const source = text.slice(at, ends?.[index] ?? scanElement(text, at, 1, limits.xmlDepth));
      if ((scanned += source.length) > MIN_PRESCAN_LENGTH) ends ??= yield* prescan(text, robot, limits);
      outline.add(reuse.find(source) ?? readEntryAt(source, at, outline), at);
    }
    for (; index < entries.length; index++) {
      if (entries[index].kind === 'link' && ++links > limits.links)
        throw new UrdfError('limit-exceeded', tooManyLinks(limits.links), outline.positionInEntry(index));
    }
    at = nextTagInside(text, offsets[index - 1] + entries[index - 1].source.length, robot);
    yield;
  }
  return scanEndTag(text, at, robot);
}

function readEntryAt(source: string, offset: number, outline: Outline): Entry {
  try {
    return readEntry(source);
  } catch (error) {
    if (!(error instanceof EntryError)) throw error;
    throw new UrdfError(
      error.diagnostic.code,
      error.message,
      outline.positionAt(offset + error.diagnostic.offset),
    );
  }
}

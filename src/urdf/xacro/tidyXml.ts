/*
 * Prepares a file for the XML library, which reads a broken or cut-off file without complaint, takes a quote in
 * `<?…?>` for the start of a string, and spends half its time on the indentation.
 */
import { isEndTag, nextTag, scanElement, skipNonElement, XmlError } from '../../base/text/scanXml.js';
import { spend } from './budget.js';
import { Fault } from './Fault.js';
import type { SourceFile } from './nodes.js';

export const MAX_XML_DEPTH = 100;
export const STEPS_PER_MARKUP = 40;
export const COMMENT_SWITCH = 'xacro:eval-comments';

/** Comments that stand right before such a directive are about the xacro, and are left out of the URDF. */
const TAKES_COMMENTS = /<xacro:(?!(?:insert_block|element|attribute)[\s/>])/y;
const BLANK = /\s*/y;

export interface TidyXml {
  /** The root element, well formed, without what the result does not keep. */
  readonly xml: string;
  /** Where each start tag is in the file, in their order. */
  readonly offsets: readonly number[];
}

export function tidyXml(file: SourceFile): TidyXml {
  const { text } = file;
  const offsets: number[] = [];
  let xml = '';
  try {
    let from = nextTag(text, 0);
    if (from === text.length) throw new XmlError('There is no XML in this file. Check its name.', 0);
    scanElement(text, from, 0, MAX_XML_DEPTH, undefined, (start, end) => {
      if (!isEndTag(text, start)) offsets.push(start);
      xml += isBlank(text, from, start)
        ? text.slice(start, end)
        : keptOf(text, from, start) + text.slice(start, end);
      from = end;
    });
    const after = nextTag(text, from);
    if (after < text.length) throw new XmlError('A tag follows the root element. Move it inside.', after);
    return { xml, offsets };
  } catch (error) {
    if (!(error instanceof XmlError)) throw error;
    const tooDeep = `The XML is nested more than ${MAX_XML_DEPTH} deep. Flatten it.`;
    const fault = new Fault(error.code === 'limit-exceeded' ? tooDeep : error.message, error.code);
    throw fault.at({ file, offset: error.offset });
  }
}

function isBlank(text: string, from: number, to: number): boolean {
  BLANK.lastIndex = from;
  return BLANK.test(text) && BLANK.lastIndex >= to;
}

/** What is kept of the text, comments and CDATA between two tags. */
function keptOf(text: string, from: number, to: number): string {
  let kept = '';
  /** The comments since the last text or empty line. */
  let comments = '';
  for (let at = from, end; at < to; at = end) {
    spend(STEPS_PER_MARKUP / 2);
    const isText = text[at] !== '<';
    end = isText ? text.indexOf('<', at) : skipNonElement(text, at);
    const piece = text.slice(at, end);
    const isSpace = isText && isBlank(text, at, end);
    if (piece.startsWith('<!--') && !piece.includes(COMMENT_SWITCH)) comments += piece;
    else if (!isSpace || /\n.*\n/.test(piece)) {
      kept += isSpace || /^<(\?|!d)/i.test(piece) ? comments : comments + piece;
      comments = '';
    }
  }
  TAKES_COMMENTS.lastIndex = to;
  return TAKES_COMMENTS.test(text) ? kept : kept + comments;
}

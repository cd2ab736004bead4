import { isEndTag, scanStartTag, skipAside } from './scanXml.js';

export const LONGEST_RUN = 256 * 1024;
/** Longer than any entity. */
const REACH = 32;

/**
 * Puts an empty CDATA section into the text of a checked element now and then, which changes no meaning.
 * fast-xml-parser gathers text a letter at a time, at 32 bytes for each, until it meets such a section or a tag.
 */
export function breakUpText(source: string): string {
  const pieces: string[] = [];
  let kept = 0;
  for (let at = 0; at >= 0;) {
    let from = skipAside(source, at);
    if (from === at) from = isEndTag(source, at) ? source.indexOf('>', at) + 1 : scanStartTag(source, at).end;
    at = source.indexOf('<', from);
    while (kept + LONGEST_RUN <= at) {
      const start = Math.max(from, kept + LONGEST_RUN);
      // Not inside an entity, a number or a CRLF.
      const cut = start + source.slice(start, Math.min(at, start + REACH)).search(/[ \t\r&]|(?<=[^\r])\n|$/);
      pieces.push(source.slice(kept, cut));
      kept = cut;
    }
  }
  return [...pieces, source.slice(kept)].join('<![CDATA[]]>');
}

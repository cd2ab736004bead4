/** Of the memory that a parsed text takes, most goes by its tags and attributes. This many fit a heap of 512 MB. */
export const MAX_MARKUP = 1_200_000;

/** Counts start tags and attributes without parsing, so those inside a comment count too. */
export function countMarkup(text: string, from = 0, to = text.length): number {
  let count = 0;
  for (let at = from; at < to; at++) {
    const code = text.charCodeAt(at);
    if (code !== 0x3c && code !== 0x3d) continue;
    // End tags, comments and rows of "=" take no memory.
    if (!(code === 0x3c ? '/!' : '=').includes(text[at + 1])) count++;
  }
  return count;
}

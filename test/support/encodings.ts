/* A text as editors and shells save it. */
const MARK = '\ufeff';
const utf16 = (text: string) => Buffer.from(text, 'utf16le');
const utf32 = (text: string) => Buffer.from(Uint32Array.from([...text], (one) => one.codePointAt(0)!).buffer);

export const ENCODINGS: Record<string, (text: string) => Buffer> = {
  'UTF-8 with a mark': (text) => Buffer.from(MARK + text),
  'UTF-8 with CRLF': (text) => Buffer.from(text.replaceAll('\n', '\r\n')),
  'UTF-8 with CR': (text) => Buffer.from(text.replaceAll('\n', '\r')),
  'UTF-8 with no last line end': (text) => Buffer.from(text.trimEnd()),
  'UTF-16 LE': (text) => utf16(MARK + text.replaceAll('\n', '\r\n')),
  'UTF-16 BE': (text) => utf16(MARK + text).swap16(),
  'UTF-16 BE with no mark': (text) => utf16(text).swap16(),
  'UTF-32 LE': (text) => utf32(MARK + text),
  'UTF-32 BE': (text) => utf32(MARK + text).swap32(),
  // Š is one of the few letters in which it differs from Latin-1.
  'Windows-1252': (text) => Buffer.from(text.replaceAll('Š', '\x8a'), 'latin1'),
};

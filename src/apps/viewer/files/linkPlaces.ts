import type { TextPosition } from 'urdf-sync';

const MARKUP = /<!--[^]*?-->|<!\[CDATA\[[^]*?\]\]>|<[?!][^>]*>|<\/[^>]*>|<(?:[^>"']|"[^"]*"|'[^']*')*>/g;

/** Where a link starts in a URDF that has been parsed without error. A model keeps no positions. */
export function placeOfLink(urdf: string, name: string): TextPosition | undefined {
  let depth = 0;
  for (const { 0: tag, index } of urdf.matchAll(MARKUP)) {
    if (/^<[?!]/.test(tag)) continue;
    // A <link> deeper down belongs to Gazebo or the like.
    if (depth === 1 && /^<link\s/.test(tag) && nameIn(tag) === name) {
      const lines = urdf.slice(0, index).split(/\r\n?|\n/);
      return { line: lines.length, column: lines.at(-1)!.length + 1 };
    }
    depth += tag.startsWith('</') ? -1 : tag.endsWith('/>') ? 0 : 1;
  }
  return undefined;
}

function nameIn(tag: string): string | undefined {
  const [, quote, written] = /\sname\s*=\s*(["'])([^]*?)\1/.exec(tag) ?? [];
  if (!written?.includes('&')) return written;
  const parsed = new DOMParser().parseFromString(`<a name=${quote}${written}${quote}/>`, 'text/xml');
  return parsed.documentElement.getAttribute('name') ?? undefined;
}

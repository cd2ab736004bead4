import { copyString } from '../../base/text/decodeText.js';
import type { MeshMaterial } from '../mesh.js';
import { narrow } from './narrow.js';
import { readNumber } from './numbers.js';
import { statementsOf } from './statements.js';

/** The options that may stand before a map's file name, such as `-s 1 1 1` or `-clamp on`. */
const MAP_OPTIONS = /^(?:(?:-[ost](?:\s+[-+]?[\d.]+){1,3}|-mm\s+\S+\s+\S+|-[a-z]{2,}\s+\S+)\s+)+/i;

const KEYWORDS = new Set(['kd', 'd', 'tr', 'map_kd']);
/** No colour or path is longer. */
const MAX_VALUE_LENGTH = 1024;

/** Adds the `used` materials of the MTL file at `path`, which is relative to its OBJ file. */
export function readMtl(
  bytes: Uint8Array,
  path: string,
  used: ReadonlySet<string>,
  materials: Map<string, MeshMaterial>,
): void {
  const folder = path.slice(0, Math.max(path.lastIndexOf('/'), path.lastIndexOf('\\')) + 1);
  const definitions = new Map<string, Map<string, string>>();
  let current: Map<string, string> | undefined;
  for (const [keyword, rest] of statementsOf(narrow(bytes))) {
    if (keyword === 'newmtl') {
      const name = rest.normalize();
      current = used.has(name) ? new Map<string, string>() : undefined;
      if (current) definitions.set(copyString(name), current);
    } else if (KEYWORDS.has(keyword)) current?.set(keyword, copyString(rest.slice(0, MAX_VALUE_LENGTH)));
  }
  for (const [name, definition] of definitions) {
    const numbers = (keyword: string): number[] =>
      definition.get(keyword)?.split(/\s+/).map(readNumber) ?? [];
    const file = definition.get('map_kd')?.replace(MAP_OPTIONS, '');
    const [red, green = red, blue = red] = numbers('kd').filter(Number.isFinite);
    if (red === undefined && !file) continue;
    // Exporters disagree on whether `Tr 1` means opaque or clear. None wants an invisible part, so it is opaque.
    const alpha = (numbers('d').at(0) ?? 1 - (numbers('tr').at(0) ?? 0)) || 1;
    const textureAlone = file && !(red > 0 || green > 0 || blue > 0);
    materials.set(name, {
      color: textureAlone ? [1, 1, 1, alpha] : [red, green, blue, alpha],
      texture: file && (/^([\\/]|[a-z]+:)/i.test(file) ? file : folder + file),
    });
  }
}

import { parseUrdf, serializeUrdf } from 'urdf-sync';
import { describe, expect, test } from 'vitest';
import { decodeBuiltIn } from '../../src/assets/formats/decode.js';
import { COLLADA, MTL, NAME, OBJ } from '../support/accentedMeshes.js';
import { ENCODINGS } from '../support/encodings.js';
import * as tet from '../support/meshes.js';
import { link, robot, visual } from '../support/urdf.js';

const RED = [1, 0, 0, 1];
const URDF = robot(link(NAME, visual()));

const decode = (format: any, bytes: Buffer, mtl: Buffer = Buffer.from(MTL)) =>
  decodeBuiltIn({ format, pieces: [bytes], address: 'm', maxBytes: 2 ** 28 }, async () => mtl);

describe.each(Object.entries(ENCODINGS))('saved as %s', (_, save) => {
  test('a URDF gives the same robot', () => {
    expect(serializeUrdf(parseUrdf(save(URDF)))).toBe(serializeUrdf(parseUrdf(URDF)));
  });

  test.each([
    ['stl', tet.asciiStl(`${NAME} vertex`), undefined],
    ['dae', COLLADA, RED],
    ['obj', OBJ, RED],
  ])('%s gives the same mesh', async (format, text, color) => {
    const parts = await decode(format, save(text));
    expect(parts).toEqual(await decode(format, Buffer.from(text)));
    expect([parts[0].geometry.bounds, parts[0].material?.color]).toEqual([tet.TET_BOUNDS, color]);
  });

  test('an MTL file gives the same colour', async () => {
    expect((await decode('obj', Buffer.from(OBJ), save(MTL)))[0].material?.color).toEqual(RED);
  });
});

test('an MTL file may keep accents apart where its OBJ file joins them', async () => {
  const [{ material }] = await decode('obj', Buffer.from(OBJ), Buffer.from(MTL.normalize('NFD')));
  expect(material?.color).toEqual(RED);
});

test.each(['\n', '\r\n', '\r'])(
  'a fault after a long Collada list is given its line, with %j',
  async (end) => {
    const text = COLLADA.replace('</mesh>', '</mash>');
    const line = text.slice(0, text.indexOf('</mash>')).split('\n').length;
    await expect(decode('dae', Buffer.from(text.replaceAll('\n', end)))).rejects.toThrow(`its line ${line})`);
  },
);

/* The paths that only large files take. test/long/limits.js takes them at full size. */
import { expect, test } from 'vitest';
import { decodeBuiltIn } from '../../src/assets/formats/decode.js';
import * as tet from '../support/meshes.js';

const decode = (format: any, text: string, maxBytes = 2 ** 28) =>
  decodeBuiltIn({ format, pieces: [Buffer.from(text)], address: 'm', maxBytes }, async () => Buffer.of());

test('an OBJ file is not cut inside a continued line', async () => {
  const [{ geometry }] = await decode(
    'obj',
    `${tet.OBJ_VERTICES}\n${'f 1 \\\r\n2 \\\r\n3\r\n'.repeat(60_000)}`,
  );
  expect(geometry.indices.length).toBe(3 * 60_000);
});

test('an ASCII STL file may be all one line', async () => {
  const [{ geometry }] = await decode('stl', tet.asciiStl().replace(/\s+/g, ' '));
  expect([geometry.bounds, geometry.indices.length]).toEqual([tet.TET_BOUNDS, 12]);
});

test.each([3, 3000])('an image of %d bytes inside a Collada file is read', async (size) => {
  const image = Uint8Array.from({ length: size }, (_, i) => 171 + i);
  const hex = Buffer.from(image)
    .toString('hex')
    .replace(/.{64}/g, (row) => `${row.toUpperCase()}\n`);
  const [{ material }] = await decode('dae', tet.texturedCollada(`<hex>${hex}</hex>`));
  expect(material?.texture).toEqual(image);
});

test.each([
  ['obj', `${tet.OBJ_VERTICES}\n${'f 1 2 3\n'.repeat(1000)}`],
  ['obj', `${tet.OBJ_VERTICES}\n${' f 1 2 3\n'.repeat(1000)}`],
  ['dae', tet.collada({ surfaces: tet.triangles(Array(1000).fill([0, 1, 2])) })],
])('%s, %#: faces that unfold past limits.assetBytes are refused', async (format, text) => {
  await expect(decode(format, text, 80_000)).rejects.toThrow(/unfolds to.*limits.assetBytes/);
  expect((await decode(format, text, 90_000))[0].geometry.indices.length).toBe(3000);
});

test('a polygon of too many corners is refused', async () => {
  const corners = '1 '.repeat(100_001);
  const surfaces = `<polygons>${tet.VERTEX_INPUT}<p>${corners}</p></polygons>`;
  await expect(decode('obj', `${tet.OBJ_VERTICES}\nf ${corners}`)).rejects.toThrow('100000 corners');
  await expect(decode('dae', tet.collada({ surfaces }))).rejects.toThrow('100000 corners');
});

import { describe, expect, test } from 'vitest';
import * as tet from '../support/meshes.js';
import { expectClose, link, material, mesh, oneVisual, robot, visual } from '../support/urdf.js';
import {
  badNormals,
  createWorld,
  ENGINES,
  triangleCount,
  volumeOf,
  type Files,
  type WorldOptions,
} from '../support/worlds.js';

const { collada, colladaMaterial, diffuse, FACES, instanceGeometry, TET_BOUNDS, VERTEX_INPUT } = tet;

describe.each(ENGINES)('%s', (engine) => {
  /** Shows the first of the files. */
  async function show(files: Files, scale?: string, options?: WorldOptions) {
    const world = createWorld(engine, { files, ...options });
    await world.load(oneVisual(mesh(Object.keys(files)[0], scale), material('', '1 0 1 1')));
    return world;
  }
  async function expectSolid(
    files: Files,
    bounds = TET_BOUNDS,
    volume = 1,
    scale?: string,
    options?: WorldOptions,
  ) {
    const world = await show(files, scale, options);
    expect(world.problems).toEqual([]);
    expectClose(world.bounds(), bounds);
    expect(volumeOf(world.drawn())).toBeCloseTo(volume, 5);
    expect(badNormals(world.drawn())).toBe(0);
    return world;
  }
  const cornerColors = (world: Awaited<ReturnType<typeof show>>) =>
    world.drawn().flatMap((copy) =>
      Array.from(copy.indices, (vertex) =>
        copy
          .colorAt(vertex)
          .map((part) => +part.toFixed(2))
          .join(' '),
      ),
    );

  describe('Collada', () => {
    test.each(['<up_axis>Z_UP</up_axis>', '<up_axis>Y_UP</up_axis>', ''])(
      '%j gives the same vertices',
      async (asset) => {
        await expectSolid({ 'm.dae': collada({ asset }) });
      },
    );

    test('its unit and the scale multiply', async () => {
      await expectSolid(
        { 'm.dae': collada({ asset: '<unit meter="0.1"/>' }) },
        [0, 0, 0, 0.2, 0.4, 0.6],
        0.008,
        '2 2 2',
      );
    });

    const lists = (tag: string, ...all: number[][]) =>
      `<${tag}>${VERTEX_INPUT}${all.map((p) => `<p>${p.join(' ')}</p>`).join('')}</${tag}>`;
    test.each([
      ['polylist', lists('polylist', FACES.flat()).replace('<p>', '<vcount>3 3 3 3</vcount><p>')],
      ['polygons', lists('polygons', ...FACES)],
      ['tristrips', lists('tristrips', [0, 2, 1, 3, 0, 2])],
      ['trifans', lists('trifans', [0, 2, 1, 3, 2], FACES[3])],
      ['triangles beside an empty list', `<triangles count="0"/>${tet.triangles()}`],
      ['triangles beside lines', tet.triangles() + lists('lines', [0, 1, 2, 3, 0, 3])],
    ])('%s are drawn', async (_, surfaces) => {
      expect(triangleCount((await expectSolid({ 'm.dae': collada({ surfaces }) })).drawn())).toBe(4);
    });

    test('a concave polygon and one with a hole cover just their area', async () => {
      // Flat at z = 3, so that the volume to the origin equals the area.
      const at = (...points: number[][]) => points.map(([x, y]) => [x, y, 3]);
      const dart = collada({
        corners: at([0, 0], [2, 1], [4, 0], [2, 3]),
        surfaces: lists('polygons', [0, 1, 2, 3]),
      });
      await expectSolid({ 'm.dae': dart }, [0, 0, 3, 4, 3, 3], 4);
      const corners = at([0, 0], [3, 0], [3, 3], [0, 3], [1, 1], [1, 2], [2, 2], [2, 1]);
      const surfaces = `<polygons>${VERTEX_INPUT}<ph><p>0 1 2 3</p><h>4 5 6 7</h></ph></polygons>`;
      await expectSolid({ 'm.dae': collada({ corners, surfaces }) }, [0, 0, 3, 3, 3, 3], 8);
    });

    test('nested transforms apply in order, and lights and cameras are dropped', async () => {
      const nodes = `<node><matrix>1 0 0 10 0 1 0 0 0 0 1 0 0 0 0 1</matrix><instance_camera url="#c"/><instance_light url="#l"/>
        <node><translate>0 0 5</translate><rotate>0 0 1 90</rotate><scale>2 1 -1</scale>${instanceGeometry()}</node></node>`;
      await expectSolid({ 'm.dae': collada({ nodes }) }, [8, 0, 2, 10, 2, 5], 2);
    });

    test('instance_node draws a node once for each use', async () => {
      const libraries = `<library_nodes><node id="part">${instanceGeometry()}</node></library_nodes>`;
      const nodes = [0, 5]
        .map((x) => `<node><translate>${x} 0 0</translate><instance_node url="#part"/></node>`)
        .join('');
      await expectSolid({ 'm.dae': collada({ libraries, nodes }) }, [0, 0, 0, 6, 2, 3], 2);
    });

    test('bound flat colours are kept, in one draw', async () => {
      const world = await expectSolid({
        'm.dae': collada({
          libraries:
            colladaMaterial('one', diffuse('1 0 0 1')) + colladaMaterial('two', diffuse('0 0.4 1 1')),
          surfaces: tet.triangles(FACES.slice(0, 1), 'p') + tet.triangles(FACES.slice(1), 'q'),
          nodes: `<node>${instanceGeometry({ p: 'one', q: 'two' })}</node>`,
        }),
      });
      expect(cornerColors(world)).toEqual([...Array(3).fill('1 0 0 1'), ...Array(9).fill('0 0.4 1 1')]);
      expect(world.meshes()).toHaveLength(1);
    });

    test.each([
      ['<transparent opaque="A_ONE"><color>0 0 0 0.5</color></transparent>', 0.5],
      [
        '<transparent opaque="RGB_ZERO"><color>1 1 1 1</color></transparent><transparency><float>0.25</float></transparency>',
        0.75,
      ],
      ['<transparent><color>1 1 1 1</color></transparent><transparency><float>0</float></transparency>', 1],
    ])('transparency %#', async (shading, alpha) => {
      const world = await show({
        'm.dae': collada({ libraries: colladaMaterial('own', diffuse('1 0 0 1') + shading) }),
      });
      expect(world.colors()).toEqual([[1, 0, 0, alpha]]);
    });

    test('an unpainted colour layer does not hide the material, and a reference may be escaped', async () => {
      const white = tet.source('colors', Array(4).fill([1, 1, 1]));
      const surfaces =
        white + tet.triangles().replace('<p>', '<input semantic="COLOR" source="#colors" offset="0"/><p>');
      const file = collada({ surfaces, libraries: colladaMaterial('own', diffuse('1 0 0 1')) });
      const world = await show({ 'm.dae': file.replace('id="tet"', 'id="t t"').replace('#tet', '#t%20t') });
      expect(world.colors()).toEqual([[1, 0, 0, 1]]);
    });

    test('vertex colours are drawn', async () => {
      const colors = tet.source('colors', [
        [1, 0, 0],
        [0, 1, 0],
        [0, 0, 1],
        [1, 1, 0],
      ]);
      const surfaces =
        colors + tet.triangles().replace('<p>', '<input semantic="COLOR" source="#colors" offset="0"/><p>');
      expect(cornerColors(await show({ 'm.dae': collada({ surfaces }) })).slice(0, 3)).toEqual([
        '1 0 0 1',
        '0 0 1 1',
        '0 1 0 1',
      ]);
    });

    test.each(['../images/my%20skin.png', '..\\images\\my skin.png'])(
      'the texture %s resolves against the mesh',
      async (image) => {
        const world = await expectSolid({
          'meshes/m.dae': tet.texturedCollada(image),
          'images/my skin.png': 'pixels',
        });
        const [{ textured, uvs, indices }] = world.drawn();
        expect(textured).toBe(true);
        expectClose([uvs![2 * indices[0] + 1], uvs![2 * indices[1] + 1]], [1, 0.5]);
      },
    );
  });

  test.each<[string, Files]>([
    ['binary, with zero normals', { 'm.stl': tet.binaryStl() }],
    [
      'binary, with a header that starts with solid',
      { 'm.stl': tet.binaryStl({ header: 'solid facet outer loop' }) },
    ],
    ['binary, with bytes after its end', { 'm.stl': tet.binaryStl({ header: 'solid', extraBytes: 77 }) }],
    ['ASCII', { 'm.stl': tet.asciiStl('vertex 9 9 9') }],
    ['ASCII, in capitals and CRLF', { 'M.STL': tet.asciiStl().toUpperCase().replaceAll('\n', '\r\n') }],
    ['binary, with its count left at zero', { 'm.stl': tet.binaryStl().fill(0, 80, 84) }],
    [
      'ASCII, with a loose ending',
      { 'm.stl': tet.asciiStl().replace('endsolid', 'end solid') + '\0'.repeat(2000) },
    ],
    ['ASCII, in UTF-16', { 'm.stl': Buffer.from(`\ufeff${tet.asciiStl()}`, 'utf16le') }],
  ])('STL: %s', async (_, files) => {
    await expectSolid(files);
  });

  describe('OBJ', () => {
    const twoMaterials = `mtllib lib/my parts.mtl\n${tet.OBJ_VERTICES}
      usemtl red\n${tet.objFaces(FACES.slice(0, 1))}\nusemtl glass\n${tet.objFaces(FACES.slice(1))}`;
    const mtl = 'newmtl red\nKd 1 0 0\nTr 1\nnewmtl glass\nKd 0 0 1\nd 0.5';

    test('several materials', async () => {
      const world = await expectSolid({ 'm.obj': twoMaterials, 'lib/my parts.mtl': mtl });
      expect(world.colors().sort()).toEqual([
        [0, 0, 1, 0.5],
        [1, 0, 0, 1],
      ]);
    });

    test('polygons, negative indices, normals and comments', async () => {
      const square =
        'v 0 0 3\nv 2 0 3\nv 2 2 3 # a corner\nv 0 2 3\nvn 0 0 2\nf -4//-1 -3//-1 \\\n -2//-1 -1//-1';
      await expectSolid({ 'm.obj': square }, [0, 0, 3, 2, 2, 3], 4);
    });

    test('quotes and comments are no part of a name', async () => {
      const obj = `# from C:\\models\\\nmtllib "my #1.mtl" # colours\n${tet.OBJ_VERTICES}\nusemtl red\n${tet.objFaces()}`;
      const world = await expectSolid({ 'm.obj': obj, 'my #1.mtl': 'newmtl red # paint\nKd 1 0 0' });
      expect(world.colors()).toEqual([[1, 0, 0, 1]]);
    });

    test('a texture resolves against its MTL file', async () => {
      const obj = `mtllib lib/m.mtl\n${tet.OBJ_VERTICES}\nvt 0 0\nusemtl skin\n${tet.objFaces().replace(/\d/g, '$&/1')}`;
      const files = {
        'm.obj': obj,
        'lib/m.mtl': 'newmtl skin\nmap_Kd -s 1 1 1 -clamp on 1 a.png',
        'lib/1 a.png': 'pixels',
      };
      expect((await expectSolid(files)).drawn()[0].textured).toBe(true);
    });

    test('with its MTL missing it is drawn, and gets its colours once that turns up', async () => {
      const files: Files = { 'm.obj': twoMaterials };
      const world = await show(files);
      expectClose(world.bounds(), TET_BOUNDS);
      await world.load(world.instance().model);
      expect(world.colors()).toEqual([[1, 0, 1, 1]]);
      expect(world.problems).toMatchObject([
        { severity: 'warning', message: expect.stringContaining('my parts.mtl') },
      ]);
      expect(world.requests.filter((uri) => uri.endsWith('.obj'))).toHaveLength(1);

      files['lib/my parts.mtl'] = mtl;
      await world.load(world.instance().model);
      expect([world.colors().length, world.instance().problems]).toEqual([2, []]);
    });
  });

  describe('glTF', () => {
    const { glb, binary, withBufferAt } = tet.gltf();
    const Z_UP = [0, -3, 0, 1, 0, 2];
    test.each<[string, Files]>([
      ['GLB', { 'm.glb': glb }],
      ['with its buffer beside it', { 'm.gltf': withBufferAt('my%20data.bin'), 'my data.bin': binary }],
      [
        'with its buffer inside',
        { 'm.gltf': withBufferAt(`data:application/octet-stream;base64,${binary.toString('base64')}`) },
      ],
      ['as a strip', { 'm.glb': tet.gltf({}, { mode: 5 }, tet.CORNERS, [[0, 2, 1, 3, 0, 2]]).glb }],
    ])('%s is turned from y up to z up, and takes the URDF colour', async (_, files) => {
      expect((await expectSolid(files, Z_UP)).colors()).toEqual([[1, 0, 1, 1]]);
    });

    test('an option turns that off', async () => {
      await expectSolid({ 'm.glb': glb }, TET_BOUNDS, 1, undefined, { gltfYUp: false });
    });

    test('node transforms, linear colours and textures are honoured, and the loader leaves nothing behind', async () => {
      const file = tet.gltf(
        {
          nodes: [
            { children: [1], translation: [5, 0, 0] },
            { mesh: 0, scale: [-1, 1, 1] },
          ],
          materials: [
            {
              pbrMetallicRoughness: {
                baseColorFactor: [0.214, 0, 1, 1],
                baseColorTexture: { index: 0, texCoord: 1 },
              },
            },
          ],
          textures: [{ source: 0 }],
          images: [{ uri: 'skin.png' }],
        },
        { material: 0, attributes: { POSITION: 0, TEXCOORD_1: 1 } },
      );
      const world = await expectSolid({ 'm.glb': file.glb, 'skin.png': 'pixels' }, [4, -3, 0, 5, 0, 2]);
      expect([world.colors(), world.drawn()[0].textured]).toEqual([[[0.5, 0, 1, 1]], true]);
      expect(world.counts()).toMatchObject({ geometries: 1, materials: 1, textures: 1 });
    });
  });

  test.each([
    ['1 1 1', TET_BOUNDS],
    ['1 -1 1', [0, -2, 0, 1, 0, 3]],
    ['-1 -1 1', [-1, -2, 0, 0, 0, 3]],
  ])('a mesh at scale %s faces outward', async (scale, bounds) => {
    await expectSolid({ 'm.stl': tet.binaryStl() }, bounds, 1, scale);
  });

  test('one mesh at all three scales is one geometry, and all face outward', async () => {
    const world = createWorld(engine, { files: { 'm.stl': tet.binaryStl() } });
    await world.load(
      robot(link('a', ...['1 1 1', '1 -1 1', '-1 -1 1'].map((scale) => visual(mesh('m.stl', scale))))),
    );
    expectClose(
      world.drawn().map((copy) => volumeOf([copy])),
      [1, 1, 1],
    );
    expect(world.syncher.stats().geometries).toBe(1);
  });

  test("an app's decoder reads another format, and may load files beside it", async () => {
    const decode = async (bytes: Uint8Array, { loadFile }: any) => {
      const [corners, faces] = [bytes, await loadFile('faces.json')].map((file) =>
        JSON.parse(new TextDecoder().decode(file)),
      );
      return {
        parts: [{ positions: new Float32Array(corners.flat()), indices: new Uint16Array(faces.flat()) }],
      };
    };
    const files = { 'm.Json': JSON.stringify(tet.CORNERS), 'faces.json': JSON.stringify(FACES) };
    await expectSolid(files, TET_BOUNDS, 1, undefined, { decoders: { json: decode } });
  });
});

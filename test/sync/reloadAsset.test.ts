import { describe, expect, test } from 'vitest';
import { asciiStl, FACES, OBJ_VERTICES, objFaces } from '../support/meshes.js';
import { joint, link, mesh, robot, visual } from '../support/urdf.js';
import { createWorld, ENGINES } from '../support/worlds.js';

const OBJ = 'package://p/m.obj';
const objOf = (faces: number) =>
  `mtllib m.mtl\nusemtl skin\n${OBJ_VERTICES}\n${objFaces(FACES.slice(0, faces))}`;

describe.each(ENGINES)('reloadAsset in %s', (engine) => {
  async function show(files: Record<string, string>) {
    const loads: string[] = [];
    const { syncher } = createWorld(engine, {
      loadAsset: async (uri) => {
        const text = files[uri.replace('package://p/', '')];
        loads.push(uri);
        if (text === undefined) throw new Error('It is absent.');
        return new TextEncoder().encode(text);
      },
    });
    const urdf = robot(
      link('a', visual(mesh('package://p/a.stl'))),
      link('b', visual(mesh(OBJ))),
      joint('j', 'continuous', 'a', 'b'),
    );
    for (const id of [1, 2]) syncher.synchUrdf(id, urdf);
    syncher.setJointValues(1, { j: 0.5 });
    await syncher.settled();
    loads.length = 0;
    const reload = async (uri: string) => {
      syncher.reloadAsset(uri);
      await syncher.settled();
      return [syncher.stats().triangles, syncher.problems.map(({ code }) => code)];
    };
    return { syncher, loads, reload, urdf };
  }

  test('a mesh that is made, saved, broken and mended shows so in each robot, which keeps its nodes and pose', async () => {
    const files: Record<string, string> = { 'a.stl': asciiStl(), 'm.mtl': 'newmtl skin\nKd 1 0 0' };
    const { syncher, loads, reload } = await show(files);
    const node = syncher.instances.get(1)!.links.get('b');
    files['m.obj'] = objOf(1);
    expect(await reload(OBJ)).toEqual([2 * (4 + 1), []]);
    const { geometries } = syncher.stats();
    files['m.obj'] = objOf(3);
    expect(await reload('package://p/x/../m.obj')).toEqual([2 * (4 + 3), []]);
    files['m.obj'] = '';
    expect(await reload(OBJ)).toEqual([2 * 4, ['mesh-failed', 'mesh-failed']]);

    // The second call overtakes the first.
    files['m.obj'] = objOf(1);
    syncher.reloadAsset(OBJ);
    files['m.obj'] = objOf(2);
    expect(await reload(OBJ)).toEqual([2 * (4 + 2), []]);
    expect(syncher.instances.get(1)!.links.get('b')).toBe(node);
    expect([syncher.instances.get(1)!.jointValues.get('j'), syncher.stats().geometries]).toEqual([
      0.5,
      geometries,
    ]);
    expect(loads).not.toContain('package://p/a.stl');
  });

  test('a material file reloads its mesh, and a file that is not in use is loaded only when it is next needed', async () => {
    const files: Record<string, string> = { 'a.stl': asciiStl(), 'm.obj': objOf(1) };
    const { syncher, loads, reload, urdf } = await show(files);
    expect(syncher.problems.map(({ code }) => code)).toContain('material-failed');
    files['m.mtl'] = 'newmtl skin\nKd 1 0 0';
    expect(await reload('package://p/m.mtl')).toEqual([2 * (4 + 1), []]);

    for (const id of [1, 2]) syncher.remove(id);
    await syncher.settled();
    loads.length = 0;
    files['m.obj'] = objOf(2);
    await reload(OBJ);
    expect(loads).toEqual([]);
    syncher.synchUrdf(1, urdf);
    await syncher.settled();
    expect(syncher.stats().triangles).toBe(4 + 2);
  });
});

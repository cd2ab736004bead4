import { editUrdf, parseUrdf } from 'urdf-sync';
import { describe, expect, test } from 'vitest';
import { binaryStl, collada, colladaMaterial, diffuse, FACES, triangles } from '../support/meshes.js';
import { BOX, link, material, mesh, oneVisual, origin, robot, visual } from '../support/urdf.js';
import { createWorld, ENGINES } from '../support/worlds.js';

const RED = [1, 0, 0, 1];
const GREEN = [0, 1, 0, 1];
const BLUE = [0, 0, 1, 1];
const paint = (name: string, rgba?: number[]) => material(name, rgba?.join(' '));
/** A link whose boxes stand in a row along x. */
const row = (...materials: string[]) =>
  link('a', ...materials.map((one, x) => visual(BOX, origin(`${x} 0 0`), one)));

describe.each(ENGINES)('%s', (engine) => {
  function colorsOf(text: string) {
    const world = createWorld(engine);
    world.sync(text);
    return world.colors();
  }

  test('materials with no name each keep their own colour and alpha', () => {
    expect(colorsOf(robot(row(paint('', RED), paint('', [0.2, 0.4, 0.6, 0.5]))))).toEqual([
      RED,
      [0.2, 0.4, 0.6, 0.5],
    ]);
  });

  test('a name finds its material anywhere in the file, and editing that recolours every user', () => {
    const world = createWorld(engine);
    const text = (top: number[], inline: number[]) =>
      robot(row(paint('top'), paint('inline'), paint('top'), paint('inline', inline)), paint('top', top));
    world.sync(text(RED, GREEN));
    expect(world.colors()).toEqual([RED, GREEN, RED, GREEN]);
    world.sync(text(BLUE, RED));
    expect(world.colors()).toEqual([BLUE, RED, BLUE, RED]);
  });

  test('of two colours for one name the top-level one wins, else the first, with a warning', () => {
    const world = createWorld(engine);
    world.sync(robot(row(paint('x', RED), paint('y', GREEN), paint('y', RED)), paint('x', BLUE)));
    expect(world.colors()).toEqual([BLUE, GREEN, GREEN]);
    expect(world.instance().problems).toMatchObject(
      Array(2).fill({ code: 'conflicting-material', severity: 'warning' }),
    );
  });

  test('no material, or one that is not defined, is a neutral grey', () => {
    expect(colorsOf(robot(row('', paint('absent'))))).toEqual(Array(2).fill([0.7, 0.7, 0.7, 1]));
  });

  const files = {
    'bare.stl': binaryStl(),
    'half.dae': collada({
      libraries: colladaMaterial('own', diffuse('0 1 0 1')),
      surfaces: triangles(FACES.slice(0, 2)) + triangles(FACES.slice(2), 'unbound'),
    }),
  };

  test("a mesh's own materials win, and the URDF fills the gaps", async () => {
    const world = createWorld(engine, { files });
    await world.load(oneVisual(mesh('half.dae'), paint('', RED)));
    expect(world.colors().sort()).toEqual([GREEN, RED]);
    await world.load(oneVisual(mesh('bare.stl'), paint('', RED)));
    expect(world.colors()).toEqual([RED]);
  });

  test('an option makes the URDF win, where it has a material', async () => {
    const world = createWorld(engine, { files, preferUrdfMaterials: true });
    await world.load(oneVisual(mesh('half.dae'), paint('', RED)));
    expect(world.colors()).toEqual([RED, RED]);
    await world.load(oneVisual(mesh('half.dae')));
    expect(world.colors()).toContainEqual(GREEN);
  });

  test('a texture is loaded once, and the colour stands in until it is there', async () => {
    const images: Record<string, string> = {};
    const world = createWorld(engine, { files: images });
    const wood =
      '<material name="wood"><color rgba="1 0 0 1"/><texture filename="package://pkg/wood.png"/></material>';
    const text = robot(wood, row(paint('wood'), paint('wood')));
    await world.load(text);
    expect(world.colors()).toEqual([RED, RED]);
    expect(world.instance().problems).toMatchObject([{ code: 'material-failed', severity: 'warning' }]);

    images['wood.png'] = 'pixels';
    await world.load(text);
    expect(world.drawn().map(({ textured }) => textured)).toEqual([true, true]);
    expect([world.requests.length, world.syncher.stats().textures, world.instance().problems]).toEqual([
      2,
      1,
      [],
    ]);
  });
});

test('a visual keeps the texture of its mesh where an edit made it the collision too', async () => {
  const textured = () => ({
    parts: [
      {
        positions: new Float32Array([0, 0, 0, 1, 0, 0, 0, 1, 0]),
        uvs: new Float32Array(6),
        material: { color: [1, 1, 1, 1] as const, texture: 'wood.png' },
      },
    ],
  });
  const world = createWorld('Three', {
    files: { 'a.own': 'x', 'wood.png': 'x' },
    decoders: { own: textured },
  });
  const model = editUrdf(parseUrdf(robot(link('a', visual(mesh('a.own'))))), ({ links }) => {
    links.get('a')!.collisions = links.get('a')!.visuals;
  });
  world.syncher.setAppearance(1, { collisions: true });
  await world.load(model, 1);
  await world.load(model, 2);
  expect(world.drawn().filter((copy) => copy.textured)).toHaveLength(2);
});

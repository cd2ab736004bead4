import { editUrdf, generateNonReferenceId, parseUrdf, serializeUrdf, UrdfError } from 'urdf-sync';
import { describe, expect, test } from 'vitest';
import { BOX, joint, link, material, origin, robot, visual } from '../support/urdf.js';

const model = parseUrdf(
  robot(
    material('red', '1 0 0 1'),
    link('a', visual(BOX, material('red')), visual()),
    link('b'),
    joint('j', 'revolute', 'a', 'b', origin('0 0 1')),
    '<gazebo><static>true</static></gazebo>',
  ),
);

test('a model cannot be changed', () => {
  const loose = model as any;
  expect(() => (loose.name = 'x')).toThrow(TypeError);
  expect(() => (loose.joints.get('j').origin.xyz[0] = 1)).toThrow(TypeError);
  expect(() => loose.links.get('a').visuals.pop()).toThrow(TypeError);
  expect(() => loose.extensions[0].children.pop()).toThrow(TypeError);
  expect(() => loose.links.delete('a')).toThrow(/editUrdf/);
});

describe('editUrdf', () => {
  test('changes what the recipe changes, and shares the rest', () => {
    const edited = editUrdf(model, (draft) => {
      draft.joints.get('j')!.origin.xyz[2] = 2;
      draft.links.get('a')!.visuals[1].geometry = { type: 'sphere', radius: 3 };
    });
    expect(edited.joints.get('j')!.origin.xyz).toEqual([0, 0, 2]);
    expect(edited.links.get('a')!.visuals[1].geometry).toEqual({ type: 'sphere', radius: 3 });
    expect(model.joints.get('j')!.origin.xyz).toEqual([0, 0, 1]);
    expect(edited.links.get('b')).toBe(model.links.get('b'));
    expect(edited.links.get('a')!.visuals[0]).toBe(model.links.get('a')!.visuals[0]);
    expect(edited.extensions[0]).toBe(model.extensions[0]);
    expect(editUrdf(model, () => {})).toBe(model);
  });

  test('renames by the name field, fills in defaults and finds the new root', () => {
    const edited = editUrdf(model, (draft: any) => {
      draft.links.get('b').name = draft.joints.get('j').child = 'hand';
      draft.links.set('world', { name: 'world' });
      draft.joints.set('w', { name: 'w', type: 'continuous', parent: 'world', child: 'a', axis: [0, 0, 4] });
      draft.extensions[0].children[0].text = 'false';
    });
    expect([edited.root, ...edited.links.keys()]).toEqual(['world', 'a', 'hand', 'world']);
    expect(edited.joints.get('w')).toMatchObject({ axis: [0, 0, 1], origin: { xyz: [0, 0, 0] } });
    expect(serializeUrdf(edited)).toContain('<static>false</static>');
  });

  test.each<[RegExp, (draft: any) => void]>([
    [/child link "b"/, (draft) => draft.links.delete('b')],
    [/xyz="NaN 0 1"/, (draft) => (draft.joints.get('j').origin.xyz[0] = NaN)],
    [/cannot be the name/, (draft) => draft.extensions.push({ tag: 'a><link name="x"/' })],
    [/cannot be the name/, (draft) => draft.extensions.push({ tag: 'a', children: [{ tag: '!--' }] })],
  ])('refuses what a file would be refused for: %s', (message, recipe) => {
    expect(() => editUrdf(model, recipe)).toThrow(message);
    expect(() => editUrdf(model, recipe)).toThrow(UrdfError);
  });

  test('markup in a name stays text through writing and reading', () => {
    const name = '"><img onerror=x> &amp;\n';
    const edited = editUrdf(model, (draft) => void (draft.name = name));
    expect(parseUrdf(serializeUrdf(edited)).name).toBe(name);
  });
});

test('ids are readable, and differ for different places', () => {
  expect(generateNonReferenceId({ kind: 'link', name: 'base' })).toBe('link:base');
  expect(generateNonReferenceId({ kind: 'visual', link: 'base', name: 'shell' })).toBe('visual:base/shell');
  expect(generateNonReferenceId({ kind: 'collision', link: 'base', ordinal: 2 })).toBe('collision:base/#2');
  const lookalikes = [
    { link: 'a/b', name: 'c' },
    { link: 'a', name: 'b/c' },
    { link: 'a\\', name: 'b/c' },
    { link: 'a', name: '#0' },
    { link: 'a' },
    { link: 'a', name: 'x#1' },
    { link: 'a', name: 'x', ordinal: 1 },
  ];
  expect(new Set(lookalikes.map((place) => generateNonReferenceId({ kind: 'visual', ...place }))).size).toBe(
    7,
  );
});

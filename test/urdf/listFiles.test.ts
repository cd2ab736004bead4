import { listFiles, parseUrdf } from 'urdf-sync';
import { expect, test } from 'vitest';
import { BOX, joint, link, robot, visual } from '../support/urdf.js';

const mesh = (filename: string) => `<mesh filename="${filename}"/>`;
const textured = (name: string, file: string) =>
  `<material name="${name}"><texture filename="${file}"/></material>`;

test('visual meshes, collision meshes and textures are listed once each, as written', () => {
  const model = parseUrdf(
    robot(
      textured('unused', 'package://arm/wood.png'),
      link(
        'a',
        `<collision><geometry>${mesh('../hull%20a.stl')}</geometry></collision>`,
        visual(mesh('package://arm/a.dae'), textured('', 'label.png')),
      ),
      link('b', visual(mesh('package://arm/a.dae')), visual(BOX, textured('sign', 'label.png'))),
      joint('j', 'fixed', 'a', 'b'),
    ),
  );
  expect(listFiles(model)).toEqual([
    'package://arm/a.dae',
    '../hull%20a.stl',
    'package://arm/wood.png',
    'label.png',
  ]);
});

test('a robot of plain shapes and colours has no files', () => {
  const red = '<material name="red"><color rgba="1 0 0 1"/></material>';
  expect(listFiles(parseUrdf(robot(link('a', visual(BOX, red)))))).toEqual([]);
});

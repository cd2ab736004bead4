/* Meshes with a name that each encoding spells in its own way. */
import * as tet from './meshes.js';

export const NAME = 'Škoda-größe';
/** Its lists are long enough to be read from the bytes. */
export const COLLADA = tet
  .collada({
    libraries: tet.colladaMaterial(NAME, tet.diffuse('1 0 0 1')),
    nodes: `<node>${tet.instanceGeometry({ skin: NAME })}</node>`,
  })
  .replace('0 0 0 1 0 0', `0 0 0${'\n'.repeat(200)}1 0 0`);
export const OBJ = `mtllib a.mtl\n${tet.OBJ_VERTICES}\nusemtl ${NAME}\n${tet.objFaces().replace('1 3', '1 \\\n3')}\n`;
export const MTL = `newmtl ${NAME}\nKd 1 0 0\n`;

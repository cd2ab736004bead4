import type { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';
import type { Scene } from '@babylonjs/core/scene.js';
import { BabylonAdapter } from 'urdf-sync/babylon';
import { BabylonAR } from 'urdf-sync/babylon-ar';
import { embed } from './common.js';

declare const scene: Scene;
declare const cell: TransformNode;
const syncher = embed(new BabylonAdapter(scene, { parent: cell }), '');
new BabylonAR(syncher, { cell }).session?.end();
const root = syncher.instances.get('arm')!.root;
root satisfies TransformNode;
// @ts-expect-error A type that failed to resolve would allow this.
void root.noSuchMember;

import { Scene, type Object3D } from 'three';
import { ThreeAdapter } from 'urdf-sync/three';
import { embed } from './common.js';

const root = embed(new ThreeAdapter(new Scene()), '').instances.get('arm')!.root;
root satisfies Object3D;
// @ts-expect-error A type that failed to resolve would allow this.
void root.noSuchMember;

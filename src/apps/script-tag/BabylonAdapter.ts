import { SceneLoader } from '@babylonjs/core/Loading/sceneLoader.js';
import type { GltfPrimitive } from 'urdf-sync';
import { BabylonAdapter as ModuleAdapter } from 'urdf-sync/babylon';

/** The adapter that a script-tag page makes and owns. It cannot import the glTF loader, so the page must load that. */
export class BabylonAdapter extends ModuleAdapter {
  override async loadGltf(glb: Uint8Array<ArrayBuffer>): Promise<GltfPrimitive[]> {
    if (SceneLoader.IsPluginForExtensionAvailable('.glb')) return super.loadGltf(glb);
    throw new Error('glTF needs the babylonjs-loaders package. Add its script tag after that of babylon.js.');
  }
}

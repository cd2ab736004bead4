import { MaterialPluginBase } from '@babylonjs/core/Materials/materialPluginBase.js';
import type { StandardMaterial } from '@babylonjs/core/Materials/standardMaterial.js';
import { EDGE_ATTRIBUTES, OUTLINE_GLSL } from '../../sync/draw/edges.js';

const NAME = 'UrdfSyncOutline';
const GLSL = 0;

/** Makes the material that owns it draw only those edges that are on the outline. On WebGPU it draws them all. */
export class OutlinePlugin extends MaterialPluginBase {
  constructor(material: StandardMaterial) {
    // Babylon tells shaders apart by their defines.
    super(material, NAME, 500, { URDF_SYNC_OUTLINE: true }, true, true);
    this.doNotSerialize = true;
  }

  override getClassName(): string {
    return NAME;
  }

  override isCompatible(): boolean {
    return true;
  }

  override getAttributes(attributes: string[]): void {
    attributes.push(...EDGE_ATTRIBUTES);
  }

  override getCustomCode(shaderType: string, language: number = GLSL): Record<string, string> | null {
    if (shaderType !== 'vertex' || language !== GLSL) return null;
    return {
      CUSTOM_VERTEX_DEFINITIONS: OUTLINE_GLSL,
      CUSTOM_VERTEX_MAIN_END: 'gl_Position = keepOutline(gl_Position, viewProjection * finalWorld);',
    };
  }
}

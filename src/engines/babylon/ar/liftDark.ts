import { MaterialPluginBase } from '@babylonjs/core/Materials/materialPluginBase.js';
import type { MaterialDefines } from '@babylonjs/core/Materials/materialDefines.js';
import { StandardMaterial } from '@babylonjs/core/Materials/standardMaterial.js';
import type { Scene } from '@babylonjs/core/scene.js';

const NAME = 'UrdfSyncLift';
/** What black becomes. */
const LIFT = 0.36;

/** Brightens the material that owns it before lighting, which covers textures and vertex colours and keeps shading. */
class Lift extends MaterialPluginBase {
  private active = false;

  constructor(material: StandardMaterial) {
    super(material, NAME, 500, { URDF_SYNC_LIFT: false }, true, true);
    this.doNotSerialize = true;
  }

  setActive(active: boolean): void {
    if (active !== this.active) this.markAllDefinesAsDirty();
    this.active = active;
  }

  override getClassName(): string {
    return NAME;
  }

  override prepareDefines(defines: MaterialDefines): void {
    defines.URDF_SYNC_LIFT = this.active;
  }

  override getCustomCode(shaderType: string): Record<string, string> | null {
    const code = `
      #ifdef URDF_SYNC_LIFT
        diffuseColor *= baseColor.rgb;
        diffuseColor += ${LIFT} * (1.0 - max(diffuseColor.r, max(diffuseColor.g, diffuseColor.b)));
        baseColor.rgb = vec3(1.0);
      #endif`;
    return shaderType === 'fragment' ? { CUSTOM_FRAGMENT_UPDATE_DIFFUSE: code } : null;
  }
}

const lifts = new WeakMap<StandardMaterial, Lift>();

/**
 * An additive display cannot show black, so this brightens the dark parts of every lit `StandardMaterial`.
 * @returns The function that stops.
 */
export function liftDark(scene: Scene): () => void {
  const apply = (active: boolean): void => {
    for (const material of scene.materials) {
      if (!(material instanceof StandardMaterial) || material.disableLighting) continue;
      if (active && !lifts.has(material)) lifts.set(material, new Lift(material));
      lifts.get(material)?.setActive(active);
    }
  };
  // After the syncher's work, so that a new part is not first compiled without the lift.
  const observer = scene.onBeforeRenderTargetsRenderObservable.add(() => apply(true));
  return () => {
    observer.remove();
    apply(false);
  };
}

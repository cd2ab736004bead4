import type { Material, Mesh, Object3D } from 'three';

/** What black becomes, in linear light. */
const LIFT = 0.11;
const HOOK = '#include <color_fragment>';
const CODE = `diffuseColor.rgb += ${LIFT} * (1.0 - max(diffuseColor.r, max(diffuseColor.g, diffuseColor.b)));`;
const LIT = /^Mesh(Standard|Physical|Phong|Lambert|Toon)Material$/;

type Hooks = Pick<Material, 'onBeforeCompile' | 'customProgramCacheKey'>;

/** An additive display cannot show black, so this brightens the dark parts of every lit material. A `ThreeSession` owns it. */
export class DarkLift {
  private readonly lifted = new WeakMap<Material, Hooks>();

  constructor(private readonly scene: Object3D) {}

  /** Call it before each drawing, so that a new part is not first compiled without the lift. */
  update(): void {
    this.eachMaterial((material) => {
      if (this.lifted.has(material) || !LIT.test(material.type)) return;
      const { onBeforeCompile, customProgramCacheKey } = material as Hooks;
      const key = `${material.customProgramCacheKey()} lifted`;
      this.lifted.set(material, { onBeforeCompile, customProgramCacheKey });
      material.customProgramCacheKey = () => key;
      material.onBeforeCompile = (shader, renderer) => {
        onBeforeCompile.call(material, shader, renderer);
        shader.fragmentShader = shader.fragmentShader.replace(HOOK, `${HOOK}\n${CODE}`);
      };
      material.needsUpdate = true;
    });
  }

  dispose(): void {
    this.eachMaterial((material) => {
      const hooks = this.lifted.get(material);
      if (hooks) Object.assign(material, hooks).needsUpdate = true;
    });
  }

  private eachMaterial(visit: (material: Material) => void): void {
    this.scene.traverse((node) => {
      const { material } = node as Partial<Mesh>;
      if (Array.isArray(material)) material.forEach(visit);
      else if (material) visit(material);
    });
  }
}

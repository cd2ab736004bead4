import { ArcRotateCamera } from '@babylonjs/core/Cameras/arcRotateCamera.js';
import { DirectionalLight } from '@babylonjs/core/Lights/directionalLight.js';
import { HemisphericLight } from '@babylonjs/core/Lights/hemisphericLight.js';
import { ShadowGenerator } from '@babylonjs/core/Lights/Shadows/shadowGenerator.js';
import '@babylonjs/core/Lights/Shadows/shadowGeneratorSceneComponent.js';
import { Color4 } from '@babylonjs/core/Maths/math.color.js';
import { Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import type { Mesh } from '@babylonjs/core/Meshes/mesh.js';
import type { Scene } from '@babylonjs/core/scene.js';
import { BACKDROP, createFloor } from './floor.js';
import type { Robot } from './types.js';

const SUN = new Vector3(1.4, -4, -2.4).normalize();
const GLIDE_MS = 180;
/** Room for an arm's swing and its panels. */
const MARGIN = 1.02;

/** The viewer's desktop camera, lights and floor, which fit themselves to robots of any size. */
export class Studio {
  private readonly camera: ArcRotateCamera;
  private readonly sun: DirectionalLight;
  private readonly shadows: ShadowGenerator;
  private readonly floor: Mesh;
  /** Where the camera is on its way to. */
  private goal: { readonly target: Vector3; readonly radius: number } | undefined;
  private isSteered = false;

  constructor(
    private readonly scene: Scene,
    canvas: HTMLCanvasElement,
  ) {
    scene.clearColor = Color4.FromHexString(BACKDROP);
    // Or Babylon would test every triangle of every robot under the mouse.
    scene.pointerDownPredicate =
      scene.pointerMovePredicate =
      scene.pointerUpPredicate =
        (mesh) => mesh.behaviors.length > 0 && mesh.isEnabled();
    this.camera = new ArcRotateCamera('camera', 0.95, 1.2, 3, new Vector3(0, 0.4, 0), scene);
    Object.assign(this.camera, { fov: 0.65, wheelDeltaPercentage: 0.02, useNaturalPinchZoom: true });
    this.camera.attachControl();
    const steer = (): void => {
      this.isSteered = true;
      this.goal = undefined;
    };
    for (const type of ['pointerdown', 'wheel']) canvas.addEventListener(type, steer, { passive: true });
    canvas.addEventListener('keydown', ({ key }) => key.startsWith('Arrow') && steer());

    const sky = new HemisphericLight('sky', Vector3.Up(), scene);
    sky.intensity = 0.7;
    sky.groundColor.set(0.55, 0.56, 0.6);
    this.sun = Object.assign(new DirectionalLight('sun', SUN, scene), { intensity: 0.4 });
    this.shadows = new ShadowGenerator(1024, this.sun);
    Object.assign(this.shadows, { usePercentageCloserFiltering: true, bias: 0.004, darkness: 0.15 });
    this.shadows.filteringQuality = ShadowGenerator.QUALITY_MEDIUM;
    this.floor = createFloor(scene);
    this.light(Vector3.Zero(), 1);
    scene.onBeforeRenderObservable.add(() => this.glide());
  }

  addCaster(mesh: Mesh): void {
    this.shadows.addShadowCaster(mesh, false);
  }

  /** A headset shows the real floor, and has no time for shadows. */
  setInRoom(isInRoom: boolean): void {
    this.floor.setEnabled(!isInRoom);
    this.sun.shadowEnabled = !isInRoom;
  }

  /** The camera is left alone once the user has moved it, unless the user asks. */
  fit(robots: Iterable<Robot>, isAsked = false): void {
    const [low, high] = [new Vector3().setAll(Infinity), new Vector3().setAll(-Infinity)];
    for (const { min, max } of [...robots].flatMap((robot) => robot.getBounds() ?? originsOf(robot))) {
      low.minimizeInPlaceFromFloats(min.x, min.y, min.z);
      high.maximizeInPlaceFromFloats(max.x, max.y, max.z);
    }
    const reach = Math.max(0.02, Vector3.Distance(low, high) / 2);
    if (!Number.isFinite(reach)) return;
    const { camera } = this;
    const target = Vector3.Center(low, high);
    this.light(target, reach);
    if (isAsked) this.isSteered = false;
    if (this.isSteered) return;
    const narrowest = Math.min(1, this.scene.getEngine().getAspectRatio(camera));
    const radius = (MARGIN * reach) / Math.sin(Math.atan(narrowest * Math.tan(camera.fov / 2)));
    // It does not twitch with every edit.
    const isNear =
      Math.abs(radius / camera.radius - 1) < 0.2 && Vector3.Distance(target, camera.target) < 0.2 * reach;
    if (isAsked || this.goal || !isNear) this.goal = { target, radius };
  }

  private light(centre: Vector3, reach: number): void {
    // Wider than the robots are now, since they move.
    const size = 3.6 * reach;
    Object.assign(this.sun, { shadowFrustumSize: size, shadowMinZ: 0, shadowMaxZ: 2 * size });
    this.sun.position = centre.subtract(SUN.scale(size));
    this.shadows.normalBias = size / 600;
    // In steps, so that the grid's lines stay a round length apart.
    this.floor.scaling.setAll(
      [0.1, 0.2, 1, 2, 10].find((step) => 2.4 * step > reach + centre.length()) ?? 20,
    );
  }

  private glide(): void {
    const { camera, goal } = this;
    const { radius } = camera;
    Object.assign(camera, { minZ: radius / 100, maxZ: radius * 100, lowerRadiusLimit: 0.02 });
    camera.panningSensibility = 3000 / radius;
    // Babylon's own speeds for the keys suit a scene that is a hundred metres wide.
    const keys = { panningSensibility: 1200 / radius, zoomingSensibility: 600 / radius, angularSpeed: 0.003 };
    Object.assign(camera.inputs.attached.keyboard, keys);
    if (!goal) return;
    const share = 1 - Math.exp(-this.scene.getEngine().getDeltaTime() / GLIDE_MS);
    Vector3.LerpToRef(camera.target, goal.target, share, camera.target);
    camera.radius += share * (goal.radius - radius);
    if (Math.abs(goal.radius - radius) + Vector3.Distance(camera.target, goal.target) < radius / 500)
      this.goal = undefined;
  }
}

/** A robot whose meshes are missing is framed by its links, where its axes and markers are. */
function originsOf({ links, problems }: Robot): { min: Vector3; max: Vector3 }[] {
  if (!problems.some(({ code }) => code === 'mesh-failed')) return [];
  return [...links.values()].flatMap((node) => {
    const origin = node.computeWorldMatrix(true).getTranslation();
    const margin = new Vector3().setAll(0.1);
    return { min: origin.subtract(margin), max: origin.add(margin) };
  });
}

import { StandardMaterial } from '@babylonjs/core/Materials/standardMaterial.js';
import { Color3 } from '@babylonjs/core/Maths/math.color.js';
import { Quaternion, Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import { CreateBox } from '@babylonjs/core/Meshes/Builders/boxBuilder.js';
import { CreateCylinder } from '@babylonjs/core/Meshes/Builders/cylinderBuilder.js';
import { CreateSphere } from '@babylonjs/core/Meshes/Builders/sphereBuilder.js';
import type { Mesh } from '@babylonjs/core/Meshes/mesh.js';
import type { Scene } from '@babylonjs/core/scene.js';
import type { Inertial, Joint, UrdfModel } from 'urdf-sync';
import type { Robot } from '../types.js';
import { inertiaBox } from './inertiaBox.js';
import { hasOneValue } from './joints.js';

export type MarkerKind = 'axes' | 'masses' | 'inertias';

const COLORS: Readonly<Record<MarkerKind, string>> = {
  axes: '#8e30d8',
  masses: '#1b2633',
  inertias: '#e0407a',
};
/** Of one kind on one robot. Each is a draw of its own. */
const MAX_MARKERS = 300;

/** Hangs joint axes, centres of mass and inertia boxes on the robots' links. `Bench` owns it. */
export class Markers {
  private readonly drawn = new Map<Robot, { model: UrdfModel; key: string; meshes: Mesh[] }>();
  private readonly materials = new Map<MarkerKind, StandardMaterial>();

  constructor(private readonly scene: Scene) {}

  /** Makes anew the markers of each robot whose model, kinds or hidden links have changed. */
  update(
    robots: readonly Robot[],
    kinds: readonly MarkerKind[],
    hiddenOf: (robot: Robot) => ReadonlySet<string>,
  ): void {
    const keyOf = (robot: Robot): string => JSON.stringify([kinds, ...hiddenOf(robot)]);
    for (const [robot, { model, key, meshes }] of this.drawn) {
      if (robots.includes(robot) && robot.model === model && keyOf(robot) === key) continue;
      for (const mesh of meshes) mesh.dispose();
      this.drawn.delete(robot);
    }
    for (const robot of kinds.length > 0 ? robots : []) {
      if (this.drawn.has(robot)) continue;
      const meshes = kinds.flatMap((kind) => this.create(robot, kind, hiddenOf(robot)));
      this.drawn.set(robot, { model: robot.model, key: keyOf(robot), meshes });
    }
  }

  private create(robot: Robot, kind: MarkerKind, hidden: ReadonlySet<string>): Mesh[] {
    const { joints, links } = robot.model;
    const size = sizeOf(robot);
    const meshes: Mesh[] = [];
    const hang = (link: string, make: () => Mesh | undefined): void => {
      const mesh = hidden.has(link) || meshes.length >= MAX_MARKERS ? undefined : make();
      if (!mesh) return;
      mesh.name = `${kind} of ${link}`;
      mesh.parent = robot.links.get(link)!;
      // The later rendering group is drawn over the robot, inside which most markers lie.
      for (const part of [mesh, ...mesh.getChildMeshes()])
        Object.assign(part, { material: this.materialOf(kind), isPickable: false, renderingGroupId: 1 });
      meshes.push(mesh);
    };
    if (kind === 'axes') {
      for (const joint of joints.values())
        if (hasOneValue(joint)) hang(joint.child, () => this.arrow(joint, size));
      return meshes;
    }
    const heaviest = [...links.values()].reduce(
      (most, { inertial }) => Math.max(most, inertial?.mass ?? 0),
      0,
    );
    for (const { name, inertial } of links.values()) {
      if (!inertial || inertial.mass <= 0) continue;
      hang(name, () => (kind === 'masses' ? this.ball(inertial, size, heaviest) : this.box(inertial)));
    }
    return meshes;
  }

  private arrow({ axis }: Joint, size: number): Mesh {
    const shaft = CreateCylinder('', { height: size / 6, diameter: size / 220, tessellation: 8 }, this.scene);
    const tip = { height: size / 35, diameterTop: 0, diameterBottom: size / 60, tessellation: 12 };
    const head = CreateCylinder('', tip, this.scene);
    head.parent = shaft;
    head.position.y = size / 12;
    shaft.rotationQuaternion = Quaternion.FromUnitVectorsToRef(
      Vector3.Up(),
      new Vector3(...axis),
      new Quaternion(),
    );
    return shaft;
  }

  /** Its volume goes with the mass. */
  private ball({ origin, mass }: Inertial, size: number, heaviest: number): Mesh {
    const diameter = (size / 30) * Math.max(0.2, Math.cbrt(mass / heaviest));
    const ball = CreateSphere('', { diameter, segments: 8 }, this.scene);
    ball.position.set(...origin.xyz);
    return ball;
  }

  private box(inertial: Inertial): Mesh | undefined {
    const { size, axes } = inertiaBox(inertial) ?? {};
    if (!size || !axes) return undefined;
    // Babylon takes a size of zero for none given, and makes it a metre.
    const [width, height, depth] = size.map((edge) => Math.max(edge, 1e-5));
    const box = CreateBox('', { width, height, depth }, this.scene);
    const [roll, pitch, yaw] = inertial.origin.rpy;
    const [x, y, z] = axes.map((axis) => Vector3.FromArray(axis));
    box.position.set(...inertial.origin.xyz);
    box.rotationQuaternion = Quaternion.RotationAxis(new Vector3(0, 0, 1), yaw)
      .multiply(Quaternion.RotationAxis(new Vector3(0, 1, 0), pitch))
      .multiply(Quaternion.RotationAxis(new Vector3(1, 0, 0), roll))
      .multiply(Quaternion.RotationQuaternionFromAxis(x, y, z));
    return box;
  }

  private materialOf(kind: MarkerKind): StandardMaterial {
    if (!this.materials.has(kind)) {
      const color = Color3.FromHexString(COLORS[kind]);
      const look = {
        diffuseColor: color.scale(0.6),
        emissiveColor: color.scale(0.5),
        specularColor: Color3.Black(),
      };
      const alpha = kind === 'inertias' ? 0.4 : 1;
      this.materials.set(kind, Object.assign(new StandardMaterial(kind, this.scene), look, { alpha }));
    }
    return this.materials.get(kind)!;
  }
}

/** In metres, by the joints' offsets. It does not wait for meshes, and no pose changes it. */
function sizeOf({ model }: Robot): number {
  const offsets = [...model.joints.values()].map(({ origin }) => Math.hypot(...origin.xyz));
  return 3 * offsets.reduce((longest, offset) => Math.max(longest, offset), 0) || 1;
}

import {
  Box3,
  BufferAttribute,
  BufferGeometry,
  Color,
  DoubleSide,
  DynamicDrawUsage,
  FrontSide,
  Group,
  InstancedBufferAttribute,
  InstancedMesh,
  MeshBasicMaterial,
  MeshStandardMaterial,
  RepeatWrapping,
  Sphere,
  SRGBColorSpace,
  Texture,
  type Object3D,
  type WebGLProgramParametersWithUniforms,
} from 'three';
import {
  DEPTH_OFFSET,
  EDGE_ATTRIBUTES,
  edgesOf,
  isUnlit,
  OUTLINE_GLSL,
  type Pass,
} from '../../sync/draw/edges.js';
import type {
  Box,
  GeometryData,
  Look,
  SceneBatch,
  SceneGeometry,
  SceneTexture,
} from '../../sync/SceneAdapter.js';

/** Before the app's own meshes, which an occluder can hide only if it is drawn first. */
const DEPTH_ORDER = -1e6;

/** Holds the batches and panels of its `ThreeAdapter`, and is in the scene only while there are some. */
export class BatchGroup {
  private readonly group = new Group();

  constructor(
    private readonly scene: Object3D,
    beforeDraw: () => void,
  ) {
    const { group } = this;
    group.name = 'urdf-sync meshes';
    // The renderer calls this after the app's frame code and before it reads any mesh.
    group.updateMatrixWorld = (force): void => {
      beforeDraw();
      Group.prototype.updateMatrixWorld.call(group, force);
    };
  }

  holds(mesh: Object3D): boolean {
    return mesh.parent === this.group && this.group.parent !== null;
  }

  add(mesh: Object3D): void {
    this.group.add(mesh);
    if (!this.group.parent) this.scene.add(this.group);
  }

  remove(mesh: Object3D): void {
    mesh.removeFromParent();
    if (this.group.children.length === 0) this.group.removeFromParent();
  }
}

/** An image as a Three texture. `Batches` keeps it while some batch shows it. */
export class ThreeTexture implements SceneTexture {
  readonly texture: Texture;

  constructor(image: ImageBitmap | undefined) {
    this.texture = new Texture(image);
    Object.assign(this.texture, {
      colorSpace: SRGBColorSpace,
      flipY: false,
      wrapS: RepeatWrapping,
      wrapT: RepeatWrapping,
    });
    if (image) this.texture.needsUpdate = true;
  }

  /** Three uploads a disposed texture again by itself. */
  isIntact(): boolean {
    return true;
  }

  dispose(): void {
    this.texture.dispose();
  }
}

/** The vertex buffers of one mesh. `Batches` keeps them while some batch draws them. */
export class ThreeGeometry implements SceneGeometry<Object3D> {
  private readonly geometry = new BufferGeometry();
  private edges: BufferGeometry | undefined;

  constructor(
    private readonly data: GeometryData,
    private readonly group: BatchGroup,
  ) {
    const { positions, indices, normals, uvs, colors, bounds } = data;
    const { geometry } = this;
    geometry.setIndex(new BufferAttribute(indices, 1));
    geometry.setAttribute('position', new BufferAttribute(positions, 3));
    geometry.setAttribute('normal', new BufferAttribute(normals, 3));
    if (uvs) geometry.setAttribute('uv', new BufferAttribute(uvs, 2));
    if (colors) geometry.setAttribute('color', new BufferAttribute(toLinear(colors), 4, true));
    // V8 boxes the numbers in an array from a worker. Passing one to `setBounds` would slow that down for batches too.
    setBounds(geometry, Float64Array.from(bounds));
  }

  createBatch(look: Look<ThreeTexture>, mirrored: boolean): SceneBatch<Object3D> {
    return new ThreeBatch(this.buffersFor(look.pass), look, mirrored, this.group);
  }

  buffersFor(pass: Pass): BufferGeometry {
    if (pass !== 'edges') return this.geometry;
    if (this.edges) return this.edges;
    const lines = edgesOf(this.data);
    this.edges = new BufferGeometry().setAttribute('position', new BufferAttribute(lines.positions, 3));
    for (const name of EDGE_ATTRIBUTES) this.edges.setAttribute(name, new BufferAttribute(lines[name], 3));
    setBounds(this.edges, Float64Array.from(this.data.bounds));
    return this.edges;
  }

  dispose(): void {
    this.geometry.dispose();
    this.edges?.dispose();
  }
}

/** Draws one `Batch`, which owns it, as an `InstancedMesh`. */
class ThreeBatch implements SceneBatch<Object3D> {
  readonly mesh: InstancedMesh;
  private readonly material: MeshBasicMaterial | MeshStandardMaterial;
  private readonly pass: Pass;

  constructor(
    geometry: BufferGeometry,
    look: Look<ThreeTexture>,
    mirrored: boolean,
    private readonly group: BatchGroup,
  ) {
    const { shading, pass } = look;
    this.pass = pass;
    this.material = materialFor(look);
    const mesh = (this.mesh = new InstancedMesh(geometry, this.material, 0));
    mesh.name = 'urdf-sync batch';
    mesh.visible = false;
    mesh.castShadow = mesh.receiveShadow = shading === 'lit' && !isUnlit(pass);
    mesh.renderOrder = pass === 'depth' ? DEPTH_ORDER : { underlay: -1, lit: 0, overlay: 1 }[shading];
    // Three has no class for instanced lines, but its renderer goes by these flags.
    if (pass === 'edges')
      Object.assign(mesh, { isMesh: false, isLine: true, isLineSegments: true, raycast: () => undefined });
    // The copies' matrices are in world space, so not even a transform of the scene may reach them.
    mesh.matrixAutoUpdate = mesh.matrixWorldAutoUpdate = false;
    mesh.scale.x = mirrored ? -1 : 1;
    mesh.updateMatrix();
    mesh.matrixWorld.copy(mesh.matrix);
    this.setLook(look);
    group.add(mesh);
  }

  setLook({
    color: [red, green, blue, alpha],
    texture,
    vertexColors,
    doubleSided,
    cutout,
    shading,
  }: Look<ThreeTexture>): void {
    const { material } = this;
    const program = {
      map: texture?.texture ?? null,
      vertexColors,
      side: doubleSided ? DoubleSide : FrontSide,
      transparent: (alpha < 1 && !isUnlit(this.pass)) || shading !== 'lit',
      alphaTest: cutout ? alpha / 2 : 0,
    };
    // Only these can call for another shader.
    if (Object.entries(program).some(([field, value]) => material[field as keyof typeof program] !== value)) {
      Object.assign(material, program).needsUpdate = true;
    }
    material.color.setRGB(red, green, blue, SRGBColorSpace);
    material.opacity = isUnlit(this.pass) ? 1 : alpha;
    material.depthWrite = !material.transparent;
  }

  setGeometry(level: ThreeGeometry): void {
    this.mesh.geometry = level.buffersFor(this.pass);
  }

  setCopies(matrices: Float32Array, count: number, bounds: Readonly<Box>): void {
    const { mesh } = this;
    if (mesh.instanceMatrix.array !== matrices) {
      // This frees the old attribute's buffer. The mesh stays usable.
      mesh.dispose();
      mesh.instanceMatrix = new InstancedBufferAttribute(matrices, 16).setUsage(DynamicDrawUsage);
    }
    mesh.instanceMatrix.needsUpdate = true;
    mesh.count = count;
    mesh.visible = count > 0;
    setBounds(mesh, bounds);
  }

  isIntact(): boolean {
    return this.group.holds(this.mesh);
  }

  dispose(): void {
    this.group.remove(this.mesh);
    this.mesh.dispose();
    this.material.dispose();
  }
}

function materialFor({ shading, pass }: Look<ThreeTexture>): MeshBasicMaterial | MeshStandardMaterial {
  if (shading === 'lit' && !isUnlit(pass))
    return new MeshStandardMaterial({ roughness: 0.55, metalness: 0, depthTest: pass !== 'x-ray' });
  const material = new MeshBasicMaterial({ depthTest: shading !== 'overlay', toneMapped: false });
  if (pass === 'depth')
    material.setValues({
      colorWrite: false,
      polygonOffset: true,
      polygonOffsetFactor: DEPTH_OFFSET,
      polygonOffsetUnits: DEPTH_OFFSET,
    });
  if (pass === 'edges') material.onBeforeCompile = keepOutline;
  return material;
}

function keepOutline(shader: WebGLProgramParametersWithUniforms): void {
  const call = 'gl_Position = keepOutline(gl_Position, projectionMatrix * modelViewMatrix * instanceMatrix);';
  shader.vertexShader = `${OUTLINE_GLSL}\n${shader.vertexShader.replace('#include <project_vertex>', `$&\n${call}`)}`;
}

function setBounds(target: BufferGeometry | InstancedMesh, bounds: ArrayLike<number>): void {
  const box = (target.boundingBox ??= new Box3());
  box.min.fromArray(bounds);
  box.max.fromArray(bounds, 3);
  box.getBoundingSphere((target.boundingSphere ??= new Sphere()));
}

/** Converted colours last as long as the decoded mesh, which stays cached for a while after its last robot. */
const linearColors = new WeakMap<Uint8Array, Uint16Array>();
let linearOfByte: Uint16Array | undefined;

/** Three takes vertex colours as linear, where eight bits would band the dark ones. */
function toLinear(srgb: Uint8Array): Uint16Array {
  const known = linearColors.get(srgb);
  if (known) return known;
  const table = (linearOfByte ??= Uint16Array.from(
    { length: 256 },
    (_, byte) => 0xffff * new Color().setRGB(byte / 255, 0, 0, SRGBColorSpace).r + 0.5,
  ));
  const linear = new Uint16Array(srgb.length);
  for (let at = 0; at < srgb.length; at += 4) {
    linear[at] = table[srgb[at]];
    linear[at + 1] = table[srgb[at + 1]];
    linear[at + 2] = table[srgb[at + 2]];
    linear[at + 3] = 0xffff;
  }
  linearColors.set(srgb, linear);
  return linear;
}

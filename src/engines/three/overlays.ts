import {
  BufferAttribute,
  BufferGeometry,
  CanvasTexture,
  DoubleSide,
  DynamicDrawUsage,
  Mesh,
  MeshBasicMaterial,
  PlaneGeometry,
  Points,
  PointsMaterial,
  SRGBColorSpace,
  type Object3D,
} from 'three';
import {
  POINT_PIXELS,
  type Matrix,
  type ScenePanel,
  type ScenePoints,
  type Vec3,
} from '../../sync/SceneAdapter.js';
import type { BatchGroup } from './drawing.js';

/** A canvas on a square in a Three scene. Whoever called `createPanel` owns it. */
export class ThreePanel implements ScenePanel {
  readonly mesh: Mesh<PlaneGeometry, MeshBasicMaterial>;
  private readonly texture: CanvasTexture<OffscreenCanvas>;

  constructor(
    canvas: OffscreenCanvas,
    private readonly group: BatchGroup,
  ) {
    this.texture = Object.assign(new CanvasTexture(canvas), { colorSpace: SRGBColorSpace, anisotropy: 4 });
    const material = new MeshBasicMaterial({
      map: this.texture,
      transparent: true,
      depthWrite: false,
      side: DoubleSide,
    });
    Object.assign(material, { forceSinglePass: true, toneMapped: false, fog: false });
    const mesh = (this.mesh = new Mesh(new PlaneGeometry(), material));
    mesh.name = 'urdf-sync panel';
    mesh.visible = mesh.matrixAutoUpdate = mesh.matrixWorldAutoUpdate = false;
    // Being drawn is how we learn of the camera, so it must happen wherever the panel is.
    mesh.frustumCulled = false;
    mesh.raycast = (): void => undefined;
    group.add(mesh);
  }

  refresh(): void {
    this.texture.needsUpdate = true;
  }

  place(matrix: Readonly<Matrix> | undefined): void {
    this.mesh.visible = matrix !== undefined;
    if (matrix) this.mesh.matrixWorld.copy(this.mesh.matrix.fromArray(matrix));
  }

  isIntact(): boolean {
    return this.group.holds(this.mesh);
  }

  dispose(): void {
    this.group.remove(this.mesh);
    for (const resource of [this.mesh.geometry, this.mesh.material, this.texture]) resource.dispose();
  }
}

/** Points in a Three scene. Whoever called `createPoints` owns them. */
export class ThreePoints implements ScenePoints {
  private readonly points: Points<BufferGeometry, PointsMaterial>;

  constructor(parent: Object3D, color: Vec3) {
    const material = new PointsMaterial({
      size: POINT_PIXELS,
      sizeAttenuation: false,
      toneMapped: false,
    });
    const points = (this.points = new Points(new BufferGeometry(), material));
    points.name = 'urdf-sync points';
    points.visible = points.frustumCulled = false;
    points.raycast = (): void => undefined;
    this.setColor(color);
    parent.add(points);
  }

  setColor([red, green, blue]: Vec3): void {
    this.points.material.color.setRGB(red, green, blue, SRGBColorSpace);
  }

  set(positions: Float32Array): void {
    const { geometry } = this.points;
    this.points.visible = positions.length > 0;
    if (
      !geometry.hasAttribute('position') ||
      geometry.getAttribute('position').array.length < positions.length
    ) {
      // This frees the old attribute's buffer. The geometry stays usable.
      geometry.dispose();
      geometry.setAttribute('position', new BufferAttribute(positions.slice(), 3).setUsage(DynamicDrawUsage));
    }
    const attribute = geometry.getAttribute('position');
    attribute.array.set(positions);
    attribute.needsUpdate = true;
    geometry.setDrawRange(0, positions.length / 3);
  }

  dispose(): void {
    this.points.removeFromParent();
    this.points.geometry.dispose();
    this.points.material.dispose();
  }
}

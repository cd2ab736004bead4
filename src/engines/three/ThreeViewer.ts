import { Raycaster, Vector2, type Camera, type WebGLRenderer } from 'three';
import type { Display, Matrix, Ray } from '../../sync/SceneAdapter.js';

/** A pointer that moves further than this between down and up is dragging the camera. */
const TAP_PIXELS = 6;

/** An event on the canvas for a select in a headset. Its detail is the ray. */
export const SELECT_EVENT = 'urdf-sync-select';

/** Finds the camera and canvas for its `ThreeAdapter`. A scene knows neither, but a renderer that draws a panel does. */
export class ThreeViewer {
  private readonly listeners = new Set<(ray: Ray) => void>();
  private renderer: WebGLRenderer | undefined;
  private camera: Camera | undefined;
  private drewToCanvas = false;
  private listening: AbortController | undefined;

  constructor(private readonly givenCamera: Camera | undefined) {}

  /** Returns whether this is the first camera that is known. */
  saw(renderer: WebGLRenderer, camera: Camera): boolean {
    const isFirst = !this.givenCamera && !this.camera;
    // A mirror or a minimap draws into a target. With post-processing, so does the only camera there is.
    const toCanvas = renderer.getRenderTarget() === null;
    this.drewToCanvas ||= toCanvas;
    if (!renderer.xr.isPresenting && toCanvas === this.drewToCanvas) this.camera = camera;
    else this.camera ??= camera;
    if (renderer !== this.renderer) {
      this.renderer = renderer;
      this.listen();
    }
    return isFirst;
  }

  read(world: Matrix, projection: Matrix): Display | undefined {
    const xr = this.renderer?.xr;
    // In a headset, one camera stands for both eyes, and the renderer sets its matrix.
    const camera = xr?.isPresenting ? xr.getCamera() : (this.givenCamera ?? this.camera);
    if (!xr?.isPresenting) camera?.updateWorldMatrix(true, false);
    camera?.matrixWorld.toArray(world);
    camera?.projectionMatrix.toArray(projection);
    return camera && (xr?.isPresenting ? 'headset' : 'screen');
  }

  onSelect(listener: (ray: Ray) => void): () => void {
    this.listeners.add(listener);
    this.listen();
    return () => {
      this.listeners.delete(listener);
      this.listen();
    };
  }

  private listen(): void {
    this.listening?.abort();
    const canvas = this.renderer?.domElement;
    if (!canvas || this.listeners.size === 0) return;
    const { signal } = (this.listening = new AbortController());
    const select = (ray: Ray): void => [...this.listeners].forEach((listener) => listener(ray));
    let down: PointerEvent | undefined;
    const up = ({ clientX, clientY, button }: PointerEvent): void => {
      const camera = this.givenCamera ?? this.camera;
      if (
        !down ||
        !camera ||
        button !== 0 ||
        Math.hypot(clientX - down.clientX, clientY - down.clientY) > TAP_PIXELS
      )
        return;
      down = undefined;
      const { left, top, width, height } = canvas.getBoundingClientRect();
      const raycaster = new Raycaster();
      raycaster.setFromCamera(
        new Vector2((2 * (clientX - left)) / width - 1, 1 - (2 * (clientY - top)) / height),
        camera,
      );
      select(raycaster.ray);
    };
    canvas.addEventListener(SELECT_EVENT, (event) => select((event as CustomEvent<Ray>).detail), { signal });
    canvas.addEventListener('pointerdown', (event) => (down = event), { signal });
    canvas.addEventListener('pointerup', up, { signal });
  }
}

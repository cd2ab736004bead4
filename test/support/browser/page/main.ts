/* Gives browser tests a real scene as `window.view`. All positions are in ROS coordinates. */
import * as library from 'urdf-sync';
import * as ros from 'urdf-sync/ros';

const canvas = document.querySelector('canvas')!;

async function openView(
  engineName: string,
  { flatLight = false, servePackages = true, size = 480, ...options }: any,
) {
  canvas.width = canvas.height = size;
  const { createScene } = await (engineName === 'Three' ? import('./three.js') : import('./babylon.js'));
  const scene = createScene(canvas, flatLight, engineName.includes('right'));
  const syncher = new library.UrdfSyncher<any>(scene.adapter, {
    ...(servePackages && { packages: '/pkgs' }),
    ...options,
  });
  const problems: any[] = [];
  syncher.on('problem', (problem) => problems.push(problem));
  let eye: number[];
  let axes: number[][];
  const view = {
    ...scene,
    look(from: number[], at: number[]) {
      scene.look(from, at);
      const unit = (v: number[]) => v.map((part) => part / Math.hypot(...v));
      const [x, y, z] = unit(at.map((part, i) => part - from[i]));
      eye = from;
      axes = [unit([y, -x, 0]), unit([-x * z, -y * z, x * x + y * y]), [x, y, z]];
    },
    /** Where a point is in the picture, by our own arithmetic for a camera of 45 degrees. */
    project(point: number[]) {
      const [right, up, ahead] = axes.map((axis) =>
        axis.reduce((sum, part, i) => sum + part * (point[i] - eye[i]), 0),
      );
      const scale = 0.5 / Math.tan(Math.PI / 8) / ahead;
      return [0.5 + right * scale, 0.5 - up * scale];
    },
    /** Each panel's place in the picture, as left, top, right and bottom. */
    panelRects: () =>
      scene.panelMatrices().map((m: number[]) => {
        const corners = [-0.5, 0.5].map((side) => {
          const [x, y, z] = [0, 1, 2].map((i) => m[12 + i] + side * (m[i] + m[4 + i]));
          return view.project(scene.toRos({ x, y, z }));
        });
        return [Math.min, Math.max].flatMap((pick) => [0, 1].map((i) => pick(corners[0][i], corners[1][i])));
      }),
    async drawUntil(condition: () => unknown) {
      do await Promise.all([scene.draw(), new Promise((resolve) => setTimeout(resolve, 10))]);
      while (!condition());
    },
    async drawFor(ms: number) {
      const end = performance.now() + ms;
      await view.drawUntil(() => performance.now() > end);
      for (let frame = 0; frame < 3; frame++) await scene.draw();
    },
    /** Does all of a frame but fill its pixels, which is slow in software. Gives the number of draw calls. */
    async drawNothing() {
      const gl: any = canvas.getContext('webgl2');
      const calls = ['clear', 'drawArrays', 'drawElements', 'drawElementsInstanced'];
      for (const call of calls) gl[call] = () => {};
      return scene.draw().finally(() => calls.forEach((call) => delete gl[call]));
    },
    /** Lets time pass on the page's clock, without waiting for it, in frames of 20 ms that draw nothing. */
    async skip(ms: number) {
      const now = performance.now.bind(performance);
      let skipped = 0;
      performance.now = () => now() + skipped;
      for (; skipped < ms; skipped += 20) await view.drawNothing();
      // Lets in what the page was waiting for, such as a decoded image.
      await new Promise((resolve) => setTimeout(resolve, 10));
    },
    ...{ syncher, problems },
    async show(urdf: string, id = 1) {
      syncher.synchUrdf(id, urdf);
      await syncher.settled();
    },
    /** Looks at all robots from a direction. */
    frameAll(from: number[], robots = [...syncher.instances.values()]) {
      const boxes = robots.flatMap((instance) => instance.getBounds() ?? []);
      const corners = boxes.flatMap(({ min, max }) => [scene.toRos(min), scene.toRos(max)]);
      const [low, high] = [Math.min, Math.max].map((pick) =>
        [0, 1, 2].map((i) => pick(...corners.map((c) => c[i]))),
      );
      const centre = low.map((value, i) => (value + high[i]) / 2);
      const reach = (1.35 * Math.hypot(...high.map((value, i) => value - low[i]))) / Math.hypot(...from);
      view.look(
        centre.map((value, i) => value + reach * from[i]),
        centre,
      );
    },
    /** Draws a frame, and gives a reader of its pixels by fractions of the width and height from the top left. */
    async pixels() {
      await scene.draw();
      const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext('2d', {
        willReadFrequently: true,
      })!;
      copy.drawImage(canvas, 0, 0);
      const { data } = copy.getImageData(0, 0, canvas.width, canvas.height);
      const at = (x: number, y: number) => {
        const start = 4 * (Math.floor(y * canvas.height) * canvas.width + Math.floor(x * canvas.width));
        return [...data.subarray(start, start + 3)];
      };
      return { at, data };
    },
    /** The share of the picture that is not background. */
    async coverage() {
      const { data } = await view.pixels();
      let covered = 0;
      const packed = new Uint32Array(data.buffer);
      for (const pixel of packed) if (pixel !== packed[0]) covered++;
      return covered / (data.length / 4);
    },
  };
  Object.assign(window, { view });
}

/** All text that was painted on a canvas. */
const painted: string[] = [];
const { fillText } = OffscreenCanvasRenderingContext2D.prototype;
OffscreenCanvasRenderingContext2D.prototype.fillText = function (...args) {
  painted.push(args[0]);
  fillText.apply(this, args);
};

// A canvas that the CPU paints is much faster than one on a GPU that is itself software.
const { getContext } = OffscreenCanvas.prototype as any;
OffscreenCanvas.prototype.getContext = function (kind: string, options?: object) {
  return getContext.call(this, kind, { willReadFrequently: true, ...options });
};

Object.assign(window, { openView, library, ros, painted });

import { wearHeadset, type HeadsetOptions } from '../headset.js';
import { openViewer } from './viewerPage.js';

/** Opens the viewer, enters a session and stops the window's frames. Places are in the emulated room's axes. */
export async function enterAR(link: string, device: HeadsetOptions) {
  const viewer = await openViewer(link, { prepare: (page) => wearHeadset(page, device) });
  const { page, read, sees } = viewer;
  const act = (name: string, ...args: unknown[]) =>
    read(({ headset }, [one, given]) => headset[one](...given), [name, args]);
  const name = device.modes?.includes('immersive-ar') === false ? 'Enter VR' : 'Enter AR';
  await page.getByRole('button', { name }).click();
  await sees(({ ar }) => ar.state).toBe('placing');
  await act('stopWindowFrames');
  await act('frames', 3);
  // The head has not turned yet, so the scene and the room differ by a shift and the sign of z.
  await read(({ scene, headset }) => {
    const [eye, head] = [scene.activeCamera.position, headset.device.position];
    const shift = [head.x - eye.x, head.y - eye.y, head.z + eye.z];
    headset.inRoom = ({ x, y, z }: any) => [x + shift[0], y + shift[1], shift[2] - z];
    headset.picture = () =>
      new Promise((done) => {
        (window as any).isFilling = true;
        scene.onAfterRenderObservable.addOnce(() => {
          (window as any).isFilling = false;
          const { width, height } = scene.getEngine().getRenderingCanvas();
          const data = new Uint8Array(4 * width * height);
          const gl = scene.getEngine().getRenderingCanvas().getContext('webgl2');
          gl.readPixels(0, 0, width, height, gl.RGBA, gl.UNSIGNED_BYTE, data);
          done({ data, width, height });
        });
      });
  });
  const findButton = ({ scene, headset }: any, name: string) => {
    const menu = scene.getTransformNodeByName('urdf-sync menu');
    const button = menu.metadata.find((one: any) => one.name === name);
    const Vector3 = menu.position.constructor;
    return (
      button &&
      headset.inRoom(Vector3.TransformCoordinates(new Vector3(button.x, button.y, 0), menu.getWorldMatrix()))
    );
  };

  return {
    ...viewer,
    act,

    /** Points at a button of the in-scene menu, and selects. */
    async press(name: string) {
      await sees(findButton, name).toBeDefined();
      await act('aim', await read(findButton, name));
      await act('select');
    },
    cellPose: () =>
      read(({ cell, headset }) => {
        cell.computeWorldMatrix(true);
        const { x, y, z } = cell.forward;
        return { position: headset.inRoom(cell.position), front: [x, y, -z], scale: cell.scaling.x };
      }),
    pixelAhead: () =>
      read(async ({ headset }) => {
        const { data, width, height } = await headset.picture();
        const at = 4 * ((height >> 1) * width + (width >> 1));
        return [...data.subarray(at, at + 4)];
      }),
    /** Whether a panel has a plot's line on it, and shows in the headset's picture. */
    seesPlot: () =>
      read(async ({ headset, scene }) => {
        const panel = scene.meshes.find(
          (mesh: any) => mesh.material?.diffuseTexture?.getSize().width === 512,
        );
        if (!panel) return false;
        const painted = panel.material.diffuseTexture.getContext().getImageData(0, 60, 512, 292).data;
        const hasLine = new Uint32Array(painted.buffer).filter((pixel) => pixel === 0xffe0f05f).length > 100;
        if (!hasLine) return false;
        const { data, width, height } = await headset.picture();
        const centre = panel.getBoundingInfo().boundingBox.centerWorld;
        const { x, y } = centre.constructor.TransformCoordinates(
          centre,
          scene.activeCamera.leftCamera.getTransformationMatrix(),
        );
        const row = 4 * (Math.round(((1 + y) / 2) * height) * width + Math.round(((1 + x) / 2) * width));
        const isBackground = (at: number) =>
          [0x17, 0x30, 0x4f].every((one, i) => Math.abs(data[at + i] - one) < 12);
        return [-12, -6, 0, 6, 12].some((aside) => isBackground(row + 4 * aside));
      }),
  };
}

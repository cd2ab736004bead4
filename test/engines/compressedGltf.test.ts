import { MeshoptDecoder, MeshoptEncoder } from 'meshoptimizer';
import { Scene } from 'three';
import { GLTFLoader } from 'three/addons/loaders/GLTFLoader.js';
import { UrdfSyncher } from 'urdf-sync';
import { ThreeAdapter, type ThreeAdapterOptions } from 'urdf-sync/three';
import { expect, onTestFinished, test } from 'vitest';
import { gltf } from '../support/meshes.js';
import { expectClose, mesh, oneVisual } from '../support/urdf.js';

const EXTENSION = 'EXT_meshopt_compression';

/** As gltfpack writes it: the positions' own buffer is listed, and has no data. */
async function compressed() {
  await MeshoptEncoder.ready;
  const { binary, withBufferAt } = gltf();
  const json = JSON.parse(withBufferAt('plain.bin'));
  const [{ byteLength }] = json.bufferViews;
  const packed = MeshoptEncoder.encodeGltfBuffer(binary.subarray(0, byteLength), 4, 12, 'ATTRIBUTES');
  const range = { buffer: 1, byteLength: packed.length, byteStride: 12, count: 4, mode: 'ATTRIBUTES' };
  json.buffers.push(
    { uri: 'packed.bin', byteLength: packed.length },
    { byteLength, extensions: { [EXTENSION]: { fallback: true } } },
  );
  json.bufferViews[0] = { buffer: 2, byteLength, extensions: { [EXTENSION]: range } };
  json.extensionsUsed = json.extensionsRequired = [EXTENSION];
  return { 'm.gltf': Buffer.from(JSON.stringify(json)), 'plain.bin': binary, 'packed.bin': packed };
}

async function show(options: ThreeAdapterOptions) {
  const files: Record<string, Uint8Array> = await compressed();
  const loadAsset = async (uri: string) => files[uri.replace('package://pkg/', '')];
  const syncher = new UrdfSyncher(new ThreeAdapter(new Scene(), options), { loadAsset, gltfYUp: false });
  onTestFinished(() => syncher.dispose());
  syncher.synchUrdf(1, oneVisual(mesh('m.gltf')));
  await syncher.settled();
  return syncher.instances.get(1)!;
}

test("meshopt compression is read through the app's own loader", async () => {
  const instance = await show({ gltfLoader: new GLTFLoader().setMeshoptDecoder(MeshoptDecoder) });
  expect(instance.problems).toEqual([]);
  const { min, max } = instance.getBounds()!;
  // The tetrahedron reaches 1, 2 and 3 m along ROS's axes.
  expectClose([min.x, min.y, min.z, max.x, max.y, max.z], [-2, 0, -1, 0, 3, 0]);
});

test('without one, the problem names what is missing', async () => {
  expect((await show({})).problems).toMatchObject([
    { code: 'mesh-failed', message: expect.stringContaining('setMeshoptDecoder') },
  ]);
});

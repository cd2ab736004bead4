/* Finds what a viewer would report of a file, with a syncher that draws nothing. */
import { readFile } from 'node:fs/promises';
import { resolve } from 'node:path';
import { Panels, UrdfSyncher, type MeshDecoder, type Problem, type UrdfSyncherOptions } from 'urdf-sync';
import { blankAdapter } from '../blankAdapter.js';
import type { Finding } from '../terminal.js';
import type { AssetFinder } from './AssetFinder.js';
import type { UrdfFile } from './readUrdf.js';
import { fileAddressOf } from './searchPaths.js';

const NOT_FETCHED = 'It is on the web, which this check does not reach.';

/** Stands in for a decoder where it is enough that the file is there. */
const present: MeshDecoder = () => ({ parts: [{ positions: Float32Array.of(0, 0, 0, 1, 0, 0, 0, 1, 0) }] });

/** Every problem of the description and its meshes. Only an engine decodes glTF, so that need only be there. */
export function diagnose(name: string, file: UrdfFile, finder: AssetFinder): Promise<Finding[]> {
  return problemsOf(name, file, {
    decoders: { gltf: present, glb: present },
    loadAsset: (address) => load(finder, address, readFile),
  });
}

/** The meshes that are not there. It reads none, since a server must not stall. */
export async function missingMeshes(name: string, file: UrdfFile, finder: AssetFinder): Promise<Finding[]> {
  const problems = await problemsOf(name, file, {
    decoders: { gltf: present, glb: present, stl: present, dae: present, obj: present },
    loadAsset: (address) => load(finder, address, () => Promise.resolve(Uint8Array.of(1))),
  });
  return problems.filter(({ code }) => code === 'mesh-failed');
}

async function problemsOf(
  name: string,
  { bytes, model, xacro }: UrdfFile,
  options: UrdfSyncherOptions,
): Promise<Finding[]> {
  if (!model || !bytes) return [];
  const syncher = new UrdfSyncher(blankAdapter, { worker: false, ...options });
  const problems = new Map<string, Problem>();
  syncher.on('problem', (problem) => problems.set(problem.message, problem));
  // A `Panels` is needed to report bad settings in a <tooltip>.
  new Panels(syncher);
  syncher.setAppearance(name, { collisions: true });
  syncher.synchUrdf(name, bytes, { baseUrl: fileAddressOf(resolve(name)) });
  await syncher.settled();
  syncher.dispose();
  return [...problems.values()]
    .map((problem): Finding =>
      problem.message.endsWith(NOT_FETCHED) ? { ...problem, severity: 'warning' } : problem,
    )
    .map((finding) => xacro?.trace(finding) ?? finding);
}

async function load(
  finder: AssetFinder,
  address: string,
  read: (path: string) => Promise<Uint8Array>,
): Promise<Uint8Array> {
  if (address.startsWith('data:')) return new Uint8Array(await (await fetch(address)).arrayBuffer());
  if (/^https?:/i.test(address)) throw new Error(NOT_FETCHED);
  const path = await finder.find(address);
  if (path) return read(path);
  throw new Error(finder.explainMiss(address));
}

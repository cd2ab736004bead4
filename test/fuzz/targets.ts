/* One function for each reader. It makes a case, feeds it in, and says whether the reader took it. */
import { deepStrictEqual, ok } from 'node:assert';
import { encode as encodeCbor } from 'cbor2';
import { Scene } from 'three';
import { parseUrdf, serializeUrdf, UrdfError, UrdfSyncher } from 'urdf-sync';
import { ARCommander, RosConnector } from 'urdf-sync/ros';
import { ThreeAdapter } from 'urdf-sync/three';
import { expandXacro, placeInXacro, XacroError } from 'urdf-sync/xacro';
import { decodeBuiltIn } from '../../src/assets/formats/decode.js';
import { FieldError, pickFields, splitFields } from '../../src/displays/plots/fields.js';
import { PacketReader } from '../../src/ros/transports/rosbridge/PacketReader.js';
import { DEFAULT_URDF_LIMITS } from '../../src/urdf/model/limits.js';
import { parseInSteps } from '../../src/urdf/read/parseUrdf.js';
import { runToEnd } from '../../src/base/steps.js';
import { asciiStl, binaryStl } from '../support/meshes.js';
import { loaderOf } from '../support/runawayXacro.js';
import { tooltip } from '../support/urdf.js';
import { mutateBytes, mutateText, mutateValue, type Random } from './mutate.js';
import { COLLADAS, EXPRESSIONS, FIELDS, MESSAGES, MTL, OBJ, STATE, URDFS, XACRO } from './seeds.js';

/** @param show Is told the input, for the report of a failure. */
export type Target = (random: Random, show: <T>(input: T) => T) => boolean | Promise<boolean>;

const ENGINE_ERRORS = [TypeError, RangeError, ReferenceError, SyntaxError, URIError];
const allFinite = (numbers: ArrayLike<number> = []) => Array.from(numbers).every(Number.isFinite);

function attempt<T>(read: () => T, Expected: new (...args: any[]) => Error): { value?: T; error?: any } {
  try {
    return { value: read() };
  } catch (error) {
    if (error instanceof Expected) return { error };
    throw error;
  }
}

async function decode(format: any, content: string | Uint8Array, mtl = MTL) {
  const request = {
    format,
    pieces: [Buffer.from(content as string)],
    address: `m.${format}`,
    maxBytes: 2 ** 28,
  };
  const parts = await decodeBuiltIn(request, async () => Buffer.from(mtl)).catch((error) => {
    if (ENGINE_ERRORS.some((kind) => error instanceof kind)) throw error;
  });
  for (const { geometry, material } of parts ?? []) {
    const { positions, normals, uvs, indices, bounds } = geometry;
    ok([positions, normals, uvs, bounds, material?.color].every(allFinite), 'a number is not finite');
    ok(
      indices.length % 3 === 0 && indices.every((index) => 3 * index < positions.length),
      'an index is out of range',
    );
  }
  return parts !== undefined;
}

/** Gives the codes of the problems that `feed` causes. The scene must be sound after it, and empty at the end. */
export async function inScene(feed: (syncher: UrdfSyncher<any>) => unknown) {
  const scene = new Scene();
  const syncher = new UrdfSyncher(new ThreeAdapter(scene), {
    worker: false,
    loadAsset: async () => binaryStl(),
  });
  const problems: any[] = [];
  syncher.on('problem', (problem) => problems.push(problem));
  try {
    await feed(syncher);
    syncher.flush();
    while (syncher.stats().pending > 0) await new Promise(setImmediate).then(() => syncher.flush());
    scene.updateMatrixWorld();
    scene.traverse(({ name, matrixWorld, instanceMatrix, count, geometry, material }: any) => {
      const arrays = [
        matrixWorld.elements,
        instanceMatrix?.array.subarray(0, 16 * count),
        geometry?.attributes.position?.array,
        material?.color.toArray(),
      ];
      ok(arrays.every(allFinite), `"${name}" has a number that is not finite`);
    });
  } finally {
    syncher.dispose();
  }
  deepStrictEqual(
    [scene.children, problems.filter(({ code }) => /internal-error|callback-failed/.test(code))],
    [[], []],
  );
  return problems.every(({ severity }) => severity !== 'error');
}

/** A roslib connection with no socket, so that a case takes no round trip. */
export function wiredCommander(syncher: UrdfSyncher<any>) {
  const listeners = new Map<string, Set<any>>();
  const ros = {
    isConnected: true,
    callOnConnection() {},
    on: (name: string, listener: any) =>
      listeners.set(name, (listeners.get(name) ?? new Set()).add(listener)),
    off: (name: string, listener: any) => listeners.get(name)?.delete(listener),
  };
  const rosbridge = new RosConnector(ros as any);
  new ARCommander(syncher, { rosbridge, fixedFrame: 'world', interpolate: false });
  return {
    dispose: () => rosbridge.dispose(),
    publish(topic: string, msg: unknown) {
      ok(listeners.get(topic)?.size, `nothing listens to ${topic}`);
      for (const listener of listeners.get(topic)!) listener({ op: 'publish', topic, msg });
      syncher.flush();
    },
  };
}

/** Whatever the files hold, the result is a `XacroError` with a place, or XML whose problems can be traced back. */
async function expand(files: Record<string, string>) {
  const options = {
    loadAsset: loaderOf(files),
    listFolder: async () => ['part'],
    limits: { steps: 100_000 },
  };
  const expansion = await expandXacro('main', options).catch((error) => {
    if (!(error instanceof XacroError)) throw error;
    ok(error.message && error.line >= 1 && error.column >= 1, 'an error has no place');
  });
  if (!expansion) return false;
  const { error } = attempt(() => parseUrdf(expansion.urdf), UrdfError);
  ok(error?.code !== 'malformed-xml', 'the result is not XML');
  const line = error?.line ?? expansion.urdf.split('\n').length - 3;
  ok(placeInXacro(expansion, { line, column: error?.column ?? 9 })!.file in files, 'a place is in no file');
  return true;
}

const parseAfter = (text: string, previous?: any) =>
  attempt(() => runToEnd(parseInSteps(text, DEFAULT_URDF_LIMITS, previous)), UrdfError);
const GOOD = URDFS.map((text) => parseAfter(text).value);
const TAGS = `${tooltip('w', 'b', '0 0 0', '/wrench').replace('topic=', 'type="geometry_msgs/WrenchStamped" field="wrench.force" topic=')}<laser_scan name="s" topic="/scan"><parent link="b"/></laser_scan>`;

export const TARGETS: Record<string, Target> = {
  'whole URDF'(random, show) {
    const text = mutateText(random, random.pick(URDFS));
    const source = show(
      random.below(8) === 0 ? mutateBytes(random, Buffer.from(text, random.pick(['utf8', 'utf16le']))) : text,
    );
    const { value: model, error } = attempt(() => parseUrdf(source), UrdfError);
    if (error) ok(error.message && error.line >= 1, 'an error has no place');
    else deepStrictEqual([...parseUrdf(serializeUrdf(model!)).links.keys()], [...model!.links.keys()]);
    return !error;
  },

  'incremental URDF'(random, show) {
    const which = random.below(URDFS.length);
    const text = show(mutateText(random, URDFS[which]));
    const [whole, incremental] = [parseAfter(text), parseAfter(text, GOOD[which])];
    const outcome = ({ value, error }: any) => [value?.model, { ...error }, error?.message];
    deepStrictEqual(outcome(incremental), outcome(whole));
    return !whole.error;
  },

  'URDF in a scene': (random, show) =>
    inScene((syncher) => {
      const seed = random.pick(URDFS);
      const [text, values] = show([mutateText(random, seed), mutateValue(random, { ab: 2, bc: [1, 2, 3] })]);
      syncher.synchUrdf(1, seed);
      syncher.flush();
      syncher.synchUrdf(1, text);
      syncher.setJointValues(1, random.below(4) === 0 ? values : { ab: 2 });
    }),

  'binary STL': (random, show) =>
    decode('stl', show(mutateBytes(random, binaryStl({ header: random.pick(['solid a', 'COLOR=abcd']) })))),
  'ASCII STL': (random, show) => decode('stl', show(mutateText(random, asciiStl()))),
  Collada: (random, show) => decode('dae', show(mutateText(random, random.pick(COLLADAS)))),
  OBJ: (random, show) => decode('obj', show(mutateText(random, OBJ))),
  MTL: (random, show) => decode('obj', OBJ, show(mutateText(random, MTL))),

  'state messages': (random, show) =>
    inScene((syncher) => {
      const { publish, dispose } = wiredCommander(syncher);
      const text = JSON.stringify(random.below(4) === 0 ? STATE : mutateValue(random, STATE));
      publish('/ar_state', { data: JSON.stringify(STATE) });
      publish('/ar_state', { data: show(text === JSON.stringify(STATE) ? mutateText(random, text) : text) });
      dispose();
    }),

  'joint, tf, scan and plot messages': (random, show) =>
    inScene((syncher) => {
      const { publish, dispose } = wiredCommander(syncher);
      syncher.synchUrdf(1, random.pick(URDFS).replace('</robot>', `${TAGS}</robot>`));
      syncher.synchUrdf(2, URDFS[0]);
      syncher.flush();
      const topic = random.pick(Object.keys(MESSAGES));
      publish(topic, MESSAGES[topic]);
      publish(topic, show(Object(mutateValue(random, MESSAGES[topic]))));
      syncher.update();
      // Only now, as it takes the scans away.
      setImmediate(dispose);
    }),

  'fragments and frames'(random, show) {
    const frame = { op: 'publish', topic: '/tf', msg: MESSAGES['/tf'] };
    const pieces = JSON.stringify(frame).match(/.{1,120}/g)!;
    const fragments = pieces.map((data, num) => ({ op: 'fragment', id: 0, num, total: pieces.length, data }));
    const damaged = random.pick<() => unknown[]>([
      () => [mutateValue(random, fragments)].flat().map((one) => JSON.stringify(one)),
      () =>
        fragments.map((one) =>
          random.below(3) ? JSON.stringify(one) : mutateText(random, JSON.stringify(one)),
        ),
      () => fragments.map(() => JSON.stringify(random.pick(fragments))),
      () => [mutateBytes(random, encodeCbor(frame))],
    ])();
    const reader = new PacketReader(() => {});
    // The socket reports whatever this throws, and goes on.
    const results = show(damaged).map((one) => attempt(() => reader.read(one), Error));
    deepStrictEqual(fragments.map((one) => reader.read(JSON.stringify(one))).at(-1), frame);
    return results.some(({ value }) => value);
  },

  xacro(random, show) {
    const name = random.pick(['main', 'main', 'part']);
    return expand(show({ ...XACRO, [name]: mutateText(random, XACRO[name]) }));
  },

  "xacro's YAML": (random, show) => expand(show({ ...XACRO, data: mutateText(random, XACRO.data) })),

  "xacro's Python"(random, show) {
    const text = show(mutateText(random, random.pick(EXPRESSIONS)));
    return expand({ main: `<r a="\${${text.replace(/[<&"]/g, (sign) => `&#${sign.charCodeAt(0)};`)}}"/>` });
  },

  'field paths'(random, show) {
    const [written, message] = show([
      random.below(2) ? random.pick(FIELDS) : mutateText(random, random.pick(FIELDS)),
      Object(mutateValue(random, { ...MESSAGES['/joint_states'], ...MESSAGES['/wrench'] })),
    ]);
    const { value } = attempt(() => pickFields(message, splitFields(written), new Set()), FieldError);
    if (value instanceof Map) ok([...value.values()].every((one) => one === null || Number.isFinite(one)));
    return value !== undefined;
  },
};

// Feeds the built package input at each default limit and past it, each in a process with a heap of 512 MB.
import { spawnSync } from 'node:child_process';
import { createServer } from 'node:http';
import { fileURLToPath } from 'node:url';
import { loaderOf, RUNAWAY_XACRO } from '../support/runawayXacro.js';

const MIB = 2 ** 20;
const BOX = '<visual><geometry><box size="1 1 1"/></geometry></visual>';
const CAPSULE = '<visual><geometry><capsule radius="1" length="1"/></geometry></visual>';
const robot = (inside) => `<robot name="r">${inside}</robot>`;
const joint = (i, parent) =>
  `<joint name="j${i}" type="continuous"><parent link="l${parent}"/><child link="l${i}"/><origin xyz="0 0 0.1"/></joint>`;
const links = (count, parentOf) =>
  robot(
    Array.from(
      { length: count },
      (_, i) => `<link name="l${i}">${BOX}</link>${i ? joint(i, parentOf(i)) : ''}`,
    ).join(''),
  );
const colourful = (text) =>
  text.replaceAll('</visual>', (end, at) => `<material><color rgba="0.${at}1 0 0 1"/></material>${end}`);
const nested = (depth) => robot(`<link name="a"/>${'<x>'.repeat(depth - 1)}${'</x>'.repeat(depth - 1)}`);

/** A text of just this many bytes, nearly all of it copies of one piece. */
function filled(size, before, piece, after) {
  const bytes = Buffer.alloc(size, ' ');
  const end = before.length + Math.floor((size - before.length - after.length) / piece.length) * piece.length;
  bytes.fill(piece, bytes.write(before), end).write(after, size - after.length);
  return bytes;
}
const filledUrdf = (size, piece, before = '<link name="a"/>', after = '') =>
  filled(size, `<robot name="r">${before}`, piece, `${after}</robot>`).toString();

function binaryStl(size) {
  const bytes = Buffer.alloc(size);
  const count = Math.floor((size - 84) / 50);
  bytes.writeUInt32LE(count, 80);
  for (let i = 0; i < count; i++)
    [i, 0, 0, i + 1, 0, 0, i, 1, i % 2].forEach((value, k) => bytes.writeFloatLE(value, 96 + 50 * i + 4 * k));
  return bytes;
}
const FACET =
  'facet normal 0 0 1\nouter loop\nvertex 0.000000 0.000000 0.000000\nvertex 1.000000 0.000000 0.000000\nvertex 0.000000 1.000000 0.000000\nendloop\nendfacet\n';
const OBJ_FACE =
  'v 0.000000 0.000000 0.000000\nv 1.000000 0.000000 0.000000\nv 0.000000 1.000000 0.000000\nf -1 -2 -3\n';
const COLLADA = [
  '<COLLADA><library_geometries><geometry id="g"><mesh><source id="p"><float_array id="f">',
  '0.000000 0.000000 0.000000 1.000000 0.000000 0.000000 0.000000 1.000000 0.000000 ',
  `</float_array><technique_common><accessor source="#f" stride="3"/></technique_common></source>
  <vertices id="v"><input semantic="POSITION" source="#p"/></vertices><triangles><input semantic="VERTEX" source="#v" offset="0"/>
  <p>0 1 2</p></triangles></mesh></geometry></library_geometries><library_visual_scenes><visual_scene id="s"><node>
  <instance_geometry url="#g"/></node></visual_scene></library_visual_scenes><scene><instance_visual_scene url="#s"/></scene></COLLADA>`,
];

/** Like `filled`, with a number in each piece that makes it differ from all others. */
function numbered(size, before, pieceOf, after) {
  const bytes = Buffer.alloc(size, ' ');
  let at = bytes.write(before);
  for (let i = 0, piece; at + (piece = pieceOf(i.toString(36))).length <= size - after.length; i++)
    at += bytes.write(piece, at);
  bytes.write(after, size - after.length);
  return bytes;
}
const repeated = (count, pieceOf) =>
  Array.from({ length: count }, (_, i) => pieceOf(i.toString(36))).join('');
/** Tags and attributes that are just within what `limits.urdfBytes` allows. */
const MAX_MARKUP = 1_200_000 - 20;
const inLink = (inside) => robot(`<link name="a">${inside}</link>`);

/** A sheet of triangles that share their corners, as an exporter writes it. The comment is in another script. */
function colladaSheet(size, withNormals) {
  const [side, pieces] = [1000, []];
  const rows = Math.floor(size / side / (withNormals ? 152 : 81));
  const list = (count, rowOf) => {
    for (let y = 0; y < count; y++)
      pieces.push(Buffer.from(Array.from({ length: side }, (_, x) => rowOf(x, y)).join('')));
  };
  const add = (text) => pieces.push(Buffer.from(text));
  const corner = (x, y) => `${y * side + x} `.repeat(withNormals ? 2 : 1);
  add(`<!-- 机器人 -->${COLLADA[0]}`);
  list(rows, (x, y) => `${x.toFixed(6)} ${y.toFixed(6)} 0.000000 `);
  add('</float_array></source><source id="n"><float_array>');
  if (withNormals) list(rows, () => '0.000000 0.000000 1.000000 ');
  const [before, after] = COLLADA[2].split('<p>0 1 2');
  add(`${before}${withNormals ? '<input semantic="NORMAL" source="#n" offset="1"/>' : ''}<p>`);
  list(rows - 1, (x, y) => {
    const [a, b, c, d] = [corner(x, y), corner(x + 1, y), corner(x, y + 1), corner((x + 1) % side, y + 1)];
    return a + b + c + b + d + c;
  });
  add(after);
  const bytes = Buffer.concat(pieces);
  if (bytes.length > size || bytes.length < 0.9 * size) throw new Error(`It has ${bytes.length} bytes.`);
  return bytes;
}
const colladaWith = (size, before, piece, after) => {
  const [head, tail] = COLLADA.join('').split('<p>0 1 2</p>');
  return filled(size, `${head}<p>0 1 2</p>${before}`, piece, after + tail);
};
const ENTITY_BOMB = `<!DOCTYPE r [<!ENTITY e0 "ha">${repeated(30, (i) => `<!ENTITY e${(parseInt(i, 36) + 1).toString(36)} "${`&e${i};`.repeat(10)}">`)}]>`;
const TRIANGLE = 'v 0 0 0\nv 1 0 0\nv 0 1 0\n';

const urdf = (text) => (syncher) => syncher.synchUrdf(1, text);
const state = (count, text = inLink(BOX)) => {
  const instances = Array.from({ length: count }, (_, id) => ({ inst: { inst_id: id, urdf_dyn: text } }));
  return (syncher) => syncher.receiveMessage(instances);
};
async function served(extension, reply) {
  const server = createServer((_, response) =>
    Buffer.isBuffer(reply) ? response.end(reply) : reply(response),
  );
  await new Promise((done) => server.listen(0, '127.0.0.1', done));
  const address = `http://127.0.0.1:${server.address().port}/m.${extension}`;
  return urdf(
    robot(`<link name="a"><visual><geometry><mesh filename="${address}"/></geometry></visual></link>`),
  );
}

/** What input unfolds to is known only once its description has been read, or its file downloaded. */
const READING_MS = 5000;

/** Each case: the limit that must refuse it, if any; what makes its input; and the wait that is part of the limit. */
const CASES = {
  '16 MiB of comment': [null, () => urdf(filledUrdf(16 * MIB, '<!-- note -->'))],
  '16 MiB of visuals': [null, () => urdf(filledUrdf(16 * MIB, BOX, '<link name="a">', '</link>'))],
  '16 MiB of capsules': [null, () => urdf(filledUrdf(16 * MIB, CAPSULE, '<link name="a">', '</link>'))],
  '16 MiB of different meshes': [
    'links',
    () =>
      urdf(
        numbered(
          16 * MIB,
          '<robot name="r"><link name="a">',
          (i) => `<visual><geometry><mesh filename="package://p/${i}.stl"/></geometry></visual>`,
          '</link></robot>',
        ),
      ),
    READING_MS,
  ],
  '16 MiB of colours': [
    'links',
    () =>
      urdf(
        numbered(
          16 * MIB,
          '<robot name="r"><link name="a">',
          (i) => BOX.replace('</v', `<material><color rgba="0.${parseInt(i, 36)}1 0 0 1"/></material></v`),
          '</link></robot>',
        ),
      ),
    READING_MS,
  ],
  '16 MiB of bad materials': [
    null,
    () => urdf(filledUrdf(16 * MIB - 99999, '<material name="abcdef"><color rgba="2 2 2"/></material>')),
  ],
  '16 MiB of unknown tags': [
    null,
    () => urdf(filledUrdf(16 * MIB, '<gazebo reference="a"><mu1>0.2</mu1></gazebo>')),
  ],
  '16 MiB of empty tags': ['urdfBytes', () => urdf(filledUrdf(16 * MIB, '<a/>'))],
  '16 MiB of empty tags in one': [
    'urdfBytes',
    () => urdf(filledUrdf(16 * MIB, '<a/>', '<link name="a"/><b>', '</b>')),
  ],
  '16 MiB of attributes': ['urdfBytes', () => urdf(numbered(16 * MIB, '<robot', (i) => ` a${i}=""`, '/>'))],
  '16 MiB of text in a link': [
    null,
    () => urdf(filledUrdf(16 * MIB, 'a &lt;', '<link name="a">', '</link>')),
  ],
  '16 MiB of entities in a name': [null, () => urdf(filledUrdf(16 * MIB, '&lt;', '<link name="', '"/>'))],
  '16 MiB of short texts': [
    null,
    () => urdf(filledUrdf(16 * MIB, `<b>${'a'.repeat(99)}</b>`, '<link name="a">', '</link>')),
  ],
  '16 MiB of one name': [null, () => urdf(filledUrdf(16 * MIB, 'a', '<link name="', '"/>'))],
  '16 MiB of one vector': [
    null,
    () => urdf(filledUrdf(16 * MIB, '1 ', '<link name="a"><inertial><origin xyz="', '"/></inertial></link>')),
  ],
  '16 MiB of comment in a link': [
    null,
    () => urdf(filledUrdf(16 * MIB, 'a<!---->', '<link name="a">', '</link>')),
  ],
  '1,200,000 tags': [null, () => urdf(robot(`<link name="a"/>${repeated(MAX_MARKUP, (i) => `<a${i}/>`)}`))],
  '1,200,000 tags in a link': [null, () => urdf(inLink(repeated(MAX_MARKUP, (i) => `<a${i}/>`)))],
  '1,200,000 bad visuals': [null, () => urdf(inLink('<visual/>'.repeat(MAX_MARKUP)))],
  '1,200,000 bad tooltips': [null, () => urdf(robot(`<link name="a"/>${'<tooltip/>'.repeat(MAX_MARKUP)}`))],
  '1,200,000 attributes': [null, () => urdf(inLink(`<a ${repeated(MAX_MARKUP, (i) => ` a${i}=""`)}/>`))],
  'An entity bomb': [null, () => urdf(ENTITY_BOMB + inLink(`<a b="&eu;">&eu;${ENTITY_BOMB}</a>`))],
  '16 MiB and a byte': ['urdfBytes', () => urdf(filledUrdf(16 * MIB + 1, '<!-- note -->'))],
  '20,000 links': [null, () => urdf(links(20_000, (i) => (i - 1) >> 1))],
  '20,000 links in Babylon': [null, () => urdf(links(20_000, (i) => (i - 1) >> 1))],
  '20,000 links, each its colour': [null, () => urdf(colourful(links(20_000, (i) => (i - 1) >> 1)))],
  '20,001 links': ['links', () => urdf(links(20_001, (i) => (i - 1) >> 1))],
  'A chain of 1,000': [null, () => urdf(links(1000, (i) => i - 1))],
  'A chain of 1,000 in Babylon': [null, () => urdf(links(1000, (i) => i - 1))],
  'A chain of 1,001': ['chainLength', () => urdf(links(1001, (i) => i - 1))],
  'A chain of 20,000': ['chainLength', () => urdf(links(20_000, (i) => i - 1))],
  'XML 100 deep': [null, () => urdf(nested(100))],
  'XML 101 deep': ['xmlDepth', () => urdf(nested(101))],
  'XML 1,000,000 deep': ['xmlDepth', () => urdf(nested(1_000_000))],
  'XML 2,000,000 deep': ['urdfBytes', () => urdf(nested(2_000_000))],
  '5,000 instances': [null, () => state(5000)],
  '5,000 instances in Babylon': [null, () => state(5000)],
  '4,900 instances of 13 links': [
    null,
    () =>
      state(
        4900,
        links(13, () => 0),
      ),
  ],
  'Those in Babylon': [
    null,
    () =>
      state(
        4900,
        links(13, () => 0),
      ),
  ],
  '80 of 1,000 bare links in Babylon': [null, () => state(80, links(1000, () => 0).replaceAll(BOX, ''))],
  '5,000 instances of 20,000 links': [
    'links',
    () =>
      state(
        5000,
        links(20_000, () => 0),
      ),
    READING_MS,
  ],
  '5,001 instances': ['instances', () => state(5001)],
  '256 MiB of binary STL': [null, () => served('stl', binaryStl(256 * MIB))],
  '256 MiB of ASCII STL': [null, () => served('stl', filled(256 * MIB, 'solid a\n', FACET, 'endsolid a\n'))],
  '256 MiB of OBJ': [null, () => served('obj', filled(256 * MIB, '', OBJ_FACE, '\n'))],
  '256 MiB of Collada': [null, () => served('dae', filled(256 * MIB, ...COLLADA))],
  '256 MiB of Collada triangles': [null, () => served('dae', colladaSheet(256 * MIB, true))],
  'The same with no normals': [null, () => served('dae', colladaSheet(256 * MIB, false))],
  'An entity bomb in Collada': [
    null,
    () => served('dae', Buffer.from(ENTITY_BOMB + colladaWith(999, '<a b="&eu;">', '&eu;', '</a>'))),
  ],
  '256 MiB of Collada text': [null, () => served('dae', colladaWith(256 * MIB, '<extra>', 'a ', '</extra>'))],
  '60 MiB of short Collada texts': [
    null,
    () => served('dae', colladaWith(60 * MIB, '', `<b>${'a'.repeat(999)}</b>`, '')),
  ],
  '256 MiB of Collada tags': [
    'assetBytes',
    () => served('dae', colladaWith(256 * MIB, '', '<a/>', '')),
    READING_MS,
  ],
  '1,200,000 Collada lists': [
    null,
    () => served('dae', colladaWith(12 * (MAX_MARKUP - 100), '', '<p>0 1 2</p>', '')),
  ],
  '256 MiB of OBJ faces alone': [
    'assetBytes',
    () => served('obj', filled(256 * MIB, TRIANGLE, 'f 1 2 3\n', '')),
    READING_MS,
  ],
  '256 MiB of OBJ materials': [
    'assetBytes',
    () =>
      served(
        'obj',
        numbered(256 * MIB, TRIANGLE, (i) => `usemtl ${i}\nf 1 2 3\n`, ''),
      ),
    READING_MS,
  ],
  '256 MiB and a byte': ['assetBytes', () => served('stl', Buffer.alloc(256 * MIB + 1))],
  'A load that stalls for 29 s': [
    null,
    () => served('stl', (response) => setTimeout(() => response.end(binaryStl(134)), 29_000)),
  ],
  'A load that stalls for good': ['loadTimeoutMs', () => served('stl', () => {}), 30_000],
};

/** Gives what feeds a syncher with the expansion of such files. */
async function expanded(files) {
  const { expandXacro } = await import('urdf-sync/xacro');
  return async (syncher) =>
    syncher.synchUrdf(0, (await expandXacro('main', { loadAsset: loaderOf(files) })).urdf);
}

const XACRO_CHAIN = `<xacro:macro name="chain" params="i"><link name="l\${i}">${BOX}</link><xacro:if value="\${i}">
  ${joint('${i}', '${i - 1}')}<xacro:chain i="\${i - 1}"/></xacro:if></xacro:macro><xacro:chain i="490"/>`;
CASES['Xacro: a recursion 490 deep'] = [null, () => expanded({ main: robot(XACRO_CHAIN) })];
for (const [name, [words, filesOf]] of Object.entries(RUNAWAY_XACRO))
  CASES[`Xacro: ${name}`] = [words, () => expanded(filesOf())];

async function adapterFor(name) {
  const importAll = async (...entries) =>
    Object.assign({}, ...(await Promise.all(entries.map((one) => import(one)))));
  if (!name.includes('Babylon')) {
    const { Scene, ThreeAdapter } = await importAll('three', 'urdf-sync/three');
    return new ThreeAdapter(new Scene());
  }
  const { NullEngine, Scene, Logger, BabylonAdapter } = await importAll(
    '@babylonjs/core/Engines/nullEngine.js',
    '@babylonjs/core/scene.js',
    '@babylonjs/core/Misc/logger.js',
    'urdf-sync/babylon',
  );
  Logger.LogLevels = Logger.NoneLogLevel;
  return new BabylonAdapter(new Scene(new NullEngine()));
}

async function measure(name) {
  const { UrdfSyncher } = await import('urdf-sync');
  const feed = await CASES[name][1]();
  const syncher = new UrdfSyncher(await adapterFor(name), { worker: false });
  const [started, cpuBefore] = [performance.now(), process.cpuUsage()];
  const finish = (error) => {
    const ms = performance.now() - started;
    const { user, system } = process.cpuUsage(cpuBefore);
    globalThis.gc();
    const heap = process.memoryUsage().heapUsed / MIB;
    console.log(
      JSON.stringify({ ms, cpuMs: (user + system) / 1000, heap, error, instances: syncher.instances.size }),
    );
    process.exit();
  };
  syncher.on('problem', ({ severity, message }) => severity === 'error' && finish(message));
  await feed(syncher)?.catch?.(({ message }) => finish(message));
  await syncher.settled();
  finish();
}

const seconds = (ms) => `${(ms / 1000).toFixed(2).padStart(6)} s`;

function runAll(filter) {
  for (const [name, [limit, , waitMs = 0]] of Object.entries(CASES).filter(([one]) =>
    new RegExp(filter).test(one),
  )) {
    const args = ['--max-old-space-size=512', '--expose-gc', fileURLToPath(import.meta.url), '--case', name];
    const { stdout, stderr } = spawnSync(process.execPath, args, { encoding: 'utf8', timeout: 300_000 });
    const {
      ms,
      cpuMs,
      heap = NaN,
      error,
      instances,
    } = stdout ? JSON.parse(stdout) : { error: /.*(heap|Error).*/.exec(stderr)?.[0] ?? 'No result.' };
    // A limit that cannot be raised has no name, and is known by some words of its message.
    const words = /^\w+$/.test(limit) ? `limits.${limit}` : limit;
    const passed = limit ? error?.includes(words) && ms < waitMs + 1000 : !error && instances > 0;
    const outcome = error ? (/limits\.\w+/.exec(error)?.[0] ?? error.split('\n')[0].slice(0, 100)) : 'shown';
    console.log(
      `${passed ? 'ok  ' : 'FAIL'} ${name.padEnd(34)} ${seconds(ms)} ${seconds(cpuMs)} of CPU ${heap.toFixed(0).padStart(4)} MiB  ${outcome}`,
    );
    if (!passed) process.exitCode = 1;
  }
}

if (process.argv[2] === '--case') await measure(process.argv[3]);
else runAll(process.argv[2] ?? '');

import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { PAGES } from './pages.js';

const ENTRIES = [
  'urdf-sync',
  'urdf-sync/babylon',
  'urdf-sync/babylon-ar',
  'urdf-sync/three',
  'urdf-sync/three-ar',
  'urdf-sync/xr',
  'urdf-sync/ros',
  'urdf-sync/xacro',
];

/** What a sample may take to be the app's. The README's get no more than this. */
const GIVEN = `
  declare const scene: any, urdfText: string;
`;
/** The manual's other pages leave out imports, and what was made further up. */
const GIVEN_IN_DOCS = {
  syncher: "import('urdf-sync').UrdfSyncher<any>",
  adapter: "import('urdf-sync').SceneAdapter<any>",
  model: "import('urdf-sync').UrdfModel",
  panels: "import('urdf-sync').Panels<any>",
  commander: "import('urdf-sync/ros').ARCommander<any>",
  ...Object.fromEntries(
    ['connector', 'otherConnector'].map((name) => [name, "import('urdf-sync/ros').RosConnector"]),
  ),
  ...Object.fromEntries(
    ['urdf', 'armUrdf', 'roverUrdf', 'textOrBytes', 'rosbridge'].map((name) => [name, 'string']),
  ),
  signal: 'AbortSignal',
  session: 'XRSession',
  ...Object.fromEntries(
    'instanceId jpegBytes parent onMesh shadowGenerator ray pickingInfo intersection readFile readPly bar camera marker wall button floor renderer TransformNode THREE'
      .split(' ')
      .map((name) => [name, 'any']),
  ),
};

/** What the manual promises of the types. */
const TYPES = `
import type { UrdfSyncher } from 'urdf-sync';
import { createPublisher, readJointState, type MessageTypes, type RosConnector } from 'urdf-sync/ros';
declare const connector: RosConnector, anyEngine: UrdfSyncher, state: MessageTypes['sensor_msgs/JointState'];
anyEngine.setJointValues(1, readJointState(state));
for (const type of ['std_msgs/Float64', 'std_msgs/msg/Float64'] as const) {
  createPublisher(connector, '/t', type).publish({ data: 1 });
  // @ts-expect-error
  createPublisher(connector, '/t', type).publish({ data: 'x' });
}`;

function importsFor(code: string) {
  const isMissing = (name: string) =>
    !new RegExp(`(import \\{[^}]*|const (\\{[^}]*)?)\\b${name}\\b`).test(code);
  const lines = Object.entries(GIVEN_IN_DOCS)
    .filter(([name]) => isMissing(name))
    .map(([name, type]) => `declare const ${name}: ${type};`);
  const imported = new Set<string>();
  for (const entry of ENTRIES) {
    const declarations = readFileSync(`dist/entries/${entry.split('/')[1] ?? 'index'}.d.ts`, 'utf8');
    const names = [...declarations.matchAll(/\{([^}]*)\}/g)].flatMap(([, list]) => list.match(/\w+/g)!);
    lines.push(
      `import { ${names.filter((name) => name !== 'type' && isMissing(name) && !imported.has(name) && imported.add(name)).join(', ')} } from '${entry}';`,
    );
  }
  return lines.join('\n');
}

test('the code in the README and the manual compiles against the built package', () => {
  const sources = new Map([
    [resolve('given.d.ts'), GIVEN],
    [resolve('types.ts'), TYPES],
  ]);
  for (const page of PAGES) {
    for (const [index, [, code]] of [
      ...readFileSync(page, 'utf8').matchAll(/^```ts\n(.*?)^```/gms),
    ].entries()) {
      const imports = page === 'README.md' ? '' : importsFor(code);
      sources.set(resolve(`${page}.${index + 1}.ts`), `${code}\n${imports}\nexport {};`);
    }
  }
  const { options } = ts.convertCompilerOptionsFromJson(
    { strict: true, skipLibCheck: true, target: 'es2022', module: 'preserve', types: [] },
    '.',
  );
  const host = ts.createCompilerHost(options);
  host.readFile = (path) => sources.get(resolve(path)) ?? ts.sys.readFile(path);
  const program = ts.createProgram([...sources.keys()], options, host);
  expect(ts.formatDiagnostics(ts.getPreEmitDiagnostics(program), host)).toBe('');
  expect([...sources.keys()].filter((path) => path.includes('README')).length).toBeGreaterThan(0);
});

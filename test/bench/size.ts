import { resolve } from 'node:path';
import { gzipSync } from 'node:zlib';
import { build } from 'vite';

/** The bytes, minified and gzipped, of these exports of `urdf-sync` and of one adapter, less what loads on demand. */
export async function gzippedSize(exported: string, engine: string): Promise<number> {
  const path = (file: string) => JSON.stringify(resolve('src/entries', file));
  const code = `export ${exported} from ${path('index.ts')}; export * from ${path(`${engine.toLowerCase()}.ts`)};`;
  const { output }: any = await build({
    configFile: false,
    logLevel: 'error',
    plugins: [
      {
        name: 'entry',
        resolveId: (id) => (id === 'entry' ? id : null),
        load: (id) => (id === 'entry' ? code : null),
      },
    ],
    build: {
      write: false,
      target: 'chrome109',
      rolldownOptions: { input: 'entry', external: /^(three|@babylonjs)/, preserveEntrySignatures: 'strict' },
    },
  });
  const loaded = new Set<any>(output.filter(({ isEntry }: any) => isEntry));
  for (const { imports } of loaded)
    for (const chunk of output) if (imports.includes(chunk.fileName)) loaded.add(chunk);
  return [...loaded].reduce((bytes, chunk) => bytes + gzipSync(chunk.code).length, 0);
}

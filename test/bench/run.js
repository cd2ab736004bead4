import { fileURLToPath } from 'node:url';
import { runnerImport } from 'vite';

// Node 20 cannot import TypeScript by itself.
const { module } = await runnerImport(fileURLToPath(new URL('main.ts', import.meta.url)));
await module.main(process.argv.slice(2));

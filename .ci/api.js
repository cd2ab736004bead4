// Compares the built package's public types with public-types.api.md. With --update, writes that anew.
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';

// One file that gathers every entry point gives one report, with each type once.
const scratch = resolve('node_modules/.cache/public-types');
const gathered = resolve('dist/all-entry-points.d.ts');
const { exports } = JSON.parse(readFileSync('package.json', 'utf8'));
const lines = Object.entries(exports)
  .filter(([, target]) => target.types)
  .map(
    ([path, target]) =>
      `export * as ${path.replace('.', 'urdf_sync').replace(/\W/g, '_')} from '.${target.default.slice('./dist'.length)}';`,
  );
mkdirSync(scratch, { recursive: true });
writeFileSync(gathered, lines.join('\n'));
process.on('exit', () => rmSync(gathered));

const silent = { default: { logLevel: 'none' } };
const compilerOptions = { module: 'preserve', target: 'es2022', strict: true, skipLibCheck: true, types: [] };
const config = ExtractorConfig.prepare({
  packageJsonFullPath: resolve('package.json'),
  configObject: {
    projectFolder: resolve('.'),
    mainEntryPointFilePath: gathered,
    compiler: { overrideTsconfig: { compilerOptions, files: [gathered] } },
    newlineKind: 'lf',
    apiReport: {
      enabled: true,
      reportFileName: 'public-types',
      reportFolder: resolve('.ci'),
      reportTempFolder: scratch,
      // A type that is only mentioned can break a program too.
      includeForgottenExports: true,
    },
    messages: { extractorMessageReporting: silent, tsdocMessageReporting: silent },
  },
});
const localBuild = process.argv.includes('--update');
if (!Extractor.invoke(config, { localBuild, printApiReportDiff: !localBuild }).succeeded) {
  console.error('The public types differ. If no program breaks by that, run: npm run api -- --update');
  process.exitCode = 1;
}

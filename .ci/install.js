// Lets `npm start` and `npm test` work in a fresh clone: installs when the lock file's packages are not there.
import { execSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';

const packagesOf = (path) => (existsSync(path) ? JSON.parse(readFileSync(path, 'utf8')).packages : {});
const installed = packagesOf('node_modules/.package-lock.json');
const outdated = Object.entries(packagesOf('package-lock.json')).some(
  ([path, { version, optional }]) => path !== '' && !optional && installed[path]?.version !== version,
);

if (outdated) execSync('npm ci --include=dev', { stdio: 'inherit' });
// Installing builds too.
else if (process.argv.includes('--build')) execSync('npm run build', { stdio: 'inherit' });

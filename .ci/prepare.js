// npm's "prepare" step builds the package. The first `npx urdf-sync` in a clone runs that step too, and must not
// take away a dist that is in use.
import { execSync } from 'node:child_process';
import { existsSync } from 'node:fs';

// The build makes dist/samples last.
const isBuilt = existsSync('dist/samples');
if (process.env.npm_command !== 'exec' || !isBuilt) execSync('npm run build', { stdio: 'inherit' });

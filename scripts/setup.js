// Installs the dependencies when they are missing or older than the lock file, then builds: all, or with --kernels-only the WebAssembly.
// Everything goes to standard error, so that `npm start --silent` prints results alone.
import { execSync } from 'node:child_process';
import { statSync } from 'node:fs';

const root = new URL('..', import.meta.url);
const modified = (path) => statSync(new URL(path, root), { throwIfNoEntry: false })?.mtimeMs ?? 0;
const run = (command) => execSync(command, { cwd: root, stdio: ['ignore', 2, 2] });

try {
  if (modified('node_modules/.package-lock.json') < modified('package-lock.json')) {
    run('npm ci --include=dev --ignore-scripts --no-audit --no-fund');
  }
  run(process.argv.includes('--kernels-only') ? 'node scripts/kernels.js' : 'npm run --silent build');
} catch (error) {
  process.exit(error.status ?? 1);
}

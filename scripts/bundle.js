// Joins the modules of the library, of the command and of a worker thread. Node takes about a millisecond to load each
// module, which would be most of a small job's time. The modules stay as tsc wrote them too, for tests that look inside.
import { mkdirSync, readdirSync, rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const built = (path) => fileURLToPath(new URL(`../dist/src/${path}`, import.meta.url));

/** To import a CommonJS package, Node parses all its files a second time, for their names. `require` does not. */
const requireDuckDb = {
  name: 'require-duckdb',
  setup(bundler) {
    bundler.onResolve({ filter: /^@duckdb\// }, ({ path, kind }) =>
      kind === 'require-call' ? { path, external: true } : { path, namespace: 'required' },
    );
    bundler.onLoad({ filter: /./, namespace: 'required' }, ({ path }) => ({
      contents: `module.exports = require('${path}');`,
    }));
  },
};

const common = {
  bundle: true,
  allowOverwrite: true,
  packages: 'external',
  platform: 'node',
  format: 'esm',
  target: 'node20',
  logLevel: 'warning',
};

/** Paths relative to import.meta.url stay right as long as they start by leaving their folder of src/. */
function bundleInChunks(entry, folder) {
  mkdirSync(folder, { recursive: true });
  for (const name of readdirSync(folder)) if (name.startsWith('bundled-')) rmSync(folder + name);
  return build({
    ...common,
    entryPoints: [entry],
    outdir: folder,
    chunkNames: 'bundled-[name]-[hash]',
    splitting: true,
    banner: { js: "import { createRequire } from 'node:module'; const require = createRequire(import.meta.url);" },
    plugins: [requireDuckDb],
  });
}

await bundleInChunks(built('index.js'), built('library/'));
await bundleInChunks(built('cli/main.js'), built('cli/'));

const worker = built('threads/worker.js');
// Minified syntax puts the values of constants in their places, which spares the hot loops from looking them up.
await build({ ...common, entryPoints: [worker], outfile: worker, minifySyntax: true });

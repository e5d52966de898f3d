// Joins the modules of the command, and those of a worker thread, in place of their entry points. Node takes about a
// millisecond to load each module, which would be most of a small job's time. The library stays as tsc wrote it.
import { readdirSync, rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const folder = fileURLToPath(new URL('../dist/src/cli/', import.meta.url));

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

for (const name of readdirSync(folder)) if (name.startsWith('bundled-')) rmSync(folder + name);

const common = {
  bundle: true,
  allowOverwrite: true,
  packages: 'external',
  platform: 'node',
  format: 'esm',
  target: 'node20',
  logLevel: 'warning',
};

// Paths relative to import.meta.url stay right as long as they start by leaving their folder of src/.
await build({
  ...common,
  entryPoints: [`${folder}main.js`],
  outdir: folder,
  chunkNames: 'bundled-[name]-[hash]',
  splitting: true,
  banner: { js: "import { createRequire } from 'node:module'; const require = createRequire(import.meta.url);" },
  plugins: [requireDuckDb],
});

const worker = fileURLToPath(new URL('../dist/src/threads/worker.js', import.meta.url));
// Minified syntax puts the values of constants in their places, which spares the hot loops from looking them up.
await build({ ...common, entryPoints: [worker], outfile: worker, minifySyntax: true });

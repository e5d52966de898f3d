// Joins the command's few hundred modules into a few files, in place of dist/src/cli/main.js. Node takes about a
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

// Paths relative to import.meta.url stay right as long as they start by leaving their folder of src/.
await build({
  entryPoints: [`${folder}main.js`],
  outdir: folder,
  allowOverwrite: true,
  chunkNames: 'bundled-[name]-[hash]',
  bundle: true,
  splitting: true,
  packages: 'external',
  platform: 'node',
  format: 'esm',
  target: 'node20',
  banner: { js: "import { createRequire } from 'node:module'; const require = createRequire(import.meta.url);" },
  plugins: [requireDuckDb],
  logLevel: 'warning',
});

// Compiles each algorithm's `assembly` folder, which is AssemblyScript, to WebAssembly in dist/kernels/.
import { existsSync, readdirSync, statSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

/** Binaryen leaves all but the smallest functions out of line, and V8 does not inline them later. */
const LARGEST_INLINED = 120;
const OPTIONS = [
  '--optimizeLevel 3 --shrinkLevel 0 --debug --noAssert --runtime stub --use abort=',
  // The warning is about vectors that cross to JavaScript, but it is also given for those that cross between files.
  '--disableWarning 112',
  '--enable simd,threads --importMemory --sharedMemory --noExportMemory --maximumMemory 65536',
].flatMap((line) => line.split(' '));

const root = fileURLToPath(new URL('..', import.meta.url));
const modified = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

async function compile(entry, output) {
  const { default: binaryen } = await import('assemblyscript/binaryen');
  const { default: asc } = await import('assemblyscript/asc');
  const inlineMore = { afterCompile: () => binaryen.setAlwaysInlineMaxSize(LARGEST_INLINED) };
  const { error } = await asc.main([entry, '--outFile', output, '--baseDir', root, ...OPTIONS], {
    stderr: process.stderr,
    transforms: [inlineMore],
  });
  if (error) process.exit(1);
}

for (const name of readdirSync(`${root}src/algorithms`)) {
  const folder = `src/algorithms/${name}`;
  if (!existsSync(`${root}${folder}/assembly`)) continue;
  const output = `dist/kernels/${name}.wasm`;
  const sources = readdirSync(`${root}${folder}/assembly`).map((file) => `${folder}/assembly/${file}`);
  const changed = Math.max(
    ...[...sources, `${folder}/records.ts`, 'scripts/kernels.js'].map((path) => modified(root + path)),
  );
  if (modified(root + output) < changed) await compile(`${folder}/assembly/index.ts`, output);
}

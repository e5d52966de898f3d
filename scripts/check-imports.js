// Checks that imports run one way, that only src/engines/ knows the engines apart, and that package.json lists
// exactly the packages in use. Biome finds cycles between files.
import { readdirSync, readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { posix } from 'node:path';
import { fileURLToPath } from 'node:url';

/** The parts of src/, and routines/. A part may import only from the rows below its own. */
const LAYERS = [
  ['cli'],
  ['server'],
  ['index'],
  ['routines', 'session'],
  ['jobs', 'report'],
  ['routine', 'models', 'analysis', 'stats', 'load'],
  ['columns', 'threads'],
  ['engines'],
  ['tree', 'kmeans', 'sql'],
  ['base'],
];

/** Packages that are used without being imported by name. */
const USED_OTHERWISE = {
  '@biomejs/biome': 'npm run lint',
  '@types/node': 'tsconfig.json',
  typescript: 'npm run build',
  'vega-datasets': 'its files are read by path',
};

const IMPORT = /(?:^(?:import|export|\}) [^'"\n]*?\bfrom |^import |\bimport\(\s*|\bresolve\()'([^'\n]+)'/gm;
const ENGINE_TEST = /\bengine\.name\b|[!=]== '(?:duckdb|postgres|clickhouse)'|case '(?:duckdb|postgres|clickhouse)'/;

const root = fileURLToPath(new URL('..', import.meta.url));
const read = (path) => readFileSync(root + path, 'utf8');
const filesIn = (folder) =>
  readdirSync(root + folder, { recursive: true })
    .filter((name) => /\.[jt]s$/.test(name))
    .map((name) => `${folder}/${name.replaceAll('\\', '/')}`);
const importsOf = (file) => [...read(file).matchAll(IMPORT)].map(([, specifier]) => specifier);
const partOf = (file) => file.replace(/^src\//, '').split(/[/.]/)[0];
const depthOf = (part) => LAYERS.findIndex((parts) => parts.includes(part));

function* layerFaults(file) {
  const part = partOf(file);
  if (depthOf(part) < 0) return yield `${file}: ${part} is in no layer.`;
  for (const specifier of importsOf(file).filter((name) => name.startsWith('.'))) {
    const other = partOf(posix.join(file, '..', specifier));
    if (other !== part && depthOf(other) <= depthOf(part)) yield `${file}: ${other} is not below ${part}.`;
  }
  if (part !== 'engines' && ENGINE_TEST.test(read(file))) {
    yield `${file}: it asks which engine it has. Use the dialect, a capability or a topic in src/engines/.`;
  }
}

/** Each package that the files import, with one file that does. */
function packagesOf(files) {
  const isPackage = (specifier) => !specifier.startsWith('.') && !isBuiltin(specifier);
  const nameOf = (specifier) => /^(@[^/]+\/)?[^/]+/.exec(specifier)[0];
  return new Map(
    files.flatMap((file) =>
      importsOf(file)
        .filter(isPackage)
        .map((specifier) => [nameOf(specifier), file]),
    ),
  );
}

function* packageFaults(shipped, tooling) {
  const { name: self, dependencies, devDependencies } = JSON.parse(read('package.json'));
  const [needed, used] = [packagesOf(shipped), packagesOf([...shipped, ...tooling])];
  const listed = { ...dependencies, ...devDependencies, [self]: true };
  const isIn = (packages, name) => packages.has(name.replace(/^@types\//, ''));
  for (const [name, file] of used) {
    if (needed.has(name) && !(name in dependencies)) yield `${needed.get(name)}: ${name} is not in dependencies.`;
    else if (!(name in listed)) yield `${file}: ${name} is not in package.json.`;
  }
  for (const name of Object.keys(dependencies)) {
    if (!isIn(needed, name)) yield `package.json: nothing that is shipped imports ${name}.`;
  }
  for (const name of Object.keys(devDependencies)) {
    if (!isIn(used, name) && !(name in USED_OTHERWISE)) yield `package.json: nothing uses ${name}.`;
  }
}

const shipped = ['src', 'routines'].flatMap(filesIn);
const tooling = ['test', 'bench', 'scripts'].flatMap(filesIn);
const faults = new Set([...shipped.flatMap((file) => [...layerFaults(file)]), ...packageFaults(shipped, tooling)]);
for (const fault of faults) console.error(fault);
process.exitCode = faults.size > 0 ? 1 : 0;

// Checks the rules of docs/inside/architecture.md: imports run one way, folders form no circle, kinds and engines are
// named in their lists alone, a type name means one thing, and package.json lists exactly the packages in use.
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
  ['language', 'modules'],
  ['routine'],
  ['kinds'],
  ['models'],
  ['analysis', 'load'],
  ['columns', 'threads'],
  ['algorithms', 'engines'],
  ['sql'],
  ['base'],
];

/** The servers each serve one engine, DuckDB reads the files for all, and our own server speaks PostgreSQL's protocol. */
const USERS_OF_ONE_ENGINE = {
  duckdb: ['src/server/wire/', 'src/load/', 'src/engines/postgres/served-duckdb.ts'],
  postgres: ['src/server/'],
};

/** In these parts each folder is one plug-in, which only its own files and those listed here may import. */
const PLUG_INS = {
  kinds: () => ['src/kinds/index.ts', 'routines/idax/'],
  algorithms: (name) => [`src/kinds/${name}/`, 'src/threads/worker.ts', 'routines/idax/'],
  modules: () => ['src/modules/', 'routines/', 'src/index.ts', 'src/cli/'],
  engines: (name) => ['src/engines/registry.ts', ...(USERS_OF_ONE_ENGINE[name] ?? [])],
};
const SHARED_FOLDERS = [
  'src/algorithms/binning',
  'src/algorithms/shap',
  'src/engines/queries',
  'src/engines/statistics',
];

/** Packages that are used without being imported by name. */
const USED_OTHERWISE = {
  '@biomejs/biome': 'npm run lint',
  '@types/node': 'tsconfig.json',
  typescript: 'npm run build',
  'vega-datasets': 'its files are read by path',
};

const IMPORT = /(?:^(?:import|export|\}) [^'"\n]*?\bfrom |^import |\bimport\(\s*|\bresolve\()'([^'\n]+)'/gm;
const ENGINE_TEST = /\bdialect\.name\b|[!=]== '(?:duckdb|postgres|clickhouse)'|case '(?:duckdb|postgres|clickhouse)'/;
const TYPE = /^(?:export )?(?:abstract )?(?:interface|type|class) (\w+)/gm;

const root = fileURLToPath(new URL('..', import.meta.url));
const read = (path) => readFileSync(root + path, 'utf8');
const filesIn = (folder) =>
  readdirSync(root + folder, { recursive: true })
    .filter((name) => /\.[jt]s$/.test(name))
    .map((name) => `${folder}/${name.replaceAll('\\', '/')}`);
const importsOf = (file) => [...read(file).matchAll(IMPORT)].map(([, specifier]) => specifier);
const partOf = (file) => file.replace(/^src\//, '').split(/[/.]/)[0];
const depthOf = (part) => LAYERS.findIndex((parts) => parts.includes(part));
const localImportsOf = (file) =>
  importsOf(file)
    .filter((specifier) => specifier.startsWith('.'))
    .map((specifier) => posix.join(file, '..', specifier));

function* layerFaults(file) {
  const part = partOf(file);
  if (depthOf(part) < 0) return yield `${file}: ${part} is in no layer.`;
  for (const other of localImportsOf(file).map(partOf)) {
    if (other !== part && depthOf(other) <= depthOf(part)) yield `${file}: ${other} is not below ${part}.`;
  }
  if (file !== 'src/engines/registry.ts' && ENGINE_TEST.test(read(file))) {
    yield `${file}: it asks which engine it has. Add a member to Engine or Dialect.`;
  }
}

function* plugInFaults(file) {
  for (const imported of localImportsOf(file)) {
    const [, folder, part, name] = /^(src\/(\w+)\/(\w+))\//.exec(imported) ?? [];
    if (!(part in PLUG_INS) || SHARED_FOLDERS.includes(folder)) continue;
    const allowed = [`${folder}/`, ...PLUG_INS[part](name)];
    if (!allowed.some((start) => file.startsWith(start)))
      yield `${file}: only ${allowed.join(', ')} may import ${folder}.`;
  }
}

/** Biome finds circles between files. This finds those between the folders within one folder, types included. */
function* circleFaults(files) {
  const needs = new Map();
  for (const file of files) {
    for (const imported of localImportsOf(file)) {
      const [own, other] = [file, imported].map((path) => posix.dirname(path).split('/'));
      const fork = own.findIndex((name, at) => name !== other[at]);
      if (fork < 1 || fork === other.length) continue;
      const [from, to] = [own, other].map((names) => names.slice(0, fork + 1).join('/'));
      needs.set(from, new Set(needs.get(from)).add(to));
    }
  }
  for (const [folder, direct] of needs) {
    const reached = new Set(direct);
    for (const other of reached) for (const next of needs.get(other) ?? []) reached.add(next);
    if (reached.has(folder)) yield `${folder}: it imports itself by way of other folders.`;
  }
}

function* typeNameFaults(files) {
  const declaredIn = new Map();
  for (const file of files) {
    for (const [, name] of read(file).matchAll(TYPE)) {
      if (declaredIn.has(name)) yield `${file}: ${declaredIn.get(name)} also has a type called ${name}.`;
      declaredIn.set(name, file);
    }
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
const faults = new Set([
  ...shipped.flatMap((file) => [...layerFaults(file), ...plugInFaults(file)]),
  ...circleFaults(shipped),
  ...typeNameFaults(shipped),
  ...packageFaults(shipped, tooling),
]);
for (const fault of faults) console.error(fault);
process.exitCode = faults.size > 0 ? 1 : 0;

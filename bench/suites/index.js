import { readdirSync } from 'node:fs';

const names = readdirSync(new URL('.', import.meta.url))
  .map((file) => file.replace(/\.js$/, ''))
  .filter((name) => name !== 'index');

/** Each file here exports a suite under its own name. It takes the run's setting, prints what it measures and returns its targets. */
export const suites = Object.fromEntries(
  await Promise.all(names.map(async (name) => [name, (await import(`./${name}.js`))[name]])),
);

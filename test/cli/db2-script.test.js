import { fileURLToPath } from 'node:url';
import { Matrix, solve } from 'ml-matrix';
import { mean, sampleStandardDeviation } from 'simple-statistics';
import { expect, test } from 'vitest';
import { runCli, scratchFile } from '../support/cli.js';
import { readDataset } from '../support/datasets.js';
import { onEngines } from '../support/engines.js';

const root = fileURLToPath(new URL('../..', import.meta.url));
const birds = readDataset('penguins').rows.filter((bird) => bird.body_mass_g !== null);
const masses = birds.map((bird) => bird.body_mass_g);
const flippers = (some) => some.map((bird) => bird.flipper_length_mm);
const cut = (number, digits) => Math.trunc(number * 10 ** digits) / 10 ** digits;
const inputsOf = ({ flipper_length_mm, sex, species }) =>
  [flipper_length_mm, 1, sex === 'male', species === 'Gentoo', species === 'Chinstrap'].map(Number);

/** `column` gives the values under a heading, from whichever result has it. */
async function runExample(target) {
  const args = ['--db', target, '--dialect', 'db2', '--continue', '--format', 'json', '-f', 'examples/db2-script.sql'];
  const { status, stdout, stderr } = await runCli([...args, '-c', 'SELECT ID AS TEST_ID FROM BIRDS_TEST'], {
    cwd: root,
  });
  const cells = stdout.trim().split('\n').flatMap(JSON.parse).flatMap(Object.entries);
  const column = (heading) => cells.filter(([name]) => name.toUpperCase() === heading).map(([, value]) => value);
  return { status, errors: stderr.match(/^.*error [A-Z].*/gm) ?? [], column };
}

onEngines(['duckdb', 'postgres'], 'the example of a Db2 script', (context) => {
  test('fails only to drop what is not there, and gives the answers that the file has', async () => {
    const target = context.db.database?.url ?? scratchFile('birds.duckdb');
    const first = await runExample(target);
    expect(first.errors.map((error) => error.match(/SQLSTATE (\w+)/)[1]).join(' ')).toMatch(/^((42704|42P01) ?){13}$/);
    expect(first.status).toBe(1);
    const { status, errors, column } = await runExample(target);
    expect([status, errors]).toEqual([0, []]);

    expect(['IMPORTED', 'FIRST_ID', 'LAST_ID'].flatMap(column)).toEqual([344, 1001, 1344]);
    expect(column('COLNAME')).toEqual(['ID', 'SPECIES']);
    expect(column('MEAN_MASS')).toEqual([cut(mean(masses), 0)]);
    expect(column('DEVIATION')).toEqual([cut(sampleStandardDeviation(masses), 1)]);
    expect(column('UNSEXED')).toEqual([birds.filter(({ sex }) => sex === null).length]);
    const all = flippers(birds);
    const scoreOf = (name) =>
      (mean(flippers(birds.filter(({ species }) => species === name))) - mean(all)) / sampleStandardDeviation(all);
    expect(column('FLIPPER_SCORE')).toEqual(['Adelie', 'Chinstrap', 'Gentoo'].map((name) => cut(scoreOf(name), 2)));

    const heldOut = birds.filter(({ id }) => column('TEST_ID').includes(id + 1000));
    const training = birds.filter((bird) => !heldOut.includes(bird));
    expect(column('HELD_OUT')).toEqual([heldOut.length]);
    expect(column('PERCENTAGE')).toEqual([cut((heldOut.length * 100) / birds.length, 0)]);
    const slopes = solve(training.map(inputsOf), Matrix.columnVector(training.map((bird) => bird.body_mass_g)));
    const misses = heldOut.map((bird) => Math.abs(bird.body_mass_g - slopes.dot(inputsOf(bird))));
    expect(column('GRAMS_PER_MM')).toEqual([cut(slopes.get(0, 0), 3)]);
    expect(column('GRAMS_OFF')).toEqual([cut(mean(misses), 0)]);

    expect(column('LIMITS')).toEqual([3]);
    const onBiscoe = (name) => training.filter(({ species, island }) => species === name && island === 'Biscoe').length;
    expect(column('ON_BISCOE')).toEqual(['Adelie', 'Gentoo'].map(onBiscoe));
    expect(column('ACCURACY')[0]).toBeGreaterThan(0.85);
  });
});

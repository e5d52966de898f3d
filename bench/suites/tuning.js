import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { printTable } from '../support/report.js';
import { classification } from '../support/tree-tasks.js';
import { askR, SETTING, TABLES } from '../tables/quality.js';
import { geometricMean } from './accuracy.js';

const SPLITS = 2;
const DEFAULTS = ['Boosting', 'Forest', 'Tree', 'Linear'];

const mean = (values) => values.reduce((a, b) => a + b) / values.length;

/** TUNE with no keys beside each kind's default, on the tables of the quality suite. `rows` leaves the larger ones out. */
export async function tuning({ folder, threads, rows = Number.POSITIVE_INFINITY }) {
  const tables = [];
  for (const [library, name, target, task] of TABLES) {
    const csv = join(folder, `${name}.csv`);
    await askR({ ...SETTING, splits: SPLITS, package: library, name, target, csv });
    const count = readFileSync(csv, 'utf8').trimEnd().split('\n').length - 1;
    if (count <= rows) tables.push({ name, task, csv, count, results: [] });
  }
  if (tables.length === 0) return [];
  await runSplits(tables, threads);

  const meanOf = ({ results }, model, measure) => mean(results.map((result) => result[model]?.[measure] ?? Number.NaN));
  const fit = (model) => mean(tables.map((table) => meanOf(table, model, 'fit')));
  const loss = (model) => geometricMean(tables.map((table) => meanOf(table, model, 'loss')));
  const models = ['TUNE', ...DEFAULTS];
  const shown = (figure) => (Number.isNaN(figure) ? 'refused' : figure.toPrecision(4));
  for (const [measure, title, overall] of [
    ['fit', 'accuracy or R²', fit],
    ['loss', 'log loss or RMSE', loss],
  ]) {
    console.log(`\nHeld-out ${title}: means over ${SPLITS} splits of 70% to 30%`);
    const rowOf = (table) => [
      table.name,
      ...models.map((model) => shown(meanOf(table, model, measure))),
      table.results.map(({ TUNE }) => TUNE.winner).join(', '),
    ];
    printTable(['', ...models, 'Winners'], [...tables.map(rowOf), ['Mean', ...models.map(overall).map(shown), '']]);
  }

  const everywhere = DEFAULTS.filter((model) => !Number.isNaN(fit(model)));
  const [bestFit, bestLoss] = [Math.max(...everywhere.map(fit)), Math.min(...everywhere.map(loss))];
  return [
    {
      name: "TUNE's mean accuracy or R², beside the best default's",
      found: fit('TUNE').toFixed(4),
      wanted: `≥ ${bestFit.toFixed(4)}`,
      met: fit('TUNE') >= bestFit,
    },
    {
      name: "TUNE's loss over the best default's",
      found: (loss('TUNE') / bestLoss).toFixed(3),
      wanted: '≤ 1',
      met: loss('TUNE') <= bestLoss,
    },
  ];
}

/** Tables this small keep one core busy, so the splits run side by side, the largest first. */
async function runSplits(tables, processes) {
  const script = fileURLToPath(new URL('../support/tuning-split.js', import.meta.url));
  const waiting = tables
    .toSorted((a, b) => b.count - a.count)
    .flatMap((table) => Array.from({ length: SPLITS }, (_, at) => [table, at]));
  async function work() {
    while (waiting.length > 0) {
      const [{ csv, task, results }, at] = waiting.shift();
      const request = { csv, split: at + 1, fitSql: task.fitSql, classifies: task === classification };
      const { stdout } = await promisify(execFile)(process.execPath, [script, JSON.stringify(request)]);
      results[at] = JSON.parse(stdout);
    }
  }
  await Promise.all(Array.from({ length: processes }, work));
}

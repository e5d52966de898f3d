import { columnsOf, type ResultSet, VARCHAR } from '../../../src/engines/types.js';
import { PRINTED_TABLES, printKmeans } from '../../../src/kinds/kmeans/print.js';
import { loadAnyModel } from '../../../src/models/any-model.js';
import { ALGORITHMS } from '../../../src/models/layouts.js';
import { algorithmOf, findModel } from '../../../src/models/stored-model.js';
import { choice } from '../../../src/routine/parameter.js';
import { defineRoutine, type Layout } from '../../../src/routine/routine.js';
import { storedModel } from '../keys.js';

const LINES = { LINE: VARCHAR };

const layoutOf = (suffix: string): Layout =>
  Object.fromEntries(ALGORITHMS.Kmeans.layouts[suffix].map(({ name, type }) => [name, type]));

export const printModel = defineRoutine({
  module: 'IDAX',
  name: 'PRINT_MODEL',
  summary: 'Shows a model: a tree as text, rules or a drawing, and clusters as a table.',
  example: 'model=churn',
  parameters: {
    model: storedModel,
    format: choice('How to show it. K-means has text and json.', ['text', 'rules', 'dot', 'svg', 'json']).default(
      'text',
    ),
    mode: choice('What to show of a k-means model.', ['clusters', 'centers', 'statistics']).default('clusters'),
  },
  result: {
    sets: {
      'A row for each line': LINES,
      ...Object.fromEntries(
        Object.entries(PRINTED_TABLES).map(([mode, suffix]) => [`Or, for k-means with mode=${mode}`, layoutOf(suffix)]),
      ),
    },
  },
  async run({ model, mode, format }, { engine, given, notice }): Promise<ResultSet[]> {
    const stored = await findModel(engine, model);
    const isTree = algorithmOf(stored) !== 'Kmeans';
    if (!isTree && format === 'text') return [await printKmeans(engine, stored, mode)];
    if (given.has('mode')) notice(`mode has no effect ${isTree ? 'on a tree' : `with format=${format}`}.`);
    const { printLines } = await import('../../../src/models/report/print.js');
    const lines = printLines(await loadAnyModel(engine, stored), format);
    return [{ columns: columnsOf(LINES), rows: lines.map((line) => [line]) }];
  },
});

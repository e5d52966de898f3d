import { type ResultSet, VARCHAR } from '../../../src/engines/types.js';
import { PRINTED_TABLES, printKmeans } from '../../../src/models/kmeans/print.js';
import { ALGORITHMS } from '../../../src/models/layouts.js';
import { algorithmOf, findModel } from '../../../src/models/stored-model.js';
import { loadTree } from '../../../src/models/tree/load.js';
import { printTree } from '../../../src/models/tree/print.js';
import { choice } from '../../../src/routine/parameter.js';
import { defineRoutine, type Layout, resultSet } from '../../../src/routine/routine.js';
import { storedModel } from '../keys.js';

const LINES = { LINE: VARCHAR };

const layoutOf = (suffix: string): Layout =>
  Object.fromEntries(ALGORITHMS.Kmeans.layouts[suffix].map(({ name, type }) => [name, type]));

export const printModel = defineRoutine({
  module: 'IDAX',
  name: 'PRINT_MODEL',
  summary: 'Shows a model: a tree as indented text, and clusters as a table.',
  example: 'model=churn',
  parameters: {
    model: storedModel,
    mode: choice('What to show of a k-means model.', ['clusters', 'centers', 'statistics']).default('clusters'),
  },
  result: {
    sets: {
      'A row for each node of a tree': LINES,
      ...Object.fromEntries(
        Object.entries(PRINTED_TABLES).map(([mode, suffix]) => [`Or, for k-means with mode=${mode}`, layoutOf(suffix)]),
      ),
    },
  },
  async run({ model, mode }, { engine, given, notice }): Promise<ResultSet[]> {
    const stored = await findModel(engine, model);
    if (algorithmOf(stored) === 'Kmeans') return [await printKmeans(engine, stored, mode)];
    if (given.has('mode')) notice('mode has no effect on a tree.');
    const lines = printTree(await loadTree(engine, stored));
    return [
      resultSet(
        LINES,
        lines.map((LINE) => ({ LINE })),
      ),
    ];
  },
});

import { VARCHAR } from '../../../src/engines/types.js';
import { findModel } from '../../../src/models/stored-model.js';
import { loadTree } from '../../../src/models/tree/load.js';
import { printTree } from '../../../src/models/tree/print.js';
import { defineRoutine, resultSet } from '../../../src/routine/routine.js';
import { storedModel } from '../keys.js';

const LINES = { LINE: VARCHAR };

export const printModel = defineRoutine({
  module: 'IDAX',
  name: 'PRINT_MODEL',
  summary: 'Shows a model: a tree as indented text.',
  example: 'model=churn',
  parameters: { model: storedModel },
  result: { sets: { 'A row for each node of a tree': LINES } },
  async run({ model }, { engine }) {
    const lines = printTree(await loadTree(engine, await findModel(engine, model)));
    return [
      resultSet(
        LINES,
        lines.map((LINE) => ({ LINE })),
      ),
    ];
  },
});

import { dialectFor, ENGINE_NAMES } from '../../../src/engines/registry.js';
import { VARCHAR } from '../../../src/engines/types.js';
import { loadAnyModel } from '../../../src/models/any-model.js';
import { choice } from '../../../src/routine/parameter.js';
import { defineRoutine } from '../../../src/routine/routine.js';
import { documentKeys, exportDocument } from './document.js';

export const exportSql = defineRoutine({
  module: 'IDAX',
  name: 'EXPORT_SQL',
  summary: "Gives a model as one SQL expression, which scores a row without Espalier or the model's tables.",
  example: 'model=churn, dialect=postgres',
  parameters: {
    ...documentKeys,
    dialect: choice('The engine that will run it. The default is this one.', ENGINE_NAMES, { postgresql: 'postgres' }),
  },
  result: { row: { SQL: VARCHAR } },
  run: (args, { engine }) =>
    exportDocument(engine, args, 'SQL', async (stored) => {
      const { modelAsSql } = await import('../../../src/models/exchange/sql.js');
      return modelAsSql(await dialectFor(engine, args.dialect), await loadAnyModel(engine, stored));
    }),
});

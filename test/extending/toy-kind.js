// A whole kind of model, made outside src/: it always predicts the mean of the target.
import { recordCount, replace, runScoring, scoringKeys, trainingKeys } from '../../dist/routines/idax/keys.js';
import { EspalierError } from '../../dist/src/base/errors.js';
import { element } from '../../dist/src/base/markup.js';
import { numberSql } from '../../dist/src/columns/expressions.js';
import { labelledRows } from '../../dist/src/columns/labelled-rows.js';
import { outputColumn } from '../../dist/src/columns/outputs.js';
import { findColumn, findTable } from '../../dist/src/columns/tables.js';
import { NO_WEIGHTS } from '../../dist/src/columns/weights.js';
import { columnsOf, DOUBLE } from '../../dist/src/engines/types.js';
import { dataField } from '../../dist/src/models/exchange/pmml.js';
import { damaged, storedNumber } from '../../dist/src/models/model-tables.js';
import { paragraph } from '../../dist/src/models/report/html.js';
import { trainModel } from '../../dist/src/models/train.js';
import { defineModule } from '../../dist/src/routine/module.js';
import { column } from '../../dist/src/routine/parameter.js';
import { defineRoutine } from '../../dist/src/routine/routine.js';

const sentence = ({ targetName, mean }) => `${targetName} is about ${mean}.`;

export const meanKind = {
  name: 'mean',
  formatVersion: 3,
  algorithms: { Mean: { miningFunction: 'regression', requiredTables: ['MODEL'] } },
  layouts: { MODEL: columnsOf({ MEAN: DOUBLE }) },

  toTables: ({ idName, targetName, mean }) => ({
    params: new Map(Object.entries({ id: idName, target: targetName })),
    tables: { MODEL: [[mean]] },
  }),
  async fromTables(source) {
    const rows = await source.read('MODEL');
    if (rows.length !== 1) throw damaged(source, '_MODEL needs one row');
    const mean = storedNumber(source, rows[0][0], 'the mean');
    return { idName: source.params.get('id'), targetName: source.params.get('target'), mean };
  },

  training: async () => ({
    async plan({ engine }, _algorithm, keys) {
      const table = await findTable(engine, keys.intable);
      const [id, target] = [keys.id, keys.target].map((name) => findColumn(table, name));
      return { table, id, target, reads: [table], suffixes: ['MODEL'] };
    },
    selectRows: (context, { table, target }) =>
      labelledRows(context, table, { column: target, nominal: false }, NO_WEIGHTS),
    async fit({ engine }, { id, target }, rows) {
      const [[mean]] = await engine.query(`SELECT avg(${numberSql(engine.dialect, target)}) FROM ${rows.from}`);
      return { model: { idName: id.name, targetName: target.name, mean: Number(mean) }, details: {}, outcome: {} };
    },
  }),
  scoring: async () => ({
    predictor: ({ mean }) => ({ predict: () => mean }),
    tableScorer: async ({ engine: { dialect } }, _name, { mean }) => ({
      fields: [],
      select: async ({ from, id }) =>
        `SELECT ${outputColumn(dialect, 'ID', id)}, ${outputColumn(dialect, 'CLASS', dialect.double(mean))} FROM ${from}`,
    }),
  }),
  printing: async () => ({
    async print(model, { format }) {
      if (format !== 'text') throw new EspalierError('WRONG_MODEL_KIND', `format=${format}: A mean has only text.`);
      return [sentence(model)];
    },
  }),
  expression: async () => ({ expression: (dialect, { mean }) => dialect.double(mean) }),
  pmml: async () => ({
    pmml: (modelName, { targetName, mean }) => ({
      fields: [dataField({ name: targetName, type: DOUBLE, nominal: false })],
      element: element('RegressionModel', { modelName, functionName: 'regression' }, [
        element('MiningSchema', {}, [element('MiningField', { name: targetName, usageType: 'target' })]),
        element('RegressionTable', { intercept: mean }),
      ]),
    }),
  }),
  report: async () => ({ report: async (_context, model) => ({ body: [paragraph(sentence(model))] }) }),
};

export const meanModule = defineModule({
  name: 'MEANS',
  routines: [
    defineRoutine({
      name: 'TRAIN_MEAN',
      summary: 'Learns the mean of a column.',
      example: 'model=m, intable=t, id=id, target=y',
      parameters: {
        ...trainingKeys,
        id: column('The id column.').required(),
        target: column('The column to predict.').required(),
        replace,
      },
      result: { row: { MEAN: DOUBLE } },
      run: async (args, context) => ({ MEAN: (await trainModel(context, meanKind, 'Mean', args, new Map())).mean }),
    }),
    defineRoutine({
      name: 'PREDICT_MEAN',
      summary: 'Gives every row the mean.',
      example: 'model=m, intable=t, outtable=scores',
      parameters: { ...scoringKeys, replace },
      result: recordCount,
      run: (args, context) => runScoring('Mean', args, context),
    }),
  ],
});

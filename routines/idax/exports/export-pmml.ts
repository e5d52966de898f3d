import { VARCHAR } from '../../../src/engines/types.js';
import { loadAnyModel } from '../../../src/models/any-model.js';
import { defineRoutine } from '../../../src/routine/routine.js';
import { documentKeys, exportDocument } from './document.js';

export const exportPmml = defineRoutine({
  module: 'IDAX',
  name: 'EXPORT_PMML',
  summary: 'Gives a model as a PMML 4.4 document.',
  example: 'model=churn, outtable=churn_pmml',
  parameters: documentKeys,
  result: { row: { PMML: VARCHAR } },
  run: (args, { engine }) =>
    exportDocument(engine, args, 'PMML', async (stored) => {
      const { modelAsPmml } = await import('../../../src/models/exchange/pmml.js');
      return modelAsPmml(stored.name, await loadAnyModel(engine, stored));
    }),
});

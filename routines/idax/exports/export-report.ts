import { VARCHAR } from '../../../src/engines/types.js';
import { column, table } from '../../../src/routine/parameter.js';
import { defineRoutine } from '../../../src/routine/routine.js';
import { documentKeys, exportDocument } from './document.js';

export const exportReport = defineRoutine({
  module: 'IDAX',
  name: 'EXPORT_REPORT',
  summary: 'Gives a page of HTML that shows a model to people, and works offline.',
  example: 'model=churn, testtable=holdout',
  parameters: {
    ...documentKeys,
    testtable: table('A table with known targets, for a confusion matrix or a residual plot.'),
    target: column("The target column of testtable. The default is the model's."),
  },
  result: { row: { HTML: VARCHAR } },
  run: (args, context) =>
    exportDocument(context.engine, { ...args, reads: args.testtable }, 'HTML', async (stored) => {
      const { modelAsReport } = await import('../../../src/models/report/report.js');
      return modelAsReport(context, stored, args);
    }),
});

import { VARCHAR } from '../../../src/engines/types.js';
import { modelAsJson } from '../../../src/models/exchange/export-json.js';
import { defineRoutine } from '../../../src/routine/routine.js';
import { documentKeys, exportDocument } from './document.js';

export const exportModel = defineRoutine({
  module: 'IDAX',
  name: 'EXPORT_MODEL',
  summary: 'Gives a whole model as versioned JSON, which IMPORT_MODEL reads on any engine.',
  example: 'model=churn, outtable=churn_json',
  parameters: documentKeys,
  result: { row: { JSON: VARCHAR } },
  run: (args, { engine }) => exportDocument(engine, args, 'JSON', (stored) => modelAsJson(engine, stored)),
});

import { VARCHAR } from '../../../src/engines/types.js';
import { copyModel as copy } from '../../../src/models/alter.js';
import { findModel } from '../../../src/models/stored-model.js';
import { model } from '../../../src/routine/parameter.js';
import { defineRoutine } from '../../../src/routine/routine.js';
import { replace, storedModel } from '../keys.js';

export const copyModel = defineRoutine({
  module: 'IDAX',
  name: 'COPY_MODEL',
  summary: 'Copies a model and its tables, within a schema or to another.',
  example: 'model=churn, copy=churn_unpruned',
  parameters: { model: storedModel, copy: model('The model to create.').required(), replace },
  result: { row: { MODELSCHEMA: VARCHAR, MODELNAME: VARCHAR } },
  async run(args, { engine }) {
    const { schema, name } = await copy(engine, await findModel(engine, args.model), args.copy, args.replace);
    return { MODELSCHEMA: schema, MODELNAME: name };
  },
});

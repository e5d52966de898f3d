import { EspalierError } from '../../../src/base/errors.js';
import { VARCHAR } from '../../../src/engines/types.js';
import { alterModel as alter } from '../../../src/models/alter.js';
import { findModel } from '../../../src/models/stored-model.js';
import { model, text } from '../../../src/routine/parameter.js';
import { defineRoutine } from '../../../src/routine/routine.js';
import { replace, storedModel } from '../keys.js';

export const alterModel = defineRoutine({
  module: 'IDAX',
  name: 'ALTER_MODEL',
  summary: 'Renames a model, or sets the description and category that LIST_MODELS shows.',
  example: 'model=churn, description="Monthly plans, first try", category=retention',
  parameters: {
    model: storedModel,
    name: model('The new name. Without a schema, the model stays in its own.'),
    description: text('Any text. "" removes it.'),
    category: text('Any text, shown as USERCATEGORY. "" removes it.'),
    replace,
  },
  result: { row: { MODELSCHEMA: VARCHAR, MODELNAME: VARCHAR } },
  async run(args, { engine, notice }) {
    if ([args.name, args.description, args.category].every((value) => value === undefined)) {
      throw new EspalierError('MISSING_PARAMETER', 'There is nothing to change. Give name, description or category.');
    }
    if (args.replace && !args.name) notice('replace=true has no effect without name.');
    const { schema, name } = await alter(engine, await findModel(engine, args.model), args);
    return { MODELSCHEMA: schema, MODELNAME: name };
  },
});

import { BOOLEAN } from '../../../src/engines/types.js';
import { lookUpModel } from '../../../src/models/stored-model.js';
import { defineRoutine } from '../../../src/routine/routine.js';
import { storedModel } from '../keys.js';

export const modelExists = defineRoutine({
  module: 'IDAX',
  name: 'MODEL_EXISTS',
  summary: 'Tells whether a model exists.',
  example: 'model=churn',
  parameters: { model: storedModel },
  result: { row: { MODEL_EXISTS: BOOLEAN } },
  run: async ({ model }, { engine }) => ({ MODEL_EXISTS: (await lookUpModel(engine, model)) !== undefined }),
});

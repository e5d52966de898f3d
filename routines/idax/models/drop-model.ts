import { BOOLEAN } from '../../../src/engines/types.js';
import { dropModel as drop } from '../../../src/models/save.js';
import { findModel, lookUpModel } from '../../../src/models/stored-model.js';
import { flag } from '../../../src/routine/parameter.js';
import { defineRoutine } from '../../../src/routine/routine.js';
import { storedModel } from '../keys.js';

export const dropModel = defineRoutine({
  module: 'IDAX',
  name: 'DROP_MODEL',
  summary: 'Drops a model and its tables, and nothing else.',
  example: 'model=churn, ifexists=true',
  parameters: { model: storedModel, ifexists: flag('Whether a model that does not exist is fine.').default(false) },
  result: { row: { DROPPED: BOOLEAN } },
  async run({ model, ifexists }, { engine }) {
    const stored = await (ifexists ? lookUpModel : findModel)(engine, model);
    if (stored) await drop(engine, stored);
    return { DROPPED: stored !== undefined };
  },
});

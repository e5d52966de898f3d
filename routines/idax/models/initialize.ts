import { BIGINT } from '../../../src/engines/types.js';
import { ensureRegistry, holdsModels, listModels } from '../../../src/models/registry.js';
import { choice } from '../../../src/routine/parameter.js';
import { defineRoutine } from '../../../src/routine/routine.js';

export const initialize = defineRoutine({
  module: 'IDAX',
  name: 'INITIALIZE',
  summary: 'Creates the model registry of the current schema. Other routines do so when they need it.',
  example: 'force',
  parameters: {
    mode: choice('Rebuilds every registry from the model tables, and loses no model. The key may be left out.', [
      'force',
    ]),
  },
  bareKey: 'mode',
  result: { row: { NUMMODELS: BIGINT } },
  async run({ mode }, { engine }) {
    const current = await engine.catalog.currentSchema();
    for (const schema of mode === 'force' ? await engine.catalog.schemas() : []) {
      if (await holdsModels(engine, schema)) await ensureRegistry(engine, schema, true);
    }
    await ensureRegistry(engine, current);
    return { NUMMODELS: (await listModels(engine, current)).length };
  },
});

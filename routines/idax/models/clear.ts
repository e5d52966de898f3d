import { asEspalierError } from '../../../src/base/errors.js';
import { compareCodePoints } from '../../../src/columns/labels.js';
import { VARCHAR } from '../../../src/engines/types.js';
import { evaluationLog } from '../../../src/models/evaluations.js';
import { dropRegistry, listModels } from '../../../src/models/registry.js';
import { dropModel } from '../../../src/models/save.js';
import { openModel } from '../../../src/models/stored-model.js';
import { defineRoutine, resultSet } from '../../../src/routine/routine.js';
import { showIdentifier } from '../../../src/sql/names.js';
import { REGISTERED } from './list-models.js';
import { where } from './listing.js';

const DROPPED = { MODELSCHEMA: VARCHAR, MODELNAME: VARCHAR, MESSAGE: VARCHAR };

export const dropAllModels = defineRoutine({
  name: 'DROP_ALL_MODELS',
  summary: 'Drops the models of the current schema, or those that a filter picks. If one cannot be dropped, none is.',
  example: "where=USERCATEGORY = 'scratch'",
  yieldsToEngine: true,
  parameters: { where: where(REGISTERED, 'the columns of LIST_MODELS, up to DESCRIPTION') },
  result: { sets: { 'A row for each model': DROPPED } },
  async run(args, { engine, session }) {
    const schema = await engine.catalog.currentSchema();
    const entries = await listModels(engine, schema, session.kinds);
    const names = (args.where ? entries.filter(args.where) : entries).map(({ MODELNAME }) => String(MODELNAME));
    const relations = await engine.catalog.relations(schema);
    const rows = [];
    for (const name of names.sort(compareCodePoints)) {
      try {
        const model = await openModel(engine, { ...schema, name }, relations, 'change');
        if (!model) continue;
        await dropModel(engine, model);
      } catch (error) {
        const failure = asEspalierError(error);
        // The engine recognises its own failures, to explain or retry them.
        throw failure.code === 'ENGINE_ERROR' ? failure.within(`Model ${showIdentifier(name)}`) : error;
      }
      rows.push({ MODELSCHEMA: schema.schema, MODELNAME: name, MESSAGE: 'Dropped' });
    }
    return [resultSet(DROPPED, rows)];
  },
});

export const cleanup = defineRoutine({
  name: 'CLEANUP',
  summary: 'Drops the model registry and the log of evaluations of the current schema, which must have no models left.',
  example: '',
  yieldsToEngine: true,
  parameters: {},
  result: { row: { MESSAGE: VARCHAR } },
  async run(_, { engine }) {
    const schema = await engine.catalog.currentSchema();
    const name = showIdentifier(schema.schema);
    const log = await evaluationLog(engine, await engine.catalog.relations(schema));
    const dropped = await dropRegistry(engine, schema);
    if (log) await engine.drop(log);
    return { MESSAGE: dropped ? `Dropped the model registry of ${name}.` : `${name} has no model registry.` };
  },
});

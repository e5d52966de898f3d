import { EspalierError } from '../../../src/base/errors.js';
import { BIGINT, BOOLEAN, VARCHAR } from '../../../src/engines/types.js';
import { alterModel as alter, copyModel as copy } from '../../../src/models/alter.js';
import { ensureRegistry, holdsModels, listModels as modelsIn } from '../../../src/models/registry.js';
import { dropModel as drop } from '../../../src/models/save.js';
import { findModel, findReadableModel, lookUpModel } from '../../../src/models/stored-model.js';
import { choice, flag, model, text } from '../../../src/routine/parameter.js';
import { defineRoutine } from '../../../src/routine/routine.js';
import { findModelOrGroup, groupKey, replace, storedModel } from '../keys.js';
import { cleanup, dropAllModels } from './clear.js';
import { grantModel, revokeModel } from './grants.js';
import { listColprops, listParams } from './list-details.js';
import { listModels } from './list-models.js';
import { printModel } from './print-model.js';

const initialize = defineRoutine({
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
  async run({ mode }, context) {
    const { engine } = context;
    const current = await engine.catalog.currentSchema();
    for (const schema of mode === 'force' ? await engine.catalog.schemas() : []) {
      if (await holdsModels(engine, schema)) await ensureRegistry(context, schema, true);
    }
    await ensureRegistry(context, current);
    return { NUMMODELS: (await modelsIn(engine, current, context.session.kinds)).length };
  },
});

const modelExists = defineRoutine({
  name: 'MODEL_EXISTS',
  summary: 'Tells whether a model exists.',
  example: 'model=churn',
  parameters: { model: storedModel },
  result: { row: { MODEL_EXISTS: BOOLEAN } },
  run: async ({ model }, { engine }) => ({ MODEL_EXISTS: (await lookUpModel(engine, model)) !== undefined }),
});

const copyModel = defineRoutine({
  name: 'COPY_MODEL',
  summary: 'Copies a model and its tables, within a schema or to another.',
  example: 'model=churn, copy=churn_unpruned',
  parameters: {
    model: storedModel,
    copy: model('The model to create.').required(),
    group: groupKey('Of a model that was trained with by, the one group whose model to copy.'),
    replace,
  },
  result: { row: { MODELSCHEMA: VARCHAR, MODELNAME: VARCHAR } },
  async run(args, context) {
    const { schema, name } = await copy(context, await findModelOrGroup(context, args), args.copy, args.replace);
    return { MODELSCHEMA: schema, MODELNAME: name };
  },
});

const alterModel = defineRoutine({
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
  async run(args, context) {
    if ([args.name, args.description, args.category].every((value) => value === undefined)) {
      throw new EspalierError('MISSING_PARAMETER', 'There is nothing to change. Give name, description or category.');
    }
    if (args.replace && !args.name) context.notice('replace=true has no effect without name.');
    const { schema, name } = await alter(context, await findReadableModel(context, args.model, 'change'), args);
    return { MODELSCHEMA: schema, MODELNAME: name };
  },
});

const dropModel = defineRoutine({
  name: 'DROP_MODEL',
  summary: 'Drops a model and its tables, and nothing else.',
  example: 'model=churn, ifexists=true',
  parameters: { model: storedModel, ifexists: flag('Whether a model that does not exist is fine.').default(false) },
  result: { row: { DROPPED: BOOLEAN } },
  async run({ model, ifexists }, { engine }) {
    const stored = await (ifexists ? lookUpModel : findModel)(engine, model, 'change');
    if (stored) await drop(engine, stored);
    return { DROPPED: stored !== undefined };
  },
});

export const modelRoutines = [
  initialize,
  printModel,
  listModels,
  listParams,
  listColprops,
  modelExists,
  copyModel,
  alterModel,
  dropModel,
  dropAllModels,
  cleanup,
  grantModel,
  revokeModel,
] as const;

// Keys and handlers that several routines share.

import { type ColumnWords, parseIncolumn } from '../../src/columns/incolumn.js';
import { BIGINT } from '../../src/engines/types.js';
import type { GroupKey } from '../../src/models/groups/model.js';
import type { Params } from '../../src/models/model-tables.js';
import { type ScoringRequest, scoreTable } from '../../src/models/score.js';
import { parseStatisticsLevel, STATISTICS_LEVELS } from '../../src/models/statistics/level.js';
import { findModelOf, findReadableModel, type ReadableModel } from '../../src/models/stored-model.js';
import { EXECUTIONS } from '../../src/models/train.js';
import {
  type Arguments,
  choice,
  column,
  custom,
  flag,
  list,
  model,
  number,
  table,
} from '../../src/routine/parameter.js';
import type { CallContext, Routine } from '../../src/routine/routine.js';
import { parseName, type QualifiedName } from '../../src/sql/names.js';
import { listItems, splitOutsideQuotes, withoutQuotes } from '../../src/sql/parameter-string.js';

export const replace = flag('Whether to replace what already has the name of an output.').default(false);

export const storedModel = model('The model.').required();

/** A routine that declares this `model` counts as a trainer, and so can be a `modelType`. */
export const trainingKeys = {
  model: model('The model to create.').required(),
  intable: table('The table, view or (SELECT ...) to train on.').required(),
  id: column('The column that tells rows apart: unique, and never NULL. Without one, their values do.'),
  by: list(
    'Columns that divide the rows into groups, each of which gets a model of its own.',
    'a; b',
    (written, origin) => listItems(written, 'a; b').map((name) => parseName(name, origin)),
  ),
};

/** A key as `by` lists its columns. Without quotes, NULL is the missing value. */
export const groupKey = (help: string) =>
  custom<GroupKey, string | number | readonly (string | number | boolean | null)[]>(
    help,
    'a value for each column of by, as in north; 7',
    (written) =>
      splitOutsideQuotes(written, ';').map((value) => (value.toUpperCase() === 'NULL' ? null : withoutQuotes(value))),
  );

/** The stored model, or with the key `group` that group's alone. */
export async function findModelOrGroup(
  context: CallContext,
  { model: wanted, group }: { readonly model: QualifiedName; readonly group?: GroupKey },
): Promise<ReadableModel> {
  const stored = await findReadableModel(context, wanted);
  return group ? (await import('../../src/models/groups/one-group.js')).oneGroup(stored, group) : stored;
}

export const columnKeys = {
  incolumn: list(
    'Types (nom, cont) and roles (id, target, input, ignore) of columns.',
    'a:nom; b|c:cont:input; d:ignore',
    parseIncolumn,
  ).withProperties<ColumnWords>(),
  coldeftype: choice('The type of the other columns. Without it, numbers are cont and the rest nom.', ['nom', 'cont'], {
    nominal: 'nom',
    continuous: 'cont',
  }),
  coldefrole: choice('The role of the other columns.', ['input', 'ignore']).default('input'),
  colPropertiesTable: table('A table with a row for each column: NAME, and any of TYPE, ROLE and WEIGHT.'),
};

export const statistics = custom(
  'Which statistics tables to fill. values and all mean values:100.',
  STATISTICS_LEVELS,
  parseStatisticsLevel,
);

export const execution = choice(
  'Where the rows are counted: read into memory, or by the engine. auto goes by the memory budget.',
  EXECUTIONS,
).default('auto');

export const scoringKeys = {
  model: storedModel,
  intable: table('The table, view or (SELECT ...) to score.').required(),
  outtable: table('The table to create, with a row for each input row.').required(),
  id: column("The id column of intable. The default is the model's, if intable has it."),
  keep: list(
    'Columns of intable to write beside the prediction. Without an id, the default is all of them.',
    'columns, as in a; b',
    (written, origin) => listItems(written, 'keep=a; b').map((name) => parseName(name, origin)),
  ),
  view: flag('Whether to create a view, which scores new rows as they arrive, in place of a table.').default(false),
};

/** What `positive` does differs a little between routines. */
export function positiveKeys(help: string) {
  return {
    positive: custom<string, string | number | boolean>(help, 'a class', withoutQuotes),
    threshold: number('With two classes, predicts the positive class from this probability upwards.', {
      min: 0,
      max: 1,
    }),
  };
}

export const probabilityKeys = {
  outtableprob: table('A further table to create, with ID, CLASS and PROB for every id and class.'),
  ...positiveKeys('A class whose probability to add as SCORE.'),
};

/** The settings that describe a model, and not just where this call put it. */
export function modelSettings({ settings }: CallContext): Params {
  return new Map([...settings].filter(([key]) => key !== 'model' && key !== 'replace'));
}

export const recordCount = { row: { NUMRECORDS: BIGINT } };

/** The handler of a PREDICT routine that takes the models of one algorithm. */
export async function runScoring(
  algorithm: string,
  args: Arguments<typeof scoringKeys> & ScoringRequest,
  context: CallContext,
): Promise<{ NUMRECORDS: number }> {
  return { NUMRECORDS: await scoreTable(context, await findModelOf(context, args.model, algorithm), args) };
}

/** The routines whose handlers call `trainModel`. */
export function trainersOf({ session }: CallContext): Routine[] {
  return session.modules
    .flatMap(({ routines }) => routines)
    .flatMap((routine) => ('signature' in routine || routine.parameters.model !== trainingKeys.model ? [] : [routine]));
}

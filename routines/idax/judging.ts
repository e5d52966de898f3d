import { findSides } from '../../src/analysis/metrics/pairs.js';
import { figure } from '../../src/analysis/profile.js';
import { EspalierError } from '../../src/base/errors.js';
import type { ScoreCurve } from '../../src/base/score-curve.js';
import { planAppendable, writeOrAppendRows } from '../../src/columns/append.js';
import { BIGINT, type Cell, DOUBLE, type ResultSet, type TableRef, VARCHAR } from '../../src/engines/types.js';
import { apartFrom } from '../../src/models/groups/key-columns.js';
import type { TestRequest, TestRows } from '../../src/models/judging/test-rows.js';
import type { PositiveKeys } from '../../src/models/positive-class.js';
import { findReadableModel, type ReadableModel } from '../../src/models/stored-model.js';
import { type Arguments, column, flag, integer, model, number, table } from '../../src/routine/parameter.js';
import { type CallContext, defineRoutine, type ResultLayout, resultSet } from '../../src/routine/routine.js';
import { plainName, type QualifiedName } from '../../src/sql/names.js';
import { positiveKeys, replace, storedModel } from './keys.js';
import { evaluationToLog } from './log-evaluation.js';

const doubles = <const Name extends string>(...names: Name[]): Record<Name, typeof DOUBLE> =>
  Object.fromEntries(names.map((name) => [name, DOUBLE])) as Record<Name, typeof DOUBLE>;

const testKeys = {
  intable: table('The table or view with the true values.').required(),
  target: column("The column with the true values. The default is the model's target."),
};
const outtable = table('A table to write the result to as well.');
const { positive, threshold } = positiveKeys('The class that counts as positive. The default is the greater of two.');

const EVALUATED = { MODELNAME: VARCHAR, NUMROWS: BIGINT };
const OF_CLASSES = { ...EVALUATED, ...doubles('ACC', 'WACC', 'LOGLOSS') };
const MEASURES = {
  'Two classes, or a positive one': { ...OF_CLASSES, ...doubles('AUC', 'PRAUC', 'BRIER', 'PPV', 'TPR', 'FMEASURE') },
  'More classes': OF_CLASSES,
  Numbers: { ...EVALUATED, ...doubles('RMSE', 'MAE', 'R2') },
  Clusters: { ...EVALUATED, ...doubles('WITHINSS', 'DAVIESBOULDIN') },
};

const evaluate = defineRoutine({
  name: 'EVALUATE',
  summary: 'Measures how well a model of any kind does on a table, in one row, or in one for each group.',
  example: 'model=churn, intable=holdout',
  yieldsToEngine: true,
  parameters: {
    model: storedModel,
    ...testKeys,
    positive,
    threshold,
    weights: table('A table whose entries give a WEIGHT to an ID or a CLASS, or the word balanced.'),
    outtable,
    append: flag('Whether to add the row to an outtable that already exists.').default(false),
    replace,
  },
  result: { sets: MEASURES },
  afterwards: evaluationToLog,
  async run(args, context) {
    const stored = await findReadableModel(context, args.model);
    if (stored.kind.grouping) return evaluateGroups(stored, args, context);
    const { name, test, reads } = await openStored(stored, args, context);
    return withOuttable(args, context, reads, async () => {
      const { evaluateModel } = await import('../../src/models/judging/evaluate.js');
      return measuresResult(name, [await evaluateModel(context, name, test, args)]);
    });
  },
});

function measuresResult(name: string, measured: readonly Record<string, number>[]): ResultSet {
  const rows = measured.map((measures) => ({
    MODELNAME: name,
    ...Object.fromEntries(Object.entries(measures).map(([key, value]) => [key, figure(value)])),
  }));
  const layout = Object.values(MEASURES).find((columns) => Object.keys(columns).every((key) => key in rows[0]));
  return resultSet(layout as ResultLayout, rows);
}

/** A row for each group, with its key as the last columns. */
async function evaluateGroups(
  stored: ReadableModel,
  args: TestRequest & PositiveKeys & Parameters<typeof withOuttable>[0],
  context: CallContext,
): Promise<ResultSet[]> {
  const { prepareGroupEvaluation } = await import('../../src/models/judging/evaluate-groups.js');
  const { reads, keyColumns, measure } = await prepareGroupEvaluation(context, stored, args);
  return withOuttable(args, context, reads, async () => {
    const groups = await measure();
    const { columns, rows } = measuresResult(
      stored.name,
      groups.map(({ measures }) => measures),
    );
    return {
      columns: [...columns, ...apartFrom(columns, keyColumns)],
      rows: rows.map((row, at) => [...row, ...groups[at].key]),
    };
  });
}

const CURVE = {
  THRESHOLD: DOUBLE,
  TP: BIGINT,
  FP: BIGINT,
  TN: BIGINT,
  FN: BIGINT,
  ...doubles('TPR', 'FPR', 'PPV', 'LIFT'),
};
const CURVES = { Thresholds: CURVE, 'With gain or cost': { ...CURVE, PROFIT: DOUBLE } };

const rocKeys = {
  model: model('The classifier whose scores to use. Give this or resulttable.'),
  ...testKeys,
  id: column('With resulttable: the id column of intable.'),
  resulttable: table('A table or view of scores from anywhere.'),
  resultid: column('The id column of resulttable. The default is ID.'),
  resulttarget: column('The column with the scores. The default is SCORE.'),
  positive,
  points: integer('The most thresholds to show.', { min: 2, max: 1_000_000 }).default(100),
  gain: number('What a true positive earns, for the column PROFIT.'),
  cost: number('What a false positive costs, for the column PROFIT.'),
  outtable,
  replace,
};

const roc = defineRoutine({
  name: 'ROC',
  summary:
    'Shows, for thresholds from high to low, what taking the rows with at least that score as positive would give.',
  example: 'model=churn, intable=holdout, gain=90, cost=10',
  yieldsToEngine: true,
  parameters: rocKeys,
  result: { sets: CURVES },
  async run(args, context) {
    const { reads, curve } = await curveSource(args, context);
    return withOuttable(args, context, reads, async () => {
      const { rocRows } = await import('../../src/models/judging/roc.js');
      const rows = rocRows(await curve(), args);
      return resultSet<ResultLayout>('PROFIT' in rows[0] ? CURVES['With gain or cost'] : CURVE, rows);
    });
  },
});

async function curveSource(
  args: Arguments<typeof rocKeys>,
  context: CallContext,
): Promise<{ reads: readonly TableRef[]; curve(): Promise<ScoreCurve> }> {
  const { model: wanted, intable, id, target, resulttable } = args;
  if (wanted) {
    const stray = ['resulttable', 'id', 'resultid', 'resulttarget'].find((key) => context.given.has(key));
    if (stray)
      throw new EspalierError(
        'INVALID_PARAMETER',
        `${stray} is for scores in a table, and does not go with model. Keep one.`,
      );
    const { name, test, reads } = await open({ ...args, model: wanted }, context);
    const { curveOfModel } = await import('../../src/models/judging/evaluate.js');
    return { reads, curve: () => curveOfModel(context, name, test, args) };
  }
  if (!resulttable || !id || !target) {
    throw new EspalierError('MISSING_PARAMETER', 'Give either model, or resulttable with id and target.');
  }
  const resultid = args.resultid ?? { ...plainName('ID'), origin: 'resultid=ID' };
  const resulttarget = args.resulttarget ?? { ...plainName('SCORE'), origin: 'resulttarget=SCORE' };
  const sides = await findSides(context.engine, { intable, id, target, resulttable, resultid, resulttarget });
  const { curveOfScores } = await import('../../src/models/judging/roc.js');
  return { reads: [sides.actual.table, sides.predicted.table], curve: () => curveOfScores(context, sides, args) };
}

const INPUTS = { COLUMNNAME: VARCHAR, IMPORTANCE: DOUBLE };

const importance = defineRoutine({
  name: 'IMPORTANCE',
  summary: 'Measures how much a model relies on each input, as the loss that shuffling that column adds.',
  example: 'model=churn, intable=holdout',
  yieldsToEngine: true,
  parameters: { model: storedModel, ...testKeys, outtable, replace },
  result: { sets: { Inputs: INPUTS } },
  async run(args, context) {
    const { test, reads } = await open(args, context);
    return withOuttable(args, context, reads, async () => {
      const { permutationImportance } = await import('../../src/models/judging/importance.js');
      const losses = await permutationImportance(context, test);
      return resultSet(
        INPUTS,
        losses.map(([name, loss]) => ({ COLUMNNAME: name, IMPORTANCE: figure(loss) })),
      );
    });
  },
});

async function open(
  args: TestRequest & { readonly model: QualifiedName },
  context: CallContext,
): Promise<{ name: string; test: TestRows; reads: TableRef[] }> {
  return openStored(await findReadableModel(context, args.model), args, context);
}

async function openStored(stored: ReadableModel, args: TestRequest, context: CallContext): ReturnType<typeof open> {
  const { openTestRows } = await import('../../src/models/judging/test-rows.js');
  const test = await openTestRows(context, stored, args);
  return { name: stored.name, test, reads: [...test.source.reads, ...stored.tables.values()] };
}

/** The output's name is checked before the work starts. */
export async function withOuttable(
  keys: { readonly outtable?: QualifiedName; readonly replace: boolean; readonly append?: boolean },
  context: CallContext,
  reads: readonly TableRef[],
  measure: () => Promise<ResultSet>,
): Promise<ResultSet[]> {
  const idle = (['append', 'replace'] as const).find((key) => keys[key] && !keys.outtable);
  if (idle) context.notice(`${idle} has no effect without outtable.`);
  const output = keys.outtable && (await planAppendable(context.engine, keys.outtable, { ...keys, reads }));
  const result = await measure();
  if (output)
    await writeOrAppendRows(context.engine, output, { columns: result.columns, rows: result.rows as Cell[][] });
  return [result];
}

export const judgingRoutines = [evaluate, roc, importance] as const;

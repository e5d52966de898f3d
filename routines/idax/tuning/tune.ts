import { EspalierError } from '../../../src/base/errors.js';
import { counted, withCommas } from '../../../src/base/wording.js';
import { keySql } from '../../../src/columns/expressions.js';
import { fieldWithRole, type RoledField, resolveRoles } from '../../../src/columns/roles.js';
import { findTable, fromTable, type Table } from '../../../src/columns/tables.js';
import type { Engine } from '../../../src/engines/engine.js';
import type { Cell } from '../../../src/engines/types.js';
import { kindOf } from '../../../src/models/kind.js';
import { planModel, saveModel } from '../../../src/models/save.js';
import { resolveTrainingData, trainingRows } from '../../../src/models/training-data.js';
import type { Contest } from '../../../src/models/tuning/fold-trial.js';
import { METRICS, type Predicted } from '../../../src/models/tuning/metric-names.js';
import { metricFor } from '../../../src/models/tuning/metrics.js';
import { itemsOf } from '../../../src/routine/binding.js';
import type { Arguments } from '../../../src/routine/parameter.js';
import type { CallContext } from '../../../src/routine/routine.js';
import { showIdentifier } from '../../../src/sql/names.js';
import { givenItems } from '../trainers.js';
import { followModel } from './follow.js';
import { dataKeys, type tuneKeys } from './keys.js';
import { KNOWN_TRAINERS } from './known-trainers.js';
import { Search } from './search.js';
import { SearchSpace } from './search-space.js';
import { inWorkplace, tablesToRead, type Workplace } from './workplace.js';

type TuneArguments = Arguments<typeof tuneKeys>;

/** Gives the rows of `_TRIALS`, the winner's first. */
export async function tune(args: TuneArguments, context: CallContext): Promise<Cell[][]> {
  const { engine, session } = context;
  const space = new SearchSpace(context, args.modelType);
  const shared = givenItems(context, ['model', 'replace', ...Object.keys(dataKeys)]);
  const table = await findTable(engine, args.intable);
  const { fields } = await resolveRoles(context, table, args);
  const target = fieldWithRole(fields, 'target');
  const predicted = space.predicted() ?? (args.metric && METRICS[args.metric].judges);
  const listed = itemsOf(Object.fromEntries([...space.lists].map(([key, [value]]) => [key, value])));
  const tables = await tablesToRead(context, table, fields, space, [...shared, ...listed]);
  const rules = { replace: args.replace, reads: [table, ...tables.others.values()] };
  // A name that cannot be stored is refused before the long work.
  const kinds = space.trainers.flatMap(
    ({ name }) => kindOf(session.kinds, KNOWN_TRAINERS[name]?.algorithm ?? '') ?? [],
  );
  for (const kind of new Set(kinds)) await planModel(engine, args.model, { ...rules, kind, suffixes: ['TRIALS'] });

  const inEngine = space.lists.get('execution')?.some((word) => /pushdown/i.test(word)) ?? false;
  const { content, trials } = await inWorkplace(context, tables, inEngine, async (workplace) => {
    const { contest, classCount } = await prepareContest(workplace, args, target, predicted);
    const { chosen, possible } = space.candidates(classCount, args.maxtrials, args.randseed);
    if (chosen.length < possible) {
      context.notice(`Trying ${chosen.length} of ${withCommas(possible)} settings. Raise maxtrials to try more.`);
    }
    return new Search(workplace, shared, contest).run(chosen, space.isOpen);
  });

  const stored = { ...content, tables: { ...content.tables, TRIALS: trials } };
  const slot = await planModel(engine, args.model, {
    ...rules,
    kind: content.kind,
    suffixes: Object.keys(stored.tables),
  });
  await saveModel(context, slot, stored);
  await followModel(context, slot.place, args.refresh);
  return trials;
}

/** Checks the rows once, so that a fault in them is one error and not the failure of every trial. */
async function prepareContest(
  { context, standIns }: Workplace,
  args: TuneArguments,
  declared: RoledField,
  asked: Predicted | undefined,
): Promise<{ contest: Contest; classCount: number }> {
  const { engine } = context;
  const keys = { ...args, ...standIns };
  const values = await countValues(engine, await findTable(engine, keys.intable), declared);
  const isFlag = !asked && !declared.nominal && !declared.isNamed && values === 2;
  if (isFlag) {
    const name = showIdentifier(declared.column.name);
    context.notice(`${name} has two values, so they are taken as classes. To predict a number, add metric=rmse.`);
  }
  const classifies = asked ? asked === 'classes' : declared.nominal || isFlag;
  const metric = metricFor(classifies ? 'classes' : 'numbers', args);
  const routines = { classes: 'modelType=DECBOOST', numbers: 'metric=rmse' };
  const learner = { classifies, regressor: `metric=${metric}`, routines, datesAreContinuous: true };
  const data = await resolveTrainingData(context, learner, keys);
  const rows = await trainingRows(context, data);
  if (args.folds > rows.count) {
    const message = `folds=${args.folds} is more than the ${counted(rows.count, 'row')} to train on. Use fewer folds.`;
    throw new EspalierError('INVALID_PARAMETER', message);
  }
  const { folds, randseed: seed, positive } = args;
  const judged = { table: data.table, target: data.target, rows, reads: [] };
  return {
    contest: { name: args.model.name.text, folds, seed, metric, positive, judged },
    classCount: classifies ? values : 0,
  };
}

async function countValues(engine: Engine, table: Table, { column }: RoledField): Promise<number> {
  const { dialect } = engine;
  const [[count]] = await engine.query(
    `SELECT count(DISTINCT ${keySql(dialect, column)}) FROM ${fromTable(dialect, table)}`,
  );
  return Number(count);
}

import { checkIds } from '../../columns/checks.js';
import type { ColumnKeys } from '../../columns/roles.js';
import { tableAsSubject } from '../../columns/shown-table.js';
import { fromTable, type Table } from '../../columns/tables.js';
import type { Context } from '../../engines/engine.js';
import { errorAbout, exactName } from '../../sql/names.js';
import type { KindTraining, ModelKind, SelectedRows, TrainedModel, TrainingPlan } from '../kind.js';
import { GroupFits } from './fits.js';
import { groupsIn } from './key-sql.js';
import type { GroupedModel, KeyColumn, RowGroup } from './model.js';
import { GroupNotices } from './notices.js';
import { dividedTables, fitOneByOne } from './one-by-one.js';
import { GROUP_LAYOUTS } from './tables.js';

interface GroupedPlan extends TrainingPlan {
  readonly algorithm: string;
  /** The members' plan for the whole table. */
  readonly whole: TrainingPlan;
  /** The tables whose rows are divided among the groups. */
  readonly divided: readonly Table[];
  readonly notices: ReadonlySet<string>;
}

interface DividedRows extends SelectedRows {
  readonly groups: readonly RowGroup[];
}

export async function groupedTraining<Model extends TrainedModel, Keys>(
  member: ModelKind<Model, Keys>,
  by: readonly KeyColumn[],
): Promise<KindTraining<GroupedModel<Model>, Keys>> {
  const training = await member.training();
  const ignored = by.map(({ name }) => ({ name: exactName(name), role: 'ignore' }));
  const memberKeys = (keys: Keys): Keys => ({
    ...keys,
    incolumn: [...((keys as ColumnKeys).incolumn ?? []), ...ignored],
  });

  async function plan(context: Context, algorithm: string, keys: Keys): Promise<GroupedPlan> {
    const divided = await dividedTables(context.engine, keys, by);
    const notices = new Set<string>();
    const whole = await training.plan({ ...context, notice: (text) => notices.add(text) }, algorithm, memberKeys(keys));
    for (const text of notices) context.notice(text);
    const { table, id, reads } = whole;
    const suffixes = [...whole.suffixes, ...Object.keys(GROUP_LAYOUTS)];
    return { table, id, reads, suffixes, algorithm, whole, divided, notices };
  }

  async function selectRows({ engine }: Context, { table, id }: GroupedPlan): Promise<DividedRows> {
    const groups = await groupsIn(engine, table, by);
    if (groups.length === 0) {
      throw errorAbout(table.written, 'NO_ROWS', `${tableAsSubject(table)} is empty, so there is nothing to work on.`);
    }
    return { from: fromTable(engine.dialect, table), count: await checkIds(engine, table, id), skipped: 0, groups };
  }

  async function fit(context: Context, plan: GroupedPlan, { groups }: DividedRows, given: Keys) {
    const keys = memberKeys(given);
    const fits = new GroupFits<Model>(context, by, groups, new GroupNotices(by, plan.notices));
    if (!(await training.fitGroups?.(context, plan.whole, fits, keys))) {
      await fitOneByOne(context, { training, algorithm: plan.algorithm, keys }, plan.divided, fits);
    }
    return fits.result(member, plan.table);
  }

  return { plan, selectRows, fit };
}

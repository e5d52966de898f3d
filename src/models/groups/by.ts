import { checkType } from '../../columns/checks.js';
import { findColumn, findTable } from '../../columns/tables.js';
import type { Context } from '../../engines/engine.js';
import type { TableColumn } from '../../engines/types.js';
import { errorAbout, type Name, showIdentifier } from '../../sql/names.js';
import type { ModelKind, TrainedModel } from '../kind.js';
import type { TrainingKeys } from '../training-data.js';
import { keyColumnsFor } from './key-columns.js';
import { groupedKind } from './kind.js';
import type { GroupedModel } from './model.js';

/** The kind that trains a `member` for each value of these columns. */
export async function kindByGroup<Model extends TrainedModel, Keys>(
  { engine }: Context,
  member: ModelKind<Model, Keys>,
  keys: Keys,
  names: readonly Name[],
): Promise<ModelKind<GroupedModel<Model>, Keys>> {
  const { intable, id, target, incolumn = [] } = keys as TrainingKeys;
  const table = await findTable(engine, intable);
  const withRoles = incolumn.flatMap(({ name, role, type }) => (role === 'ignore' || (type && !role) ? [] : name));
  const used = [id, target, ...withRoles].map((name) => name && findColumn(table, name));
  const columns: TableColumn[] = [];
  for (const name of names) {
    const column = findColumn(table, name);
    const fault = columns.includes(column)
      ? 'is named twice'
      : used.includes(column) && 'tells the groups apart, and so cannot also be the id, the target or an input';
    if (fault) throw errorAbout(name, 'INVALID_PARAMETER', `${showIdentifier(column.name)} ${fault}.`);
    if (column.type.kind === 'composite') checkType({ column, nominal: true });
    columns.push(column);
  }
  return groupedKind(member, keyColumnsFor(columns, member.layouts));
}

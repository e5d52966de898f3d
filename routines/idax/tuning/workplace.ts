// Where TUNE's trials run: on private copies of its tables, or else on the tables themselves.
import type { EspalierError } from '../../../src/base/errors.js';
import { LocalCopies } from '../../../src/columns/local-copy.js';
import type { RoledField } from '../../../src/columns/roles.js';
import { showTable } from '../../../src/columns/shown-table.js';
import { findTable, optionalColumn, type Table } from '../../../src/columns/tables.js';
import type { TableColumn } from '../../../src/engines/types.js';
import type { CallContext } from '../../../src/routine/routine.js';
import { parseQualifiedName, plainName, type QualifiedName } from '../../../src/sql/names.js';
import { type ParameterItem, withoutQuotes } from '../../../src/sql/parameter-string.js';
import type { SearchSpace } from './search-space.js';

export interface Workplace {
  readonly context: CallContext;
  /** By key: the names to use there in place of the call's. */
  readonly standIns: Readonly<Record<string, QualifiedName>>;
}

export interface TuningTables {
  readonly table: Table;
  /** Those of its columns that any trial reads. */
  readonly wanted: readonly TableColumn[];
  /** By key. */
  readonly others: ReadonlyMap<string, Table>;
}

export async function tablesToRead(
  { engine }: CallContext,
  table: Table,
  fields: readonly RoledField[],
  { trainers }: SearchSpace,
  items: readonly ParameterItem[],
): Promise<TuningTables> {
  const wanted = new Set(fields.filter(({ role }) => role !== 'ignore').map(({ column }) => column));
  const others = new Map<string, Table>();
  for (const { key, value = '' } of items) {
    const takes = (allowed: string): boolean => trainers.some(({ parameters }) => parameters[key]?.allowed === allowed);
    const column = takes('column name') && optionalColumn(table, withoutQuotes(value));
    if (column) wanted.add(column);
    if (key === 'intable' || !takes('table name')) continue;
    const other = await findTable(engine, parseQualifiedName(value, `${key}=${value}`)).catch((error: EspalierError) =>
      error.code === 'TABLE_NOT_FOUND' && /^"?balanced"?$/i.test(value) ? undefined : Promise.reject(error),
    );
    if (other) others.set(key, other);
  }
  return { table, wanted: table.columns.filter((column) => wanted.has(column)), others };
}

export async function inWorkplace<Result>(
  context: CallContext,
  { table, wanted, others }: TuningTables,
  leavesRowsInEngine: boolean,
  work: (workplace: Workplace) => Promise<Result>,
): Promise<Result> {
  const done = leavesRowsInEngine
    ? undefined
    : await LocalCopies.during(context, async (copies) => {
        const standIns: Record<string, QualifiedName> = { model: { name: plainName('trial') } };
        for (const [key, source] of [['intable', table] as const, ...others]) {
          const copy = await copies.add(source, key === 'intable' ? wanted : undefined);
          if ('obstacle' in copy)
            return context.notice(`Each trial reads ${showTable(source)} anew, since ${copy.obstacle}.`);
          standIns[key] = copy.name;
        }
        return { result: await work({ context: { ...context, ...copies.context }, standIns }) };
      });
  return done ? done.result : work({ context, standIns: {} });
}

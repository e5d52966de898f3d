import type { Context } from '../../../engines/engine.js';
import type { ObjectKind, StatisticsEntry } from '../../../engines/statistics/entries.js';
import type { StoredTable } from '../../../engines/statistics/index.js';
import { CatalogStatistics, type ChangeRules, catalogsToChange } from './catalog.js';
import {
  argument,
  choose,
  type StatisticsContext,
  schemaNamed,
  showSchema,
  showTable,
  statisticsContext,
  tableNamed,
  withPartitions,
} from './names.js';
import { type StatSet, StatSetStatistics } from './stat-set.js';
import { findStatTable } from './stat-table.js';
import type { TableStatistics } from './table-statistics.js';

export interface StatSetArguments {
  readonly ownname: string | null;
  readonly stattab: string | null;
  readonly statid: string | null;
  readonly statown: string | null;
}

export type TargetArguments = StatSetArguments & { readonly partname: string | null } & (
    | { readonly tabname: string; readonly colname?: string }
    | { readonly indname: string }
  );

/** Whose figures a call means, and where they are kept. */
export interface StatisticsTarget {
  readonly stats: StatisticsContext;
  /** The table that the call names, or that its index is on. */
  readonly whole: StoredTable;
  /** That table, or the partition of it that the call names. */
  readonly table: StoredTable;
  readonly kind: ObjectKind;
  /** Of the column or index. */
  readonly name?: string;
  /** Without one, the figures are the catalog's. */
  readonly statSet?: StatSet;
}

export async function statSetNamed(context: Context, args: StatSetArguments): Promise<StatSet | undefined> {
  const { ownname, stattab, statid, statown } = args;
  if (stattab === null) return undefined;
  return {
    table: await findStatTable(context, statown === null ? 'ownname' : 'statown', statown ?? ownname, stattab),
    statid,
  };
}

export async function targetNamed(context: Context, args: TargetArguments): Promise<StatisticsTarget> {
  const stats = await statisticsContext(context);
  const object = await objectNamed(stats, args);
  const { whole } = object;
  const partition =
    args.partname === null
      ? undefined
      : choose('partition', argument('partname', args.partname), whole.partitions, showTable(whole));
  const table = partition ? await stats.tables.describe(partition) : whole;
  return { ...object, stats, table, statSet: await statSetNamed(context, args) };
}

async function objectNamed(
  stats: StatisticsContext,
  args: TargetArguments,
): Promise<Pick<StatisticsTarget, 'whole' | 'kind' | 'name'>> {
  if ('indname' in args) {
    const schema = await schemaNamed(stats, 'ownname', args.ownname);
    const indexes = await stats.tables.indexes(schema);
    const { name, table } = choose('index', argument('indname', args.indname), indexes, showSchema(schema));
    return { whole: await stats.tables.describe(table), kind: 'I', name };
  }
  const whole = await tableNamed(stats, args);
  if (args.colname === undefined) return { whole, kind: 'T' };
  const { name } = choose('column', argument('colname', args.colname), whole.columns, showTable(whole));
  return { whole, kind: 'C', name };
}

/** The key of the target's object within a table or one of its partitions. A partition may lack an index. */
export function keyIn(table: StoredTable, { kind, name = '' }: StatisticsTarget): string | undefined {
  if (kind === 'T') return '';
  if (kind === 'C') return table.columns.find((column) => column.name === name)?.key;
  return table.indexes.find((index) => index.name === name || index.ancestors?.includes(name))?.key;
}

export async function entryIn(
  statistics: TableStatistics,
  target: StatisticsTarget,
): Promise<StatisticsEntry | undefined> {
  const key = keyIn(statistics.table, target);
  return (await statistics.read()).find((entry) => entry.kind === target.kind && entry.key === key);
}

export async function entriesOfTarget({ stats, statSet, table, whole }: StatisticsTarget): Promise<StatisticsEntry[]> {
  if (statSet) return (await StatSetStatistics.open(stats, statSet, table, whole)).read();
  return (await CatalogStatistics.open(stats, table)).observe();
}

/** The statistics of the target's table, and then those of its partitions. */
export async function statisticsToChange(
  { stats, statSet, table, whole }: StatisticsTarget,
  rules: ChangeRules,
): Promise<TableStatistics[]> {
  if (!statSet) return catalogsToChange(stats, table, rules);
  const perTable: TableStatistics[] = [];
  for (const member of rules.partitions ? await withPartitions(stats, table) : [table]) {
    perTable.push(await StatSetStatistics.open(stats, statSet, member, whole));
  }
  return perTable;
}

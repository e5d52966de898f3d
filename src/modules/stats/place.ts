import { EspalierError } from '../../base/errors.js';
import type { Context } from '../../engines/engine.js';
import type { Entry, ObjectKind } from '../../engines/statistics/entries.js';
import type { Subject } from '../../engines/statistics/index.js';
import { CatalogLedger, type ChangeRules, catalogsToChange } from './catalog.js';
import type { Ledger } from './ledger.js';
import { type Shelf, StatLedger } from './stat-ledger.js';
import { findStatTable } from './stat-table.js';
import {
  argument,
  choose,
  type Scope,
  schemaNamed,
  scopeOf,
  showSchema,
  showTable,
  tableNamed,
  withPartitions,
} from './subjects.js';

export interface ShelfArguments {
  readonly ownname: string | null;
  readonly stattab: string | null;
  readonly statid: string | null;
  readonly statown: string | null;
}

export type PlaceArguments = ShelfArguments & { readonly partname: string | null } & (
    | { readonly tabname: string; readonly colname?: string }
    | { readonly indname: string }
  );

/** Whose figures a call means, and where they are kept. */
export interface Place {
  readonly scope: Scope;
  /** The table that the call names, or that its index is on. */
  readonly whole: Subject;
  /** That table, or the partition of it that the call names. */
  readonly table: Subject;
  readonly kind: ObjectKind;
  /** Of the column or index. */
  readonly name?: string;
  /** Without one, the figures are the catalog's. */
  readonly shelf?: Shelf;
}

export async function shelfNamed(context: Context, args: ShelfArguments): Promise<Shelf | undefined> {
  const { ownname, stattab, statid, statown } = args;
  if (stattab === null) return undefined;
  return {
    table: await findStatTable(context, statown === null ? 'ownname' : 'statown', statown ?? ownname, stattab),
    statid,
  };
}

export async function placeNamed(context: Context, args: PlaceArguments): Promise<Place> {
  if (args.partname !== null && args.stattab === null) {
    throw new EspalierError(
      'STATISTICS_TABLE_REQUIRED',
      'Statistics table must be specified. Give stattab with partname, or name the partition itself as the table.',
    );
  }
  const scope = await scopeOf(context);
  const object = await objectNamed(scope, args);
  const { whole } = object;
  const partition =
    args.partname === null
      ? undefined
      : choose('partition', argument('partname', args.partname), whole.partitions, showTable(whole));
  const table = partition ? await scope.tables.describe(partition) : whole;
  return { ...object, scope, table, shelf: await shelfNamed(context, args) };
}

async function objectNamed(scope: Scope, args: PlaceArguments): Promise<Pick<Place, 'whole' | 'kind' | 'name'>> {
  if ('indname' in args) {
    const schema = await schemaNamed(scope, 'ownname', args.ownname);
    const indexes = await scope.tables.indexes(schema);
    const { name, table } = choose('index', argument('indname', args.indname), indexes, showSchema(schema));
    return { whole: await scope.tables.describe(table), kind: 'I', name };
  }
  const whole = await tableNamed(scope, args);
  if (args.colname === undefined) return { whole, kind: 'T' };
  const { name } = choose('column', argument('colname', args.colname), whole.columns, showTable(whole));
  return { whole, kind: 'C', name };
}

/** The key of the place's object within a table or one of its partitions. A partition may lack an index. */
export function keyIn(table: Subject, { kind, name = '' }: Place): string | undefined {
  if (kind === 'T') return '';
  if (kind === 'C') return table.columns.find((column) => column.name === name)?.key;
  return table.indexes.find((index) => index.name === name || index.ancestors?.includes(name))?.key;
}

export async function entryIn(ledger: Ledger, place: Place): Promise<Entry | undefined> {
  const key = keyIn(ledger.table, place);
  return (await ledger.read()).find((entry) => entry.kind === place.kind && entry.key === key);
}

export function ledgerToRead({ scope, shelf, table, whole }: Place): Promise<Ledger> {
  return shelf ? StatLedger.open(scope, shelf, table, whole) : CatalogLedger.open(scope, table);
}

/** The ledger of the place's table, and then those of its partitions. */
export async function ledgersToChange({ scope, shelf, table, whole }: Place, rules: ChangeRules): Promise<Ledger[]> {
  if (!shelf) return catalogsToChange(scope, table, rules);
  const ledgers: Ledger[] = [];
  for (const member of rules.partitions ? await withPartitions(scope, table) : [table]) {
    ledgers.push(await StatLedger.open(scope, shelf, member, whole));
  }
  return ledgers;
}

import { groupBy } from '../../base/collections.js';
import { EspalierError } from '../../base/errors.js';
import { shorten } from '../../base/wording.js';
import {
  blankEntry,
  type Figure,
  findEntry,
  type ObjectKind,
  type StatisticsEntry,
} from '../../engines/statistics/entries.js';
import type { Measured, StoredTable } from '../../engines/statistics/index.js';
import { FORMAT } from '../../engines/statistics/store.js';
import type { Cell, Value } from '../../engines/types.js';
import { db2Name } from '../../routine/names.js';
import { requireKnownFormat } from './history.js';
import { type StatisticsContext, showTable } from './names.js';
import { parseDetail, STAT_COLUMNS, type StatTable } from './stat-table.js';
import { blankEntries, type TableStatistics } from './table-statistics.js';

/** The figures in N2, N3 and so on. */
const NUMBERS: Readonly<Record<ObjectKind, readonly Figure[]>> = {
  T: ['numrows', 'avgrlen', 'numblks', 'cachedblk', 'cachehit'],
  C: ['distcnt', 'avgclen', 'nullcnt', 'density'],
  I: ['numrows', 'numdist', 'numlblks', 'avglblk', 'avgdblk', 'clstfct', 'indlevel', 'guessq', 'cachedblk', 'cachehit'],
};

/** A statistics set: the rows of a user statistics table that have one `statid`. */
export interface StatSet {
  readonly table: StatTable;
  readonly statid: string | null;
}

/** What tells an object's row from the others of its table or partition. */
interface StatRowKey {
  readonly kind: ObjectKind;
  readonly key: string;
  readonly C1: string;
  readonly C4: string | null;
}

type StatRow = Readonly<Record<string, Value>>;

/** The figures of `table` in a statistics set. A partition's are filed under the table that it is a part of, `whole`. */
export class StatSetStatistics implements TableStatistics {
  private constructor(
    private readonly stats: StatisticsContext,
    private readonly statSet: StatSet,
    readonly table: StoredTable,
    private readonly common: Readonly<Record<'STATID' | 'C2' | 'C5', string | null>>,
    private readonly rowKeys: readonly StatRowKey[],
  ) {}

  static async open(
    stats: StatisticsContext,
    statSet: StatSet,
    table: StoredTable,
    whole: StoredTable,
  ): Promise<StatSetStatistics> {
    const { dialect, catalog } = stats.engine;
    const name = db2Name(dialect, whole.name, await catalog.relations(whole));
    const schemas = (await catalog.schemas()).map(({ schema }) => ({ name: schema }));
    const common = {
      STATID: statSet.statid,
      C2: table === whole ? null : db2Name(dialect, table.name, whole.partitions),
      C5: db2Name(dialect, whole.schema, schemas),
    };
    const rowKeys: StatRowKey[] = [{ kind: 'T', key: '', C1: name, C4: null }];
    for (const column of table.columns) {
      rowKeys.push({ kind: 'C', key: column.key, C1: name, C4: db2Name(dialect, column.name, table.columns) });
    }
    for (const index of table.indexes) {
      const filedAs = whole.indexes.find((parent) => index.ancestors?.includes(parent.name)) ?? index;
      rowKeys.push({ kind: 'I', key: index.key, C1: db2Name(dialect, filedAs.name, whole.indexes), C4: name });
    }
    return new StatSetStatistics(stats, statSet, table, common, rowKeys);
  }

  /** The entries that have a row. */
  async stored(): Promise<StatisticsEntry[]> {
    const rows = await this.rowsWhere(this.matching(this.rowKeys));
    return this.rowKeys.flatMap((rowKey) => {
      const { kind, C1, C4 } = rowKey;
      const row = rows.findLast((each) => each.TYPE === kind && each.C1 === C1 && (kind !== 'C' || each.C4 === C4));
      return row ? this.entryOf(rowKey, row) : [];
    });
  }

  async read(): Promise<StatisticsEntry[]> {
    const stored = await this.stored();
    return blankEntries(this.table).map((blank) => findEntry(stored, blank) ?? withoutCache(blank));
  }

  set(entries: readonly StatisticsEntry[]): Promise<void> {
    return this.replace(entries, entries);
  }

  record({ entries }: Measured): Promise<void> {
    return this.set(entries);
  }

  /** As in Db2, the rows of tables and indexes stay. */
  async delete(entries: readonly StatisticsEntry[]): Promise<void> {
    const stored = (await this.stored()).filter((entry) => findEntry(entries, entry));
    const kept = stored.flatMap(({ kind, key }) => (kind === 'T' || kind === 'I' ? blankEntry(kind, key) : []));
    await this.replace(stored, kept.map(withoutCache));
  }

  private async replace(old: readonly StatisticsEntry[], entries: readonly StatisticsEntry[]): Promise<void> {
    const { engine } = this.stats;
    const { table } = this.statSet;
    const replaced = this.rowKeys.filter((rowKey) => findEntry(old, rowKey));
    if (replaced.length === 0) return;
    const columns = STAT_COLUMNS.map(({ name, type }) => ({ name: String(table.spellings.get(name)), type }));
    const rows = replaced.flatMap((rowKey): StatRow[] => {
      const entry = findEntry(entries, rowKey);
      return entry ? [this.rowOf(rowKey, entry)] : [];
    });
    if (engine.capabilities.updates) {
      await engine.allowRowChanges?.(table);
      await engine.query(`DELETE FROM ${engine.dialect.table(table)} WHERE ${this.matching(replaced)}`);
    } else {
      rows.unshift(...(await this.rowsWhere(`NOT (${this.matching(replaced)})`)));
      await engine.drop(table);
      await engine.createTable(table, columns);
    }
    const cells = rows.map((row) => STAT_COLUMNS.map(({ name }) => (row[name] ?? null) as Cell));
    await engine.insert(table, columns, cells);
  }

  private column(name: string): string {
    return this.stats.engine.dialect.identifier(String(this.statSet.table.spellings.get(name)));
  }

  private matching(rowKeys: readonly StatRowKey[]): string {
    const among = (name: string, values: readonly (string | null)[]): string => {
      const literals = [...new Set(values)].map((value) => this.stats.engine.dialect.text(value ?? ''));
      return `coalesce(${this.column(name)}, '') IN (${literals.join(', ')})`;
    };
    const kinds = [...groupBy(rowKeys, ({ kind }) => kind)].map(([kind, group]) => {
      const names = (column: 'C1' | 'C4'): string =>
        among(
          column,
          group.map((rowKey) => rowKey[column]),
        );
      return `(${among('TYPE', [kind])} AND ${names('C1')}${kind === 'C' ? ` AND ${names('C4')}` : ''})`;
    });
    const common = Object.entries(this.common).map(([name, value]) => among(name, [value]));
    return `${common.join(' AND ')} AND (${kinds.join(' OR ')})`;
  }

  private async rowsWhere(condition: string): Promise<StatRow[]> {
    const { engine } = this.stats;
    const names = STAT_COLUMNS.map(({ name }) => name);
    const rows = await engine.query(`SELECT ${names.map((name) => this.column(name)).join(', ')}
      FROM ${engine.dialect.table(this.statSet.table)} WHERE ${condition} ORDER BY ${this.column('D1')}`);
    return rows.map((cells) => Object.fromEntries(names.map((name, i) => [name, cells[i]])));
  }

  private rowOf({ kind, C1, C4 }: StatRowKey, { figures, detail: { range, planner } }: StatisticsEntry): StatRow {
    return {
      ...this.common,
      ...Object.fromEntries(NUMBERS[kind].map((figure, i) => [`N${i + 2}`, figures[figure] ?? null])),
      TYPE: kind,
      VERSION: FORMAT,
      FLAGS: figures.flags ?? null,
      C1,
      C4,
      D1: new Date().toISOString().slice(0, 19).replace('T', ' '),
      CL1: range || planner ? JSON.stringify({ range, planner }) : null,
    };
  }

  /** Users may have edited the row. */
  private entryOf({ kind, key, C1, C4 }: StatRowKey, row: StatRow): StatisticsEntry {
    requireKnownFormat(Number(row.VERSION), this.statSet.table);
    const damaged = (column: string): EspalierError =>
      new EspalierError(
        'INVALID_DATA',
        `In ${showTable(this.statSet.table)}, the row of ${kind === 'C' ? `${C1}.${C4}` : C1} has '${shorten(String(row[column]))}' in ${column}. Correct it, or set it to NULL.`,
      );
    const number = (column: string, whole: boolean): number | null => {
      if (row[column] === null) return null;
      const value = whole ? Math.round(Number(row[column])) : Number(row[column]);
      if (Math.abs(value) <= Number.MAX_SAFE_INTEGER) return value;
      throw damaged(column);
    };
    const detail = row.CL1 === null ? {} : parseDetail(String(row.CL1));
    if (!detail) throw damaged('CL1');
    const figures = NUMBERS[kind].map((figure, i) => [figure, number(`N${i + 2}`, figure !== 'density')]);
    return { kind, key, detail, figures: { ...Object.fromEntries(figures), flags: number('FLAGS', true) } };
  }
}

function withoutCache(entry: StatisticsEntry): StatisticsEntry {
  return { ...entry, figures: { ...entry.figures, cachedblk: null, cachehit: null } };
}

import { groupBy } from '../../../base/collections.js';
import { EspalierError } from '../../../base/errors.js';
import { shorten } from '../../../base/wording.js';
import {
  blankEntry,
  type Figure,
  findEntry,
  type ObjectKind,
  type StatisticsEntry,
} from '../../../engines/statistics/entries.js';
import type { StoredTable } from '../../../engines/statistics/index.js';
import type { Measured } from '../../../engines/statistics/planner.js';
import { FORMAT } from '../../../engines/statistics/store.js';
import type { Cell, Value } from '../../../engines/types.js';
import { db2Name } from '../../../routine/names.js';
import { requireKnownFormat } from './history.js';
import { type StatisticsContext, showTable } from './names.js';
import { parseDetail, portableDetail } from './portable-detail.js';
import { STAT_COLUMNS, type StatTable } from './stat-table.js';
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
      const row = rows.findLast((each) => isRowOf(rowKey, each));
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

  async record(measured: Measured): Promise<void> {
    await this.set((await this.stats.planner?.propose(this.table, measured)) ?? measured.entries);
  }

  /** Of a whole table: the columns, indexes and partitions that have a row, and that it lacks. */
  async strays(): Promise<string[]> {
    const { dialect } = this.stats.engine;
    const { STATID, C5 } = this.common;
    const { C1: name } = this.rowKeys[0];
    const tableIn = `CASE WHEN ${this.column('TYPE')} = 'I' THEN ${this.column('C4')} ELSE ${this.column('C1')} END`;
    const rows = await this.rowsWhere(
      `${this.among('STATID', [STATID])} AND ${this.among('C5', [C5])} AND ${tableIn} = ${dialect.text(name)}`,
    );
    const partitions = this.table.partitions.map((each) => db2Name(dialect, each.name, this.table.partitions));
    return rows.flatMap((row) => {
      const { TYPE, C1, C2, C4 } = row;
      if (C2 !== null) return TYPE === 'T' && !partitions.includes(String(C2)) ? `partition ${C2}` : [];
      if (this.rowKeys.some((rowKey) => isRowOf(rowKey, row))) return [];
      return TYPE === 'I' ? `index ${C1}` : `column ${C4}`;
    });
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

  private among(name: string, values: readonly (string | null)[]): string {
    const literals = [...new Set(values)].map((value) => this.stats.engine.dialect.text(value ?? ''));
    return `coalesce(${this.column(name)}, '') IN (${literals.join(', ')})`;
  }

  private matching(rowKeys: readonly StatRowKey[]): string {
    const kinds = [...groupBy(rowKeys, ({ kind }) => kind)].map(([kind, group]) => {
      const names = (column: 'C1' | 'C4'): string =>
        this.among(
          column,
          group.map((rowKey) => rowKey[column]),
        );
      return `(${this.among('TYPE', [kind])} AND ${names('C1')}${kind === 'C' ? ` AND ${names('C4')}` : ''})`;
    });
    const common = Object.entries(this.common).map(([name, value]) => this.among(name, [value]));
    return `${common.join(' AND ')} AND (${kinds.join(' OR ')})`;
  }

  private async rowsWhere(condition: string): Promise<StatRow[]> {
    const { engine } = this.stats;
    const names = STAT_COLUMNS.map(({ name }) => name);
    const rows = await engine.query(`SELECT ${names.map((name) => this.column(name)).join(', ')}
      FROM ${engine.dialect.table(this.statSet.table)} WHERE ${condition} ORDER BY ${this.column('D1')}`);
    return rows.map((cells) => Object.fromEntries(names.map((name, i) => [name, cells[i]])));
  }

  private rowOf({ kind, C1, C4 }: StatRowKey, { figures, detail }: StatisticsEntry): StatRow {
    const json = JSON.stringify(portableDetail(detail));
    return {
      ...this.common,
      ...Object.fromEntries(NUMBERS[kind].map((figure, i) => [`N${i + 2}`, figures[figure] ?? null])),
      TYPE: kind,
      VERSION: FORMAT,
      FLAGS: figures.flags ?? null,
      C1,
      C4,
      D1: new Date().toISOString().slice(0, 19).replace('T', ' '),
      CL1: json === '{}' ? null : json,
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

const isRowOf = ({ kind, C1, C4 }: StatRowKey, row: StatRow): boolean =>
  row.TYPE === kind && row.C1 === C1 && (kind !== 'C' || row.C4 === C4);

function withoutCache(entry: StatisticsEntry): StatisticsEntry {
  return { ...entry, figures: { ...entry.figures, cachedblk: null, cachehit: null } };
}

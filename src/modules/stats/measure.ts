// Counts, lengths and ranges are cheap and always exact. Distinct values are dear: they are what a sample is for.
import { densityOf, type StatisticsEntry } from '../../engines/statistics/entries.js';
import type { StoredColumn, StoredIndex, StoredTable } from '../../engines/statistics/index.js';
import { Aggregates } from './aggregates.js';
import type { StatisticsContext } from './names.js';
import { estimateDistinct, type Sampling, sampleFor } from './sampling.js';

/** For engines without pages, whose page counts are derived from rows and widths. */
const PAGE_BYTES = 8192;
const ROW_POINTER_BYTES = 8;
/** The widest range of integers, in bits per row, for which a bitmap counts distinct values more quickly than hashing. */
const BITMAP_BITS_PER_ROW = 16;
const MOST_BITMAP_BITS = 2 ** 29;

export interface Selection {
  readonly table: boolean;
  readonly columns: readonly StoredColumn[];
  readonly indexes: readonly StoredIndex[];
}

type Later<Result = number> = () => Result;

/** Gives an entry for each object of the selection. */
export async function measure(
  scope: StatisticsContext,
  table: StoredTable,
  selection: Selection,
  sampling: Sampling | undefined,
): Promise<{ entries: StatisticsEntry[]; rows: number }> {
  const { engine, tables, changes } = scope;
  const all = await tables.rows(table);
  const survey = new ExactCounts(scope, table, selection);
  const marks = selection.table ? changes.aggregates(table).map((sql) => survey.exact.value(sql)) : [];

  // One scan does it all, unless what it finds decides how distinct values are counted.
  const twoScans = sampling !== undefined || engine.dialect.countDistinctBetween !== undefined;
  if (twoScans) await survey.exact.compute(engine, all);
  const second = twoScans ? new Aggregates() : survey.exact;
  const sample = sampling && sampleFor(sampling, survey.rows());
  const drawn = sample ? second.number('count(*)') : survey.rows;
  const later = [
    ...selection.columns.map((column) => survey.column(column, second)),
    ...selection.indexes.map((index) => survey.index(index, second, drawn)),
  ];
  if (later.length > 0 || !twoScans) await second.compute(engine, sample ? await tables.rows(table, sample) : all);
  // A sample of blocks can miss every one of them.
  if (sample && later.length > 0 && drawn() === 0) await second.compute(engine, all);

  const rows = survey.rows();
  const entries = later.map((entry) => entry());
  if (!selection.table) return { entries, rows };
  const mark = await changes.mark(
    table,
    marks.map((value) => String(value())),
  );
  const bytes = survey.bytes(table.columns);
  const avgrlen = rows > 0 ? Math.round(bytes / rows) : 0;
  const figures = { numrows: rows, numblks: table.pages ?? Math.ceil(bytes / PAGE_BYTES), avgrlen };
  return { entries: [{ kind: 'T', key: '', figures, detail: { gathered: { mark, rows } } }, ...entries], rows };
}

interface ColumnTotals {
  readonly present: Later;
  readonly bytes: Later;
  readonly range?: readonly Later<unknown>[];
}

/** The aggregates over all rows, and the entries that follow from them and from the distinct counts. */
class ExactCounts {
  readonly exact = new Aggregates();
  readonly rows = this.exact.number('count(*)');
  private readonly totals = new Map<StoredColumn, ColumnTotals>();
  private readonly indexed = new Map<StoredIndex, Later>();

  constructor(
    private readonly scope: StatisticsContext,
    private readonly table: StoredTable,
    selection: Selection,
  ) {
    for (const column of table.columns) {
      const { name, value, width, scale } = column;
      const keyed = selection.indexes.some(({ columns }) => columns.includes(name));
      if (!selection.table && !keyed && !selection.columns.includes(column)) continue;
      const present = this.exact.number(`count(${value})`);
      const bytes = typeof width === 'number' ? () => width * present() : this.exact.number(`sum(${width})`);
      const ranged = scale && selection.columns.includes(column);
      const range = ranged ? ['min', 'max'].map((bound) => this.exact.value(`${bound}(${value})`)) : undefined;
      this.totals.set(column, { present, bytes, range });
    }
    for (const index of selection.indexes)
      if (index.expressions) this.indexed.set(index, countWhere(this.exact, index));
  }

  bytes(columns: readonly StoredColumn[]): number {
    return columns.reduce((sum, column) => sum + this.totalsOf(column).bytes(), 0);
  }

  column(column: StoredColumn, second: Aggregates): Later<StatisticsEntry> {
    const { present, bytes, range } = this.totalsOf(column);
    const distinct = this.distinctValues(column, second);
    return () => {
      const distcnt = distinct();
      const avgclen = present() > 0 ? Math.round(bytes() / present()) : 0;
      const figures = { distcnt, density: densityOf(distcnt), nullcnt: this.rows() - present(), avgclen };
      const detail = range && present() > 0 ? { range: [String(range[0]()), String(range[1]())] as const } : {};
      return { kind: 'C', key: column.key, figures, detail };
    };
  }

  index(index: StoredIndex, second: Aggregates, drawn: Later): Later<StatisticsEntry> {
    const columns = index.columns.flatMap((name) => this.table.columns.filter((column) => column.name === name));
    const distinct = this.distinctKeys(index, columns, second);
    return () => {
      const numrows = this.indexed.get(index)?.() ?? null;
      const numdist = distinct?.() ?? null;
      const numlblks =
        index.leafPages ?? Math.ceil((this.bytes(columns) + this.rows() * ROW_POINTER_BYTES) / PAGE_BYTES);
      const avglblk = numdist === null ? null : Math.floor(numlblks / Math.max(numdist, 1));
      const guessq = this.rows() > 0 ? Math.ceil((100 * drawn()) / this.rows()) : 100;
      const figures = { numrows, numlblks, numdist, avglblk, indlevel: index.height ?? null, guessq };
      return { kind: 'I', key: index.key, figures, detail: {} };
    };
  }

  private distinctValues(column: StoredColumn, second: Aggregates): Later {
    const { engine, tables } = this.scope;
    const { present, range } = this.totalsOf(column);
    const [min, max] = range?.map((bound) => bound()) ?? [];
    const bits = Math.min(BITMAP_BITS_PER_ROW * this.rows(), MOST_BITMAP_BITS);
    const dense = column.scale === 'integer' && typeof min === 'number' && typeof max === 'number' && max - min < bits;
    const bitmap = dense ? engine.dialect.countDistinctBetween?.(column.value, min, max) : undefined;
    const seen = second.number(bitmap ?? tables.countDistinct([column.value]));
    const drawn = second.number(`count(${column.value})`);
    return () => estimateDistinct(seen(), drawn(), present());
  }

  /** In an index, NULL is a key like any other. */
  private distinctKeys(index: StoredIndex, columns: readonly StoredColumn[], second: Aggregates): Later | undefined {
    const entries = this.indexed.get(index);
    if (!entries || !index.expressions) return undefined;
    const keys = [...columns.map(({ value }) => value), ...index.expressions];
    if (keys.length === 1 && columns.length === 1 && !index.where) {
      const distinct = this.distinctValues(columns[0], second);
      return () => distinct() + Number(this.totalsOf(columns[0]).present() < entries());
    }
    const seen = second.number(this.scope.tables.countDistinct([...keys, '0'], index.where));
    const drawn = countWhere(second, index);
    return () => estimateDistinct(seen(), drawn(), entries());
  }

  private totalsOf(column: StoredColumn): ColumnTotals {
    return this.totals.get(column) as ColumnTotals;
  }
}

function countWhere(aggregates: Aggregates, { where }: StoredIndex): Later {
  return aggregates.number(where ? `count(CASE WHEN ${where} THEN 1 END)` : 'count(*)');
}

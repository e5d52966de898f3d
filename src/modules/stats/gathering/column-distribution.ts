// The rows of SYSSTAT.COLDIST. A column's values pass by in order with their counts, so they are exact on every engine.
import { NumberBatches, scanQueryInBatches, TextBatches } from '../../../columns/batches.js';
import { keySql } from '../../../columns/expressions.js';
import { canonicalLabel } from '../../../columns/labels.js';
import { sortKey } from '../../../engines/dialect.js';
import {
  type DistributionRow,
  findEntry,
  type StatisticsEntry,
  withEntries,
} from '../../../engines/statistics/entries.js';
import type { StoredTable } from '../../../engines/statistics/index.js';
import { BIGINT, type TableColumn } from '../../../engines/types.js';
import type { StatisticsContext } from '../catalog/names.js';
import { tableEntry } from '../catalog/table-statistics.js';
import { type ColumnClause, columnsUnder } from './method-opt.js';
import { type Sampling, sampleFor } from './sampling.js';

export interface DistributionSize {
  readonly frequentValues: number;
  readonly quantiles: number;
}

export interface DistributionClause extends DistributionSize, Pick<ColumnClause, 'columns'> {}

/** As in Db2, a longer value is cut. */
const LONGEST_VALUE = 254;

/** Takes a column's values in ascending order. */
export class DistributionBuilder {
  private frequent: { value: string; count: number }[] = [];
  private readonly quantiles: { value: string; rows: number; values: number }[] = [];
  private rows = 0;
  private values = 0;
  private step = 0;

  /** `total` is the sum of all counts. */
  constructor(
    private readonly size: DistributionSize,
    private readonly total: number,
  ) {}

  add(value: string, count: number): void {
    const { frequentValues, quantiles } = this.size;
    this.rows += count;
    this.values++;
    if (count > 1 && this.frequent.push({ value, count }) > 2 * frequentValues + 1000) this.trim();
    const isReached = (): boolean => this.step < quantiles && this.rows * (quantiles - 1) >= this.step * this.total;
    if (quantiles > 1 && isReached()) this.quantiles.push({ value, rows: this.rows, values: this.values });
    while (isReached()) this.step++;
  }

  /** The counts of a sample are scaled up to the column's `present` rows and `distinct` values. */
  finish(present = this.rows, distinct = this.values): DistributionRow[] {
    this.trim();
    const row = (type: 'F' | 'Q', at: number, value: string, rows: number, values?: number): DistributionRow => ({
      type,
      seqno: at + 1,
      valcount: Math.round((rows * present) / this.rows),
      distcount: values === undefined ? null : Math.round((values * distinct) / this.values),
      colvalue: [...value].slice(0, LONGEST_VALUE).join(''),
    });
    return [
      ...this.frequent.map(({ value, count }, at) => row('F', at, value, count)),
      ...this.quantiles.map(({ value, rows, values }, at) => row('Q', at, value, rows, values)),
    ];
  }

  /** The sort is stable, so the lesser of two equally frequent values stays. */
  private trim(): void {
    this.frequent = this.frequent.sort((a, b) => b.count - a.count).slice(0, this.size.frequentValues);
  }
}

async function scanValues(
  { engine }: StatisticsContext,
  from: string,
  column: TableColumn,
  size: DistributionSize,
): Promise<DistributionBuilder> {
  const { dialect } = engine;
  const values = `(SELECT ${keySql(dialect, column, '')} AS espalier_value FROM ${from}) AS espalier_values WHERE espalier_value IS NOT NULL`;
  const [[total = 0] = []] = await engine.query(`SELECT count(*) FROM ${values}`);
  const builder = new DistributionBuilder(size, Number(total));
  const labels = new TextBatches(dialect.toLabel('espalier_value', column));
  const counts = new NumberBatches(
    dialect.toDouble('espalier_count', { name: '', type: BIGINT, nativeType: dialect.typeName(BIGINT) }),
  );
  const query = `SELECT ${labels.sql}, ${counts.sql}
    FROM (SELECT espalier_value, count(*) AS espalier_count FROM ${values} GROUP BY espalier_value) AS espalier_counts
    ORDER BY ${sortKey(dialect, 'espalier_counts.espalier_value', column)}`;
  await scanQueryInBatches(engine, query, [labels, counts], (rows) => {
    for (let row = 0; row < rows; row++) {
      builder.add(canonicalLabel(labels.values[row] ?? '', column.type), counts.values[row]);
    }
  });
  return builder;
}

/** The entries, with a distribution for each column that a clause covers. Lists, records and blobs get none. */
export async function withColumnDistributions(
  stats: StatisticsContext,
  table: StoredTable,
  entries: readonly StatisticsEntry[],
  clauses: readonly DistributionClause[],
  sampling: Sampling | undefined,
): Promise<readonly StatisticsEntry[]> {
  if (clauses.length === 0) return entries;
  const sizes = new Map(clauses.flatMap((clause) => columnsUnder(clause, table).map((column) => [column, clause])));
  const typed = new Map((await stats.engine.catalog.columns(table)).map((column) => [column.name, column]));
  const rows = Number(tableEntry(entries)?.figures.numrows);
  const from = await stats.tables.rows(table, sampling && sampleFor(sampling, rows));
  const changed: StatisticsEntry[] = [];
  for (const [{ name, key }, size] of sizes) {
    const [entry, column] = [findEntry(entries, { kind: 'C', key }), typed.get(name)];
    if (!entry || !column || column.type.kind === 'composite') continue;
    const builder = await scanValues(stats, from, column, size);
    const [present, distinct] = [rows - Number(entry.figures.nullcnt), Number(entry.figures.distcnt)];
    const coldist = sampling ? builder.finish(present, distinct) : builder.finish();
    changed.push({ ...entry, detail: { ...entry.detail, coldist } });
  }
  return withEntries(entries, changed);
}

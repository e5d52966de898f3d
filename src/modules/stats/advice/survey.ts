import { sameTable } from '../../../columns/tables.js';
import { isKnown, type StatisticsEntry } from '../../../engines/statistics/entries.js';
import type { ListedValue, Spectrum } from '../../../engines/statistics/frequencies.js';
import type { ColumnPlanning, StoredColumn, StoredTable } from '../../../engines/statistics/index.js';
import type { Plan, Planner, TableUse } from '../../../engines/statistics/planner.js';
import { AppliedAdvice } from '../catalog/applied-advice.js';
import type { StatisticsContext } from '../catalog/names.js';
import { tableEntry } from '../catalog/table-statistics.js';
import { listingFor } from '../gathering/distribution.js';
import { measure } from '../gathering/measure.js';
import { Prober } from './probes.js';

const SURVEY_BUCKETS = 100;
/** A column whose order is so near to that of the rows gets its values as the table grows. */
const LEAST_CORRELATION = 0.9;
const AUTOVACUUM_SHARE = 0.1;

export interface ExaminedColumn extends StoredColumn {
  readonly planning: ColumnPlanning;
  readonly present: number;
  readonly bytes: number;
  readonly distinct: number;
  readonly spectrum: Spectrum;
  readonly listed: readonly ListedValue[];
  readonly isAscending: boolean;
}

/** The truth about one table or partition, beside what its planner has. */
export interface Survey {
  readonly stats: StatisticsContext;
  readonly planner: Planner;
  readonly prober: Prober;
  readonly advice: AppliedAdvice;
  readonly table: StoredTable;
  readonly rows: number;
  /** Those that have values which we can list. */
  readonly columns: readonly ExaminedColumn[];
  readonly highestTarget: number;
  /** How far the rows have changed since the planner's last analysis. */
  readonly changed: 'not' | 'a little' | 'much' | 'never analysed';
  /** What the user's queries ask of it. */
  readonly uses: readonly TableUse[];
}

async function changeSince(
  { changes }: StatisticsContext,
  table: StoredTable,
  rows: number,
  held: readonly StatisticsEntry[],
): Promise<Survey['changed']> {
  const believed = tableEntry(held)?.figures.numrows;
  if (!isKnown(believed) || !held.some(({ kind }) => kind === 'C')) return 'never analysed';
  const exceeds = async (share: number): Promise<boolean> =>
    Math.abs(rows - believed) > share * rows || changes.isStale(table, rows, undefined, share);
  if (await exceeds(AUTOVACUUM_SHARE)) return 'much';
  return (await exceeds(AUTOVACUUM_SHARE / 100)) ? 'a little' : 'not';
}

export async function survey(
  stats: StatisticsContext,
  planner: Planner,
  table: StoredTable,
  plans: readonly Plan[],
): Promise<Survey> {
  const listable = table.columns.filter(({ planning }) => planning?.isListable && planning.target > 0);
  const selection = { table: false, columns: listable, indexes: [] };
  const counts = await measure(stats, table, selection, undefined, (_, present) => listingFor(present, SURVEY_BUCKETS));
  const held = await planner.read(table);
  const correlations = new Map(held.map(({ key, detail }) => [key, Number(detail.planner?.distribution.correlation)]));
  const columns = listable.flatMap((column): ExaminedColumn | [] => {
    const { present = 0, bytes = 0, distinct = 0, frequencies } = counts.columns.get(column.key) ?? {};
    if (!column.planning || !frequencies?.listed || present === 0) return [];
    const { spectrum, listed } = frequencies;
    const isAscending = distinct > 1 && Number(correlations.get(column.key)) > LEAST_CORRELATION;
    return { ...column, planning: column.planning, present, bytes, distinct, spectrum, listed, isAscending };
  });
  return {
    stats,
    planner,
    prober: await Prober.of(stats, planner, table),
    advice: await AppliedAdvice.open(stats, planner, table),
    table,
    rows: counts.rows,
    columns,
    highestTarget: Math.max(1, ...table.columns.map(({ planning }) => planning?.target ?? 0)),
    changed: await changeSince(stats, table, counts.rows, held),
    uses: plans.flatMap(({ uses }) => uses).filter((use) => sameTable(use.table, table)),
  };
}

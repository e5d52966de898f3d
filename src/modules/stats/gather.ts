import { findEntry } from '../../engines/statistics/entries.js';
import type { Buckets } from '../../engines/statistics/index.js';
import type { Ledger } from './ledger.js';
import { measure } from './measure.js';
import { type ColumnClause, columnsUnder, type Method } from './method-opt.js';
import { keyIn, ledgersToChange, type Place } from './place.js';
import type { Sampling } from './sampling.js';
import { showTable } from './subjects.js';

/** For each of Oracle's values of `granularity`, whether it covers a partitioned table itself, and its partitions. */
export const GRANULARITIES = {
  AUTO: { global: true, partitions: true },
  ALL: { global: true, partitions: true },
  DEFAULT: { global: true, partitions: true },
  'GLOBAL AND PARTITION': { global: true, partitions: true },
  GLOBAL: { global: true, partitions: false },
  PARTITION: { global: false, partitions: true },
  SUBPARTITION: { global: false, partitions: true },
} as const;

export interface GatherRules {
  readonly method: Method;
  readonly sampling: Sampling | undefined;
  readonly granularity: keyof typeof GRANULARITIES;
  readonly force: boolean;
}

/** Measures the place's table, or its index alone, and records the figures there. */
export async function gatherAt(place: Place, rules: GatherRules): Promise<void> {
  const { scope } = place;
  const { global, partitions } = GRANULARITIES[rules.granularity];
  const ledgers = await ledgersToChange(place, { force: rules.force, partitions });
  const measurements = [];
  for (const ledger of global || place.table.partitions.length === 0 ? ledgers : ledgers.slice(1)) {
    const { table } = ledger;
    scope.progress(`measuring ${showTable(table)}`);
    const buckets = await bucketsFor(ledger, rules.method.clauses);
    const selection = {
      table: rules.method.table,
      columns: table.columns.filter(({ key }) => buckets.has(key)),
      indexes: table.indexes.filter(({ key }) =>
        place.kind === 'I' ? key === keyIn(table, place) : rules.method.indexes,
      ),
    };
    measurements.push({ ledger, buckets, ...(await measure(scope, table, selection, rules.sampling)) });
  }
  for (const { ledger, ...measured } of measurements) if (measured.entries.length > 0) await ledger.record(measured);
}

/** By the key of each column that the clauses cover. */
async function bucketsFor(ledger: Ledger, clauses: readonly ColumnClause[]): Promise<Map<string, Buckets>> {
  const present = clauses.some(({ size }) => size === 'REPEAT') ? await ledger.read() : [];
  const hasHistogram = (key: string): boolean =>
    Object.keys(findEntry(present, { kind: 'C', key })?.detail.planner?.distribution ?? {}).some(
      (part) => part !== 'correlation',
    );
  const buckets = new Map<string, Buckets>();
  for (const clause of clauses) {
    const { size } = clause;
    for (const { key } of columnsUnder(clause, ledger.table)) {
      buckets.set(key, typeof size === 'number' ? size : size === 'REPEAT' && !hasHistogram(key) ? 1 : undefined);
    }
  }
  return buckets;
}

// The engine groups and sorts a column's values, and they stream by, so that our memory does not grow with the table.
import { labelsIn, NumberBatches, scanQueryInBatches } from '../../columns/batches.js';
import type { Engine } from '../../engines/engine.js';
import { DOUBLE, type TableColumn } from '../../engines/types.js';

/** Distinct values, ascending, with their numbers of rows. With classes, a value recurs for each class that it has. */
export interface SortedValues {
  readonly values: Float64Array;
  readonly counts: Float64Array;
  /** Numbered from 0 as they come. Empty without a target. */
  readonly classes: Float64Array;
}

/** `sql` gives a finite double or NULL. Rows that lack it, or the target, are left out. */
export async function scanSortedValues(
  engine: Engine,
  { from, sql, target }: { readonly from: string; readonly sql: string; readonly target?: TableColumn },
  take: (batch: SortedValues) => void,
): Promise<void> {
  const { dialect } = engine;
  const numbers = new Map<string, number>();
  const classes =
    target &&
    labelsIn(dialect, target, (label) => {
      if (!numbers.has(label)) numbers.set(label, numbers.size);
      return numbers.get(label) as number;
    });
  const values = new NumberBatches(sql);
  const counts = new NumberBatches(`CAST(count(*) AS ${dialect.typeName(DOUBLE)})`);
  const columns = { binned_value: sql, ...(classes && { binned_class: classes.sql }) };
  const groups = Object.keys(columns);
  const stages = groups.map((name) => ({ keep: `${name} IS NOT NULL` }));
  const query = dialect.aggregation({ from, columns, stages, groups, aggregates: [counts.sql] });
  await scanQueryInBatches(engine, query, [values, ...(classes ? [classes] : []), counts], (count) =>
    take({
      values: values.values.slice(0, count),
      counts: counts.values.slice(0, count),
      classes: classes?.values.slice(0, count) ?? new Float64Array(),
    }),
  );
}

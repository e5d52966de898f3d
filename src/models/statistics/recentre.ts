import type { Engine } from '../../engines/engine.js';
import type { Aggregation } from '../../engines/queries/aggregation.js';
import { BIGINT } from '../../engines/types.js';
import type { GroupMoments } from './figures.js';

/** A variance below this share of the squared mean has lost about five of its digits. */
const LEAST_SAFE_SHARE = 1e-5;

/** Rows in numbered cells, as SQL. */
export interface Cells {
  readonly source: Omit<Aggregation, 'groups' | 'aggregates'>;
  readonly cell: string;
  readonly value: string;
}

/** The moments by cell, with any variance that the engine computed poorly measured again about the cell's own mean. */
export async function recentred(
  engine: Engine,
  cells: Cells,
  found: ReadonlyMap<number, GroupMoments>,
): Promise<ReadonlyMap<number, GroupMoments>> {
  if (engine.capabilities.stableVariance) return found;
  const { dialect } = engine;
  const doubtful = new Map(
    [...found].filter(
      ([, { count, min, max, mean, squares }]) => min < max && squares < LEAST_SAFE_SHARE * count * mean ** 2,
    ),
  );
  if (doubtful.size === 0) return found;
  const cell = `CAST(${cells.cell} AS ${dialect.typeName(BIGINT)})`;
  const arms = [...doubtful].map(([key, { mean }]) => `WHEN ${key} THEN ${dialect.double(mean)}`);
  const deviation = `${cells.value} - CASE cell ${arms.join(' ')} ELSE ${dialect.double(0)} END`;
  const corrected = new Map(found);
  const stages = [...cells.source.stages, { define: { cell } }];
  const variances = dialect.aggregation({
    ...cells.source,
    stages,
    groups: ['cell'],
    aggregates: [`var_pop(${deviation})`],
  });
  for (const [key, variance] of await engine.query(variances)) {
    const moments = doubtful.get(Number(key));
    if (moments) corrected.set(Number(key), { ...moments, squares: Number(variance) * moments.count });
  }
  return corrected;
}

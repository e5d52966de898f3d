import { thresholdsOf } from '../../../algorithms/ensemble/bins.js';
import { batches } from '../../../base/collections.js';
import type { Engine } from '../../../engines/engine.js';
import type { EnsembleFit, InputThresholds } from '../fit.js';
import { numberOrInfinity } from './coded-rows.js';
import { countSql, forEachGroup } from './totals.js';

const INPUTS_PER_QUERY = 50;

/** From how many rows of the sample have each value. */
export async function countThresholds(engine: Engine, { set, maxBins }: EnsembleFit): Promise<InputThresholds> {
  const { dialect } = engine;
  const thresholds: (Float64Array | undefined)[] = set.inputs.map(() => undefined);
  const continuous = [...set.inputs.keys()].filter((input) => !set.inputs[input].nominal);
  for (const inputs of batches(continuous, INPUTS_PER_QUERY)) {
    const columns = Object.fromEntries(
      inputs.map((input) => [`number${input}`, numberOrInfinity(dialect, set.inputs[input])]),
    );
    const found = inputs.map(() => ({ values: [] as number[], counts: [] as number[] }));
    const counts = {
      from: set.sample,
      columns,
      stages: [{ spread: { place: inputs.map((_, at) => dialect.double(at)), amount: Object.keys(columns) } }],
      groups: ['place', 'amount'],
      aggregates: [countSql(dialect)],
    };
    await forEachGroup(engine, counts, (row) => {
      if (!Number.isFinite(row[1])) return;
      // Adding zero turns -0 into 0.
      found[row[0]].values.push(row[1] + 0);
      found[row[0]].counts.push(row[2]);
    });
    for (const [at, input] of inputs.entries()) thresholds[input] = thresholdsOf(found[at], maxBins);
  }
  return thresholds;
}

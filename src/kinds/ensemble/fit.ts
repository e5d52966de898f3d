// What training in memory and in the engine both take and give.

import type { GrownEnsemble } from '../../algorithms/ensemble/boosting.js';
import type { BinnedInput } from '../../algorithms/ensemble/growing-tree.js';
import type { TableColumn } from '../../engines/types.js';
import type { EnsembleData } from './data.js';
import type { EnsembleMethod } from './settings.js';

export interface EnsembleFit {
  readonly set: EnsembleData;
  readonly maxBins: number;
  /** Of the monotone inputs. */
  readonly directions: ReadonlyMap<TableColumn, number>;
  readonly method: EnsembleMethod;
}

/** By input. A nominal one has none. */
export type InputThresholds = readonly (Float64Array | undefined)[];

export interface FitOutcome {
  readonly thresholds: InputThresholds;
  readonly grown: GrownEnsemble;
}

export function binnedInputs({ set, directions }: EnsembleFit, thresholds: InputThresholds): BinnedInput[] {
  return set.inputs.map(({ column, nominal, weight, coded }, input) => ({
    bins: nominal ? coded.length : (thresholds[input] as Float64Array).length + 1,
    nominal,
    direction: directions.get(column) ?? 0,
    weight,
  }));
}

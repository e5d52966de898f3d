import { inStretches, sharedArray } from '../../../base/collections.js';
import { type GrowthRules, type NodeSummary, type Scale, scaleFor } from '../growth.js';
import { ClassTargets } from './class-targets.js';
import type { CodedInput, RawColumn } from './codes.js';
import { NumberTargets } from './number-targets.js';
import type { Targets } from './targets.js';

/** What each row is to predict, and how much it counts. */
export interface Outcomes {
  readonly target: RawColumn<Float64Array>;
  readonly weights?: Float64Array;
}

/**
 * The training rows in shared memory. Each node's rows are one range of positions in the codes, the outcomes and
 * `rows`, so every pass over a node reads memory in order, and threads work on disjoint ranges.
 */
export interface TrainingSet extends Outcomes {
  readonly inputs: readonly CodedInput[];
  /** The row at each position. */
  readonly rows: Int32Array;
  readonly scale: Scale;
  readonly rules: GrowthRules;
}

export function targetsOf({ target, weights }: Outcomes): Targets {
  if ('values' in target) return new NumberTargets(target.values, weights);
  return new ClassTargets(target.ranks, weights, target.valueCount);
}

/** Scales the outcomes in place, puts each row at its own position, and summarises them all. */
export function prepareRoot(outcomes: Outcomes): Pick<TrainingSet, 'rows' | 'scale'> & { summary: NodeSummary } {
  const { target, weights } = outcomes;
  const scale = { weight: weights ? rescale(weights) : 1, target: 'values' in target ? rescale(target.values) : 1 };
  const rows = sharedArray(Int32Array, rowCountOf(outcomes));
  inStretches(0, rows.length, (from, to) => {
    for (let row = from; row < to; row++) rows[row] = row;
  });
  return { rows, scale, summary: targetsOf(outcomes).summarise(0, rows.length) };
}

export function rowCountOf({ target }: Outcomes): number {
  return ('values' in target ? target.values : target.ranks).length;
}

function rescale(values: Float64Array): number {
  const largest = new Float64Array(1);
  inStretches(0, values.length, (from, to) => {
    for (let i = from; i < to; i++) if (Math.abs(values[i]) > largest[0]) largest[0] = Math.abs(values[i]);
  });
  const scale = scaleFor(largest[0]);
  inStretches(0, values.length, (from, to) => {
    for (let i = from; i < to; i++) values[i] /= scale;
  });
  return scale;
}

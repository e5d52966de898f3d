// How the kernel is told of a node. assembly/criterion.ts scores its splits.
import type { TargetStats } from './histogram.js';
import { treeKernel } from './kernel.js';
import { ENTROPY, GINI, VARIANCE } from './records.js';

export type ImpurityMeasure = 'entropy' | 'gini' | 'variance';

interface NodeTotals {
  readonly totals: Float64Array;
  readonly targetStats?: TargetStats;
}

/** Runs `work` with the kernel set to a node, and gives back what it reserves there. */
export function withNode<Result>(
  measure: ImpurityMeasure,
  { totals, targetStats }: NodeTotals,
  work: (impurity: number) => Result,
): Result {
  const kernel = treeKernel();
  const { centre = 0, squares = 0, min = 0, max = 0 } = targetStats ?? {};
  const code = targetStats ? VARIANCE : measure === 'gini' ? GINI : ENTROPY;
  return kernel.borrowing(() =>
    work(kernel.run.useNode(code, kernel.putBins(totals), totals.length, centre, squares, min, max)),
  );
}

export const impurityOf = (measure: ImpurityMeasure, node: NodeTotals): number =>
  withNode(measure, node, (impurity) => impurity);

// The rules of growth, which hold wherever the rows are kept.
import { exceeds, heaviest, TIE } from '../../base/floats.js';
import { enforceLimit, LIMITS } from '../../base/limits.js';
import type { BestSplit, SplitCandidate } from './candidates.js';
import { type ImpurityMeasure, impurityOf } from './criterion.js';
import type { TargetStats } from './histogram.js';
import { FIRST_CLASS, ROWS } from './records.js';
import { levelOf, type Split, type SubsetSplit, type TreeNode, type ValueSplit } from './tree.js';

export interface GrowthRules {
  readonly measure: ImpurityMeasure;
  readonly minImprove: number;
  readonly minSplit: number;
  readonly minLeaf: number;
  /** Levels, counting the root and the leaves. */
  readonly maxDepth: number;
  /** Whether nominal inputs are split by sets of values, and not by one value. */
  readonly subsets: boolean;
  /** One for each input. */
  readonly columnWeights: readonly number[];
}

/** What a source knows of the rows in a node. Weights and targets are divided by the source's `Scale`. */
export interface NodeSummary {
  /** The node's rows as one bin of a histogram. */
  readonly totals: Float64Array;
  readonly weight: number;
  /** Regression only. */
  readonly targetStats?: TargetStats;
}

/** Powers of two that bring weights and targets near 1, so that their squares neither overflow nor vanish. */
export interface Scale {
  readonly weight: number;
  readonly target: number;
}

export interface GrownNode {
  readonly node: TreeNode;
  readonly split?: Split;
}

export interface GrownTree {
  readonly root: TreeNode;
  /** Why the root was not split, if it was not. */
  readonly stump?: StopReason;
}

export type StopReason =
  | { readonly rule: 'pure' | 'maxdepth' | 'minsplit' | 'no candidate' }
  | { readonly rule: 'minimprove'; readonly best: number };

/** Why no split of this node need be looked for, if there is a reason. */
export function reasonToStop(
  id: bigint,
  { totals, targetStats }: NodeSummary,
  rules: GrowthRules,
): StopReason | undefined {
  const pure = targetStats ? targetStats.min === targetStats.max : classesPresent(totals) < 2;
  if (pure) return { rule: 'pure' };
  if (levelOf(id) >= rules.maxDepth) return { rule: 'maxdepth' };
  if (totals[ROWS] < rules.minSplit) return { rule: 'minsplit' };
  return undefined;
}

/** The improvement below which a search need not look. The root looks at everything, to report its best. */
export function improvementFloor(id: bigint, rules: GrowthRules): number {
  return id === 1n ? Number.NEGATIVE_INFINITY : rules.minImprove - TIE;
}

export function reasonToReject(best: number, rules: GrowthRules): StopReason | undefined {
  if (best === Number.NEGATIVE_INFINITY) return { rule: 'no candidate' };
  return best < rules.minImprove - TIE ? { rule: 'minimprove', best: Math.max(0, best) } : undefined;
}

export function nominalTest({ at, values }: BestSplit): ValueSplit | SubsetSplit {
  return values ? { kind: 'subset', values } : { kind: 'value', value: at };
}

/** Missing values go where they scored better or, if the node has none, to the heavier child. */
export function sendsMissingLeft(candidate: SplitCandidate, left: NodeSummary, right: NodeSummary): boolean {
  return candidate.missing === 'none' ? !exceeds(right.weight, left.weight) : candidate.missing === 'left';
}

export function describeNode(id: bigint, summary: NodeSummary, measure: ImpurityMeasure, scale: Scale): TreeNode {
  const weight = summary.weight * scale.weight;
  const impurity = impurityOf(measure, summary);
  if (summary.targetStats) {
    const { centre } = summary.targetStats;
    return { id, weight, impurity: impurity * scale.target * scale.target, prediction: centre * scale.target };
  }
  const classWeights = Array.from(summary.totals.subarray(FIRST_CLASS), (scaled) => scaled * scale.weight);
  return { id, weight, impurity, prediction: heaviest(classWeights), classWeights };
}

/** Collects nodes in whatever order they are finished, and links them. */
export class TreeBuilder {
  private readonly grown: GrownNode[] = [];

  add(nodes: readonly GrownNode[]): void {
    for (const node of nodes) this.grown.push(node);
    enforceLimit(
      this.grown.length,
      LIMITS.nodes,
      'nodes in the tree',
      'Raise minsplit or minimprove, or lower maxdepth.',
    );
  }

  /** In id order, the children of the splits follow the root pair by pair. */
  build(): TreeNode {
    const grown = this.grown.sort((a, b) => (a.node.id < b.node.id ? -1 : 1));
    let next = 1;
    for (const { node, split } of grown) {
      if (split) node.branch = { split, left: grown[next++].node, right: grown[next++].node };
    }
    return grown[0].node;
  }
}

function classesPresent(totals: Float64Array): number {
  let present = 0;
  for (let k = FIRST_CLASS; k < totals.length; k++) if (totals[k] > 0) present++;
  return present;
}

/** What one pass over a regression node's rows gives. Offsets are weighted, and measured from `origin`. */
export interface TargetSums {
  readonly origin: number;
  readonly rows: number;
  readonly weight: number;
  readonly offsets: number;
  readonly squares: number;
  readonly min: number;
  readonly max: number;
}

export function summaryOfSums({ origin, rows, weight, offsets, squares, min, max }: TargetSums): Required<NodeSummary> {
  if (min === max)
    return { totals: Float64Array.of(rows, weight, 0, 0), weight, targetStats: { centre: min, squares: 0, min, max } };
  // From a far origin, rounding can miss the targets by much more than their spread, and spoil the next pass too.
  const centre = Math.min(max, Math.max(min, origin + offsets / weight));
  const targetStats = { centre, squares: Math.max(0, squares - (offsets * offsets) / weight), min, max };
  return {
    totals: Float64Array.of(rows, weight, offsets - weight * (centre - origin), targetStats.squares),
    weight,
    targetStats,
  };
}

/** A pass is precise unless its origin lay so far off that the offset swamps the squares. */
export function isPrecise({ weight, targetStats }: Required<NodeSummary>, origin: number): boolean {
  return (
    targetStats.min === targetStats.max || weight * (targetStats.centre - origin) ** 2 <= 100 * targetStats.squares
  );
}

// Trees whose thresholds are still bins, as routings over the coded rows.
import type { EnsembleTree } from '../../../algorithms/ensemble/ensemble.js';
import type { GrowingTree } from '../../../algorithms/ensemble/growing-tree.js';
import { CODES } from '../../../algorithms/ensemble/records.js';
import type { WalkStep } from '../../../engines/dialect.js';
import type { Routing } from '../../../engines/queries/routing.js';
import { codeOf } from './coded-rows.js';

export interface NodeRouting {
  readonly routing: Routing;
  /** The tree's node for each index at which a row may end. */
  readonly nodes: readonly number[];
}

/** The splits that a growing tree has so far. */
export function splitsOf(tree: GrowingTree): EnsembleTree {
  return tree.finish(0, new Float64Array(), new Float64Array(tree.rules.inputs.length));
}

/** Takes every row to its leaf, or if some leaves are `wanted`, only as far as it may still reach one of them. */
export function routingOf(tree: EnsembleTree, wanted?: readonly number[]): NodeRouting {
  const { left, input, threshold, missingLeft, sets } = tree;
  const leadsOn = new Uint8Array(left.length).fill(wanted ? 0 : 1);
  for (const node of wanted ?? []) leadsOn[node] = 1;
  for (let node = left.length - 1; node >= 0; node--) {
    if (left[node] > 0) leadsOn[node] = leadsOn[left[node]] | leadsOn[left[node] + 1];
  }

  const operands = new Map<string, number>();
  const nodes = [0];
  const steps: (WalkStep | undefined)[] = [];
  for (const node of nodes) {
    if (left[node] === 0 || !leadsOn[node]) {
      steps.push(undefined);
      continue;
    }
    // No code is NULL. The one for missing values is the last, and adding 1 wraps it round to the first.
    const sql = missingLeft[node] ? `((${codeOf(input[node])} + 1) % ${CODES})` : codeOf(input[node]);
    const operand = operands.get(sql) ?? operands.size;
    operands.set(sql, operand);
    const among = sets.get(node);
    const test = among ? { among } : { atMost: threshold[node] + missingLeft[node] };
    steps.push({ operand, test, left: nodes.length, missingLeft: false });
    nodes.push(left[node], left[node] + 1);
  }
  return { routing: { steps, operands: [...operands.keys()].map((sql) => ({ sql, isText: false })) }, nodes };
}

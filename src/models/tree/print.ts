import { rounded } from '../../base/wording.js';
import { showIdentifier } from '../../sql/names.js';
import type { Split, TreeNode } from '../../tree/tree.js';
import type { ModelColumn } from '../model-columns.js';
import type { TreeModel } from './model.js';

/** The tree as indented text, a line for each node. */
export function printTree(model: TreeModel): string[] {
  const lines: string[] = [];
  const visit = (node: TreeNode, condition: string, lead: string, indent: string): void => {
    lines.push(`${lead}${condition}: ${outcomeText(model, node)}`);
    if (!node.branch) return;
    const { split, left, right } = node.branch;
    visit(left, conditionText(model, split, true), `${indent}|-- `, `${indent}|   `);
    visit(right, conditionText(model, split, false), `${indent}\`-- `, `${indent}    `);
  };
  visit(model.root, showIdentifier(model.target.name), '', '');
  return lines;
}

function conditionText({ inputs }: TreeModel, split: Split, left: boolean): string {
  const input = inputs[split.input];
  const name = showIdentifier(input.name);
  const orMissing = split.missingLeft === left ? ' or missing' : '';
  if (split.kind === 'value')
    return `${name} ${left ? '=' : '<>'} ${labelText(input, input.labels[split.value])}${orMissing}`;
  if (split.kind === 'subset') {
    const labels = split.values.map((value) => labelText(input, input.labels[value]));
    return `${name} ${left ? 'in' : 'not in'} (${labels.join(', ')})${orMissing}`;
  }
  if (split.threshold === Number.MAX_VALUE && !split.missingLeft) return `${name} is ${left ? 'not ' : ''}missing`;
  return `${name} ${left ? '<=' : '>'} ${thresholdText(input, split.threshold)}${orMissing}`;
}

function labelText({ type }: ModelColumn, label: string): string {
  return type.kind === 'text' ? `'${label.replaceAll("'", "''")}'` : label;
}

/** A midpoint such as 42.349999999999994 is shown as 42.35, but nothing is rounded by more than its last bits. */
function thresholdText({ type }: ModelColumn, threshold: number): string {
  const time = new Date(threshold * 1000);
  if ((type.kind === 'date' || type.kind === 'timestamp') && time.getTime() === threshold * 1000) {
    return time.toISOString().replace('.000', '');
  }
  const short = rounded(threshold, 15);
  return short.replace(/\D/g, '').length <= 10 && Number(short) !== Math.round(threshold) ? short : String(threshold);
}

function outcomeText({ classes, target }: TreeModel, { weight, prediction, impurity, classWeights }: TreeNode): string {
  const size = `n=${Number.isInteger(weight) ? weight : rounded(weight, 6)}`;
  if (classes && classWeights) {
    return `${labelText(target, classes[prediction])} (${size}, ${rounded((100 * classWeights[prediction]) / weight, 3)}%)`;
  }
  const deviation = Math.sqrt(impurity);
  // The mean needs enough digits to show differences as small as the spread.
  const digits = deviation > 0 ? 4 + Math.ceil(Math.log10(Math.max(1, Math.abs(prediction) / deviation))) : 15;
  return `${rounded(prediction, Math.min(15, digits))} (${size}, sd=${rounded(deviation)})`;
}

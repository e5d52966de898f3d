// One tree of an ensemble. Its nodes have the numbers that `_NODES` gives them.
import type { EnsembleTree } from '../../algorithms/ensemble/ensemble.js';
import { EspalierError } from '../../base/errors.js';
import { counted, rounded } from '../../base/wording.js';
import type { PrintRequest } from '../../models/kind.js';
import { likeliest } from '../../models/predictions.js';
import { dotString, labelText, timeText } from '../../models/printed-values.js';
import { showIdentifier } from '../../sql/names.js';
import { type EnsembleModel, forestOutcome, listedValues } from './model.js';

interface ShownNode {
  readonly id: number;
  /** The test to enter it, which reads as SQL. */
  readonly condition?: string;
  readonly size: number;
  /** What it adds to the score, or in a forest what it predicts: a number, or the share of each class. */
  readonly value: number | readonly number[];
  readonly children?: readonly ShownNode[];
}

export function printTree(model: EnsembleModel, id: number, format: PrintRequest['format']): string[] {
  const { trees } = model.ensemble;
  const tree = trees[id - 1];
  if (!tree)
    throw new EspalierError('INVALID_PARAMETER', `tree=${id}: The model has ${counted(trees.length, 'tree')}.`);
  if (format === 'svg') {
    throw new EspalierError('WRONG_MODEL_KIND', 'format=svg: A tree of an ensemble has text, rules, dot and json.');
  }
  const root = shownNode(model, tree, 0);
  const subject = subjectOf(model, tree);
  if (format === 'json')
    return JSON.stringify({ tree: id, of: subject, classes: model.classes, root }, null, 2).split('\n');
  const outcome = (node: ShownNode): string => outcomeText(model, node);
  const lines = function* (node: ShownNode, lead: string, indent: string): Generator<string> {
    yield `${lead}${node.condition ?? subject}: ${outcome(node)}`;
    if (!node.children) return;
    yield* lines(node.children[0], `${indent}|-- `, `${indent}|   `);
    yield* lines(node.children[1], `${indent}\`-- `, `${indent}    `);
  };
  const rules = (node: ShownNode, path: readonly string[]): string[] =>
    node.children?.flatMap((child) => rules(child, [...path, child.condition as string])) ?? [
      `IF ${path.join(' AND ') || 'TRUE'} THEN ${subject}: ${outcome(node)}`,
    ];
  const statements = (node: ShownNode): string[] => [
    `  n${node.id} [label=${dotString(outcome(node))}];`,
    ...(node.children ?? []).flatMap((child) => [
      `  n${node.id} -> n${child.id} [label=${dotString(child.condition as string)}];`,
      ...statements(child),
    ]),
  ];
  if (format === 'text') return [...lines(root, '', '')];
  if (format === 'rules') return rules(root, []);
  return [
    'digraph tree {',
    `  label=${dotString(subject)}; labelloc=t; node [shape=box, style=rounded];`,
    ...statements(root),
    '}',
  ];
}

function shownNode(model: EnsembleModel, tree: EnsembleTree, node: number, condition?: string): ShownNode {
  const child = tree.left[node];
  const outcome = model.ensemble.averages ? forestOutcome(model, tree, node) : [tree.values[node]];
  return {
    id: node + 1,
    condition,
    size: tree.size[node],
    value: outcome.length > 1 ? outcome : outcome[0],
    children:
      child > 0
        ? conditionsOf(model, tree, node).map((test, side) => shownNode(model, tree, child + side, test))
        : undefined,
  };
}

/** For the left child and the right. */
function conditionsOf({ inputs }: EnsembleModel, tree: EnsembleTree, node: number): string[] {
  const input = inputs[tree.input[node]];
  const name = showIdentifier(input.name);
  const threshold = tree.threshold[node];
  const missingSide = 1 - tree.missingLeft[node];
  const members = tree.sets.get(node);
  const listed = members && listedValues(input, members);
  const isZeroMissing = input.reading === 'nonzero';
  const missing = isZeroMissing ? `coalesce(${name}, 0) = 0` : `${name} IS NULL`;
  if ((threshold === Number.MAX_VALUE && missingSide === 1) || listed?.labels.length === 0)
    return [isZeroMissing ? `${name} <> 0` : `${name} IS NOT NULL`, missing];
  const time = timeText(input, threshold);
  const values = listed?.labels.map((label) => labelText(input, label));
  const operand = values ? `(${values.join(', ')})` : time ? `'${time}'` : threshold;
  const operators = !listed ? ['<=', '>'] : listed.goLeft ? ['IN', 'NOT IN'] : ['NOT IN', 'IN'];
  return operators.map((operator, side) => {
    const test = `${name} ${operator} ${operand}`;
    if (side === missingSide) return `(${test} OR ${missing})`;
    return isZeroMissing ? `(${test} AND ${name} <> 0)` : test;
  });
}

/** What the tree's values are of. */
function subjectOf({ ensemble: { link }, target, classes = [] }: EnsembleModel, { output }: EnsembleTree): string {
  const name = showIdentifier(target.name);
  const ofClass = (k: number): string => (classes.length > 0 ? `${name} = ${labelText(target, classes[k])}` : name);
  const subjects: Record<typeof link, () => string> = {
    identity: () => name,
    log: () => `log of ${name}`,
    logit: () => `log odds of ${ofClass(1)}`,
    softmax: () => `score of ${ofClass(output)}`,
    logits: () => `log odds of ${ofClass(output)}`,
    hinge: () => `score of ${ofClass(1)}`,
    softplus: () => `score of ${name}`,
    sqrt: () => `square root of ${name}`,
  };
  return subjects[link]();
}

function outcomeText({ ensemble, target, classes = [] }: EnsembleModel, { value, size }: ShownNode): string {
  const rows = `n=${Number.isInteger(size) ? size : rounded(size, 6)}`;
  if (typeof value === 'number') return `${ensemble.averages || value < 0 ? '' : '+'}${rounded(value, 6)} (${rows})`;
  const k = likeliest(value, 0, value.length);
  return `${labelText(target, classes[k])} (${rows}, ${rounded(100 * value[k], 3)}%)`;
}

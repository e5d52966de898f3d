import { nodesOf, type TreeNode } from '../../algorithms/tree/tree.js';
import { xmlLines } from '../../base/markup.js';
import { rounded } from '../../base/wording.js';
import type { PrintRequest } from '../../models/kind.js';
import { dotString, labelText } from '../../models/printed-values.js';
import { showIdentifier } from '../../sql/names.js';
import { branchText, leafRules } from './conditions.js';
import { Diagram } from './diagram/diagram.js';
import { printedCards } from './diagram/printed-cards.js';
import { algorithmOfTree, type TreeModel } from './model.js';

export async function print(model: TreeModel, { format }: PrintRequest): Promise<string[]> {
  if (format === 'json') return JSON.stringify(treeAsJson(model), null, 2).split('\n');
  if (format === 'svg') return xmlLines(new Diagram(model, printedCards(model)).svg());
  return { text: treeAsText, rules: treeAsRules, dot: treeAsDot }[format](model);
}

/** The tree as indented text, a line for each node. */
function treeAsText(model: TreeModel): string[] {
  const lines: string[] = [];
  const visit = (node: TreeNode, condition: string, lead: string, indent: string): void => {
    lines.push(`${lead}${condition}: ${outcomeText(model, node)}`);
    if (!node.branch) return;
    const { split, left, right } = node.branch;
    visit(left, branchText(model, split, true), `${indent}|-- `, `${indent}|   `);
    visit(right, branchText(model, split, false), `${indent}\`-- `, `${indent}    `);
  };
  visit(model.root, showIdentifier(model.target.name), '', '');
  return lines;
}

/** A line for each leaf. */
function treeAsRules(model: TreeModel): string[] {
  const target = showIdentifier(model.target.name);
  return Array.from(leafRules(model), ([leaf, rule]) => `IF ${rule} THEN ${target} = ${outcomeText(model, leaf)}`);
}

/** The tree in Graphviz's language. */
function treeAsDot(model: TreeModel): string[] {
  const statements = nodesOf(model.root).flatMap((node) => {
    const { id, branch } = node;
    const box = `n${id} [label=${dotString(outcomeText(model, node))}${branch ? '' : ', style="rounded,bold"'}];`;
    const edges = (branch ? [branch.left, branch.right] : []).map(
      (child, side) =>
        branch && `n${id} -> n${child.id} [label=${dotString(branchText(model, branch.split, side === 0))}];`,
    );
    return [box, ...edges];
  });
  const settings = [`label=${dotString(model.target.name)};`, 'labelloc=t;', 'node [shape=box, style=rounded];'];
  return ['digraph tree {', ...[...settings, ...statements].map((line) => `  ${line}`), '}'];
}

/** The tree as nested objects. Ids are strings, since they can pass 2^53. */
function treeAsJson(model: TreeModel): object {
  const { classes } = model;
  const describe = (node: TreeNode, condition?: string): object => {
    const { branch, classWeights } = node;
    return {
      id: String(node.id),
      condition,
      size: node.weight,
      impurity: node.impurity,
      prediction: classes ? classes[node.prediction] : node.prediction,
      classSizes: classWeights,
      children:
        branch &&
        [branch.left, branch.right].map((child, side) => describe(child, branchText(model, branch.split, side === 0))),
    };
  };
  return { algorithm: algorithmOfTree(model), target: model.target.name, classes, root: describe(model.root) };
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

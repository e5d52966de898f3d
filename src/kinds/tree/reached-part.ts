// A few rows reach only a few of a large tree's nodes, and SQL for those alone is far quicker to write and to plan.
import { nodesOf, type Split, type TreeNode } from '../../algorithms/tree/tree.js';
import type { Field } from '../../columns/expressions.js';
import type { Engine } from '../../engines/engine.js';
import { unstableRows } from '../../engines/scan.js';
import type { Value } from '../../engines/types.js';
import { operandSql } from '../../models/model-columns.js';
import type { TreeModel } from './model.js';
import { testOf } from './routing.js';

const FEWEST_NODES = 2000;
/** With more rows than one for so many nodes, most of the tree is needed anyway. */
const NODES_PER_ROW = 40;

export interface ReachedPart {
  /** Each branch that no row takes ends at once, in a leaf that is not among `leaves`. */
  readonly root: TreeNode;
  readonly leaves: ReadonlySet<TreeNode>;
  /** Fails if a row now takes another branch. Not every engine has snapshots. */
  requireUnchanged(): Promise<void>;
}

/** Nothing, if the tree is small or the rows are many. `fields` are the columns for the inputs that the tree tests. */
export async function reachedPart(
  engine: Engine,
  { root, inputs }: TreeModel,
  fields: ReadonlyMap<number, Field>,
  from: string,
): Promise<ReachedPart | undefined> {
  const nodeCount = nodesOf(root).length;
  if (nodeCount < FEWEST_NODES) return undefined;
  const mostRows = Math.floor(nodeCount / NODES_PER_ROW);
  const places = new Map([...fields.keys()].map((input, at) => [input, at]));
  const operands = [...fields.values()].map((field) => operandSql(engine.dialect, field));

  const goesLeft = (split: Split, row: readonly Value[]): boolean => {
    const value = row[places.get(split.input) as number];
    if (value === null) return split.missingLeft;
    const test = testOf(split, { field: fields.get(split.input) as Field, labels: inputs[split.input].labels });
    return 'atMost' in test ? Number(value) <= test.atMost : test.among.some((member) => member === value);
  };
  const nodesVisited = async (): Promise<Set<TreeNode> | undefined> => {
    const rows = await engine.query(`SELECT ${operands.join(', ')} FROM ${from} LIMIT ${mostRows + 1}`);
    if (rows.length === 0 || rows.length > mostRows) return undefined;
    const visited = new Set([root]);
    for (const row of rows) {
      for (let node = root; node.branch; visited.add(node)) {
        node = goesLeft(node.branch.split, row) ? node.branch.left : node.branch.right;
      }
    }
    return visited;
  };

  const visited = await nodesVisited();
  if (!visited) return undefined;
  const cut = (node: TreeNode): TreeNode => {
    const { branch } = node;
    if (!branch) return node;
    return {
      ...node,
      branch: visited.has(node) ? { ...branch, left: cut(branch.left), right: cut(branch.right) } : undefined,
    };
  };
  return {
    root: cut(root),
    leaves: new Set([...visited].filter(({ branch }) => !branch)),
    async requireUnchanged() {
      const now = await nodesVisited();
      if (!now || [...now].some((node) => !visited.has(node))) throw unstableRows();
    },
  };
}

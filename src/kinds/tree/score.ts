import { mergeAgreeingLeaves } from '../../algorithms/tree/prune.js';
import { inputsUsed, type TreeNode, valuesSentLeft } from '../../algorithms/tree/tree.js';
import { outputColumn } from '../../columns/outputs.js';
import type { Table } from '../../columns/tables.js';
import type { Context, Engine } from '../../engines/engine.js';
import { BIGINT, type Cell, type DataType, DOUBLE, VARCHAR } from '../../engines/types.js';
import { treesExplainer } from '../../models/contributions/trees.js';
import type {
  BatchScorer,
  RowExplainer,
  RowPredictor,
  RowsToScore,
  ScoringKeys,
  TableScorer,
} from '../../models/kind.js';
import { type InputRow, readInput } from '../../models/row-values.js';
import { predictionColumn } from '../../models/target.js';
import { leafRules } from './conditions.js';
import { classShare, predictionAt, type TreeModel } from './model.js';
import { Router } from './routing.js';
import { treeSums } from './tree-sums.js';

interface TreeScoringKeys extends ScoringKeys {
  readonly explain?: boolean;
  readonly var?: boolean;
}

/** A column of the output, whose value depends on the row's leaf and on the class or value predicted. */
interface LeafColumn {
  readonly name: string;
  readonly type: DataType;
  cell(leaf: TreeNode, prediction: number): Cell;
  /** Turns the cell into the output's value. */
  convert?(sql: string): string;
}

const PROB: LeafColumn = { name: 'PROB', type: DOUBLE, cell: classShare };
const VAR: LeafColumn = { name: 'VAR', type: DOUBLE, cell: (leaf) => leaf.impurity };
const NODEID: LeafColumn = { name: 'NODEID', type: BIGINT, cell: (leaf) => leaf.id };

export async function tableScorer(
  { engine }: Context,
  modelName: string,
  tree: TreeModel,
  table: Table,
  keys: TreeScoringKeys,
): Promise<TableScorer> {
  const { dialect } = engine;
  const { classes } = tree;
  const { positiveClass: positive } = keys;
  const score = positive?.isNamed && {
    name: 'SCORE',
    type: DOUBLE,
    cell: (leaf: TreeNode) => classShare(leaf, positive.index),
  };
  const extras = [
    keys.prob && PROB,
    score,
    keys.var && VAR,
    ...(keys.explain ? [NODEID, ruleColumn(tree)] : []),
  ].filter((column) => typeof column === 'object');
  const onlyClass = classes && extras.length === 0 && !keys.outtableprob && !positive;
  const model = onlyClass ? withAgreeingLeavesMerged(tree) : tree;
  const router = new Router(dialect, model, table);
  const predicted = await classColumn(engine, modelName, model);
  const select = (
    { from, id }: RowsToScore,
    columns: LeafColumn[],
    predictionsOf: (leaf: TreeNode) => number[],
  ): string => {
    const leaves = router.leafTable(Object.fromEntries(columns.map(({ type }, at) => [`cell${at}`, type])), (leaf) =>
      predictionsOf(leaf).map((prediction) => columns.map(({ cell }) => cell(leaf, prediction))),
    );
    const converted = columns.map(({ convert = String }, at) => `${convert(`cell${at}`)} AS value${at}`);
    const selected = columns.map(({ name }, at) => outputColumn(dialect, name, `l.value${at}`));
    // ClickHouse joins only keys of one type.
    return `SELECT ${outputColumn(dialect, 'ID', 'r.id')}, ${selected.join(', ')}
       FROM ${router.route(from, { id })} AS r
       JOIN (SELECT grp AS leaf, ${converted.join(', ')} FROM ${leaves} AS leaves) AS l ON CAST(r.grp AS INTEGER) = l.leaf`;
  };
  return {
    fields: [...router.fields.values()],
    select: async (rows) => select(rows, [predicted, ...extras], (leaf) => [predictionAt(leaf, positive)]),
    selectEveryClass: classes && (async (rows) => select(rows, [predicted, PROB], () => [...classes.keys()])),
  };
}

/** The same classes from fewer tests. It merges a copy, since the model may yet be stored. */
function withAgreeingLeavesMerged(model: TreeModel): TreeModel {
  const copy = (node: TreeNode): TreeNode => ({
    ...node,
    branch: node.branch && { ...node.branch, left: copy(node.branch.left), right: copy(node.branch.right) },
  });
  const root = copy(model.root);
  mergeAgreeingLeaves(root);
  return { ...model, root };
}

async function classColumn(engine: Engine, modelName: string, model: TreeModel): Promise<LeafColumn> {
  const { type, cellOf, convert } = await predictionColumn(engine, modelName, model);
  return { name: 'CLASS', type, cell: (_, prediction) => cellOf(prediction), convert };
}

function ruleColumn(model: TreeModel): LeafColumn {
  const rules = new Map(leafRules(model));
  return { name: 'RULE', type: VARCHAR, cell: (leaf) => rules.get(leaf) as string };
}

export const predictsInEngine = true;
export const engineKeys = ['explain', 'var'];

export const explainer = (model: TreeModel, classIndex?: number): RowExplainer =>
  treesExplainer(treeSums(model), classIndex);

/** `valueOfInput` gives a number or the index of a label, and NaN for a missing value. */
function leafReached(root: TreeNode, valueOfInput: (input: number) => number): TreeNode {
  let node = root;
  while (node.branch) {
    const { split, left, right } = node.branch;
    const value = valueOfInput(split.input);
    const passes = split.kind === 'threshold' ? value <= split.threshold : valuesSentLeft(split).includes(value);
    node = (Number.isFinite(value) ? passes : split.missingLeft) ? left : right;
  }
  return node;
}

export function batchScorer({ root, inputs, classes }: TreeModel): BatchScorer {
  const used = inputsUsed(root);
  const places = inputs.map((_, input) => used.indexOf(input));
  const width = classes?.length ?? 1;
  return {
    inputs: used.map((input) => inputs[input]),
    score(columns, count) {
      const scores = new Float64Array(count * width);
      for (let row = 0; row < count; row++) {
        const leaf = leafReached(root, (input) => columns[places[input]][row]);
        for (let k = 0; k < width; k++) scores[row * width + k] = classes ? classShare(leaf, k) : leaf.prediction;
      }
      return scores;
    },
  };
}

export function predictor({ root, inputs, classes }: TreeModel): RowPredictor {
  const used = inputsUsed(root);
  const leafOf = (row: InputRow): TreeNode => {
    const values = new Map(used.map((input) => [input, readInput(row, inputs[input])]));
    return leafReached(root, (input) => {
      const value = values.get(input);
      return typeof value === 'string' ? inputs[input].labels.indexOf(value) : Number(value);
    });
  };
  if (!classes) return { predict: (row) => leafOf(row).prediction };
  return {
    predict: (row) => classes[leafOf(row).prediction],
    classProbabilities(row) {
      const leaf = leafOf(row);
      return classes.map((_, k) => classShare(leaf, k));
    },
  };
}

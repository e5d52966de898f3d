import { withAgreeingLeavesMerged } from '../../algorithms/tree/prune.js';
import type { TreeNode } from '../../algorithms/tree/tree.js';
import { outputColumn } from '../../columns/outputs.js';
import type { Table } from '../../columns/tables.js';
import type { Context, Engine } from '../../engines/engine.js';
import { BIGINT, type Cell, type DataType, DOUBLE, VARCHAR } from '../../engines/types.js';
import type { RowsToScore, ScoringKeys, TableScorer } from '../../models/kind.js';
import { predictionColumn } from '../../models/target.js';
import { leafRules } from './conditions.js';
import { classShare, predictionAt, type TreeModel } from './model.js';
import { type ReachedPart, reachedPart } from './reached-part.js';
import { Router, testedFields } from './routing.js';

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
  const extras = [keys.prob && PROB, score, keys.var && VAR, keys.explain && NODEID].filter(
    (column) => typeof column === 'object',
  );
  const onlyClass = classes && extras.length === 0 && !keys.outtableprob && !positive;
  const whole = onlyClass ? { ...tree, root: withAgreeingLeavesMerged(tree.root) } : tree;
  const fields = testedFields(whole, table);
  const predicted = await classColumn(engine, modelName, whole);
  const parts: ReachedPart[] = [];
  const select = async (
    { from, id, view }: RowsToScore,
    columnsFor: (model: TreeModel) => LeafColumn[],
    predictionsOf: (leaf: TreeNode) => number[],
  ): Promise<string> => {
    // A view may give other rows each time that it is read.
    const part = view || table.isView ? undefined : await reachedPart(engine, whole, fields, from);
    if (part) parts.push(part);
    const model = { ...whole, root: part?.root ?? whole.root };
    const router = new Router(dialect, model, table);
    const columns = columnsFor(model);
    const leaves = router.leafTable(Object.fromEntries(columns.map(({ type }, at) => [`cell${at}`, type])), (leaf) =>
      part && !part.leaves.has(leaf)
        ? []
        : predictionsOf(leaf).map((prediction) => columns.map(({ cell }) => cell(leaf, prediction))),
    );
    const converted = columns.map(({ convert = String }, at) => `${convert(`cell${at}`)} AS value${at}`);
    const selected = columns.map(({ name }, at) => outputColumn(dialect, name, `l.value${at}`));
    // ClickHouse joins only keys of one type.
    return `SELECT ${outputColumn(dialect, 'ID', 'r.id')}, ${selected.join(', ')}
       FROM ${router.route(from, { id })} AS r
       JOIN (SELECT grp AS leaf, ${converted.join(', ')} FROM ${leaves} AS leaves) AS l ON CAST(r.grp AS INTEGER) = l.leaf`;
  };
  const mainColumns = (model: TreeModel): LeafColumn[] => [
    predicted,
    ...extras,
    ...(keys.explain ? [ruleColumn(model)] : []),
  ];
  return {
    fields: [...fields.values()],
    select: (rows) => select(rows, mainColumns, (leaf) => [predictionAt(leaf, positive)]),
    selectEveryClass:
      classes &&
      ((rows) =>
        select(
          rows,
          () => [predicted, PROB],
          () => [...classes.keys()],
        )),
    async requireUnchanged() {
      for (const part of parts) await part.requireUnchanged();
    },
  };
}

async function classColumn(engine: Engine, modelName: string, model: TreeModel): Promise<LeafColumn> {
  const { type, cellOf, convert } = await predictionColumn(engine, modelName, model);
  return { name: 'CLASS', type, cell: (_, prediction) => cellOf(prediction), convert };
}

function ruleColumn(model: TreeModel): LeafColumn {
  const rules = new Map(leafRules(model));
  return { name: 'RULE', type: VARCHAR, cell: (leaf) => rules.get(leaf) as string };
}

import { mergeAgreeingLeaves } from '../../algorithms/tree/prune.js';
import type { TreeNode } from '../../algorithms/tree/tree.js';
import { checkIds, checkNumbersInText } from '../../columns/checks.js';
import { outputColumn, planOutput } from '../../columns/outputs.js';
import { columnSql, findTable } from '../../columns/tables.js';
import type { Context, Engine } from '../../engines/engine.js';
import { refusalOf } from '../../engines/failures.js';
import { BIGINT, type Cell, columnsOf, type DataType, DOUBLE, VARCHAR } from '../../engines/types.js';
import { columnOrDefault } from '../../models/model-columns.js';
import { type ScoredOutput, type ScoringRequest, scoredFrom, writeScores } from '../../models/scored-output.js';
import { damaged, findModelOf, type StoredModel } from '../../models/stored-model.js';
import type { QualifiedName } from '../../sql/names.js';
import { leafRules } from './conditions.js';
import { loadTree } from './load.js';
import type { TreeAlgorithm, TreeModel } from './model.js';
import { Router } from './routing.js';

interface TreeScoringRequest extends ScoringRequest {
  readonly explain: boolean;
  readonly prob?: boolean;
  readonly outtableprob?: QualifiedName;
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

const PROB: LeafColumn = { name: 'PROB', type: DOUBLE, cell: (leaf, k) => (leaf.classWeights?.[k] ?? 0) / leaf.weight };
const VAR: LeafColumn = { name: 'VAR', type: DOUBLE, cell: (leaf) => leaf.impurity };
const NODEID: LeafColumn = { name: 'NODEID', type: BIGINT, cell: (leaf) => leaf.id };

/** Scores a table in the engine, and gives the number of rows. */
export async function scoreTree(
  context: Context,
  algorithm: TreeAlgorithm,
  request: TreeScoringRequest,
): Promise<number> {
  const { engine } = context;
  const { dialect } = engine;
  const stored = await findModelOf(engine, request.model, algorithm);
  const table = await findTable(engine, request.intable);
  const rules = { replace: request.replace, reads: [table, ...stored.tables.values()] };
  const output = await planOutput(engine, request.outtable, rules);
  const everyClass =
    request.outtableprob && (await planOutput(engine, request.outtableprob, { ...rules, writes: [output.table] }));
  const model = await loadTree(engine, stored);
  const id = columnOrDefault(table, 'id', request.id, model.idName);
  const extras = [
    request.prob && PROB,
    request.var && VAR,
    ...(request.explain ? [NODEID, ruleColumn(model)] : []),
  ].filter((column) => typeof column === 'object');
  if (model.classes && extras.length === 0 && !everyClass) mergeAgreeingLeaves(model.root);
  const router = new Router(dialect, model, table);
  const rowCount = await checkIds(engine, table, id);
  await checkNumbersInText(engine, table, [...router.fields.values()], id);

  const predicted = await classColumn(engine, stored, model);
  const write = (
    to: ScoredOutput,
    columns: LeafColumn[],
    predictionsOf: (leaf: TreeNode) => number[],
  ): Promise<void> => {
    const leaves = router.leafTable(Object.fromEntries(columns.map(({ type }, at) => [`cell${at}`, type])), (leaf) =>
      predictionsOf(leaf).map((prediction) => columns.map(({ cell }) => cell(leaf, prediction))),
    );
    const converted = columns.map(({ convert = String }, at) => `${convert(`cell${at}`)} AS value${at}`);
    const selected = columns.map(({ name }, at) => outputColumn(dialect, name, `l.value${at}`));
    // ClickHouse joins only keys of one type.
    return writeScores(
      engine,
      to,
      `SELECT ${outputColumn(dialect, 'ID', 'r.id')}, ${selected.join(', ')}
       FROM ${router.route(scoredFrom(dialect, table, to), { id: columnSql(dialect, id) })} AS r
       JOIN (SELECT grp AS leaf, ${converted.join(', ')} FROM ${leaves} AS leaves) AS l ON CAST(r.grp AS INTEGER) = l.leaf`,
    );
  };

  context.progress('scoring');
  const { view } = request;
  if (everyClass) await write({ ...everyClass, view }, [predicted, PROB], () => [...(model.classes ?? []).keys()]);
  await write({ ...output, view }, [predicted, ...extras], (leaf) => [leaf.prediction]);
  return rowCount;
}

/** A class gets the target's own type where this engine has it, and else the portable one. */
async function classColumn(
  engine: Engine,
  stored: StoredModel,
  { classes, target, targetType }: TreeModel,
): Promise<LeafColumn> {
  const { dialect } = engine;
  const name = 'CLASS';
  if (!classes) return { name, type: DOUBLE, cell: (_, value) => value };
  // Not every engine reads a double from text exactly.
  if (target.type.name === DOUBLE.name) return { name, type: DOUBLE, cell: (_, k) => Number(classes[k]) };
  const ownType = await engine.catalog.resolveType(targetType);
  const convert = (sql: string): string =>
    dialect.fromLabel(sql, target.type, ownType ?? dialect.typeName(target.type));
  if (ownType) {
    // Only the engine knows the range of a type, or the members of an enum.
    const labels = dialect.inlineTable(
      columnsOf({ label: VARCHAR }),
      classes.map((label) => [label]),
    );
    const refusal = await refusalOf(engine.query(`SELECT ${convert('label')} FROM ${labels} AS labels`));
    if (refusal?.code === 'ENGINE_ERROR') throw damaged(stored, 'the targettype in _PARAMS cannot hold its classes');
    if (refusal) throw refusal;
  }
  return { name, type: VARCHAR, cell: (_, k) => classes[k], convert };
}

function ruleColumn(model: TreeModel): LeafColumn {
  const rules = new Map(leafRules(model));
  return { name: 'RULE', type: VARCHAR, cell: (leaf) => rules.get(leaf) as string };
}

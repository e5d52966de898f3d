import { checkIds, checkNumbersInText } from '../../columns/checks.js';
import { type Output, outputColumn, planOutput, writeQuery } from '../../columns/outputs.js';
import { columnSql, findTable, fromTable } from '../../columns/tables.js';
import type { Engine } from '../../engines/engine.js';
import { type Cell, DOUBLE, VARCHAR } from '../../engines/types.js';
import type { Work } from '../../engines/work.js';
import type { Name, QualifiedName } from '../../sql/names.js';
import { mergeAgreeingLeaves } from '../../tree/prune.js';
import type { TreeNode } from '../../tree/tree.js';
import { columnOrDefault } from '../model-columns.js';
import { findModelOf } from '../stored-model.js';
import { loadTree } from './load.js';
import type { TreeAlgorithm, TreeModel } from './model.js';
import { Router } from './routing.js';

export interface ScoringRequest {
  readonly model: QualifiedName;
  readonly intable: QualifiedName;
  readonly outtable: QualifiedName;
  readonly id?: Name;
  readonly replace: boolean;
  readonly prob?: boolean;
  readonly outtableprob?: QualifiedName;
  readonly var?: boolean;
}

/** Scores a table in the engine, and gives the number of rows. */
export async function scoreTree(work: Work, algorithm: TreeAlgorithm, request: ScoringRequest): Promise<number> {
  const { engine } = work;
  const { dialect } = engine;
  const stored = await findModelOf(engine, request.model, algorithm);
  const table = await findTable(engine, request.intable);
  const rules = { replace: request.replace, reads: [table, ...stored.tables.values()] };
  const output = await planOutput(engine, request.outtable, rules);
  const everyClass =
    request.outtableprob && (await planOutput(engine, request.outtableprob, { ...rules, writes: [output.table] }));
  const model = await loadTree(engine, stored);
  const id = columnOrDefault(table, 'id', request.id, model.idName);
  if (model.classes && !request.prob && !everyClass) mergeAgreeingLeaves(model.root);
  const router = new Router(dialect, model, table);
  await checkIds(engine, table, id);
  await checkNumbersInText(engine, table, [...router.fields.values()], id);

  const routed = router.route(fromTable(dialect, table), { id: columnSql(dialect, id) });
  const labelled = hasTextPredictions(model);
  const predicted = await predictedSql(engine, model);
  const write = (to: Output, figureName: string | undefined, rowsOf: (leaf: TreeNode) => Cell[][]): Promise<number> => {
    const leaves = router.leafTable({ prediction: labelled ? VARCHAR : DOUBLE, figure: DOUBLE }, rowsOf);
    const columns = [outputColumn(dialect, 'ID', 'r.id'), outputColumn(dialect, 'CLASS', 'l.predicted')];
    if (figureName) columns.push(outputColumn(dialect, figureName, 'l.figure'));
    const typedLeaves = `(SELECT grp AS leaf, ${predicted} AS predicted, figure FROM ${leaves} AS leaves)`;
    // ClickHouse joins only keys of one type.
    const sameLeaf = 'CAST(r.grp AS INTEGER) = l.leaf';
    return writeQuery(
      engine,
      to,
      `SELECT ${columns.join(', ')} FROM ${routed} AS r JOIN ${typedLeaves} AS l ON ${sameLeaf}`,
    );
  };

  work.progress('scoring');
  const { classes } = model;
  if (!classes) return write(output, request.var ? 'VAR' : undefined, (leaf) => [[leaf.prediction, leaf.impurity]]);
  const classRow = (leaf: TreeNode, k: number): Cell[] => [classes[k], (leaf.classWeights?.[k] ?? 0) / leaf.weight];
  if (everyClass) await write(everyClass, 'PROB', (leaf) => classes.map((_, k) => classRow(leaf, k)));
  return write(output, request.prob ? 'PROB' : undefined, (leaf) => [classRow(leaf, leaf.prediction)]);
}

/** Classes that are doubles travel as numbers, since not every engine reads them from text exactly. */
function hasTextPredictions({ classes, target }: TreeModel): boolean {
  return classes !== undefined && target.type.name !== DOUBLE.name;
}

/** A class gets the target's own type where this engine has it, and else the portable one. */
async function predictedSql({ dialect, catalog }: Engine, model: TreeModel): Promise<string> {
  if (!hasTextPredictions(model)) return 'prediction';
  const { target, targetType } = model;
  return dialect.fromLabel(
    'prediction',
    target.type,
    (await catalog.resolveType(targetType)) ?? dialect.typeName(target.type),
  );
}

import { EspalierError } from '../../base/errors.js';
import { enforceLimit, LIMITS } from '../../base/limits.js';
import { listOf, shorten } from '../../base/wording.js';
import { checkType } from '../../columns/checks.js';
import { countWhere, numberSql } from '../../columns/expressions.js';
import { canonicalLabel, indexOfClass, labelOrder } from '../../columns/labels.js';
import { outputColumn, planOutput, writeQuery } from '../../columns/outputs.js';
import { showTable } from '../../columns/shown-table.js';
import { findTable, fromTable, requireColumn } from '../../columns/tables.js';
import type { Context, Engine } from '../../engines/engine.js';
import { type DataType, DOUBLE, isNumeric, VARCHAR } from '../../engines/types.js';
import { errorAbout, type QualifiedName } from '../../sql/names.js';
import { valueSql } from '../values.js';
import type { ClassCounts } from './class-measures.js';
import { ACTUAL, type Comparison, findSides, type Pairs, PREDICTED, pairUp } from './pairs.js';

export interface MatrixRequest extends Comparison {
  readonly matrixTable: QualifiedName;
  readonly replace: boolean;
}

interface TypedClass extends ClassCounts {
  /** What its label spells. */
  readonly type: DataType;
}

/** Writes a row for each pair of classes that occurs, and gives their number. */
export async function writeConfusionMatrix(context: Context, request: MatrixRequest): Promise<number> {
  const { engine } = context;
  const sides = await findSides(engine, request);
  const reads = [sides.actual.table, sides.predicted.table];
  const output = await planOutput(engine, request.matrixTable, { replace: request.replace, reads });
  const pairs = await pairUp(context, sides, true);
  await checkClassCount(engine, pairs);
  const columns = Object.entries({ REAL: ACTUAL, PREDICTION: PREDICTED, CNT: 'CAST(count(*) AS BIGINT)' });
  const selected = columns.map(([name, sql]) => outputColumn(engine.dialect, name, sql));
  const both = `${ACTUAL}, ${PREDICTED}`;
  return writeQuery(
    engine,
    output,
    `SELECT ${selected.join(', ')} FROM ${pairs.from} GROUP BY ${both} ORDER BY ${both}`,
  );
}

export async function countsOfPredictions(context: Context, comparison: Comparison): Promise<ClassCounts[]> {
  return countByClass(context, await pairUp(context, await findSides(context.engine, comparison), true), 'count(*)');
}

/** The matrix may be anyone's: cells can be in any order, repeated, or 0. */
export async function countsOfMatrix(context: Context, name: QualifiedName): Promise<TypedClass[]> {
  const { engine } = context;
  const { dialect } = engine;
  const table = await findTable(engine, name);
  const [actual, predicted, count] = ['REAL', 'PREDICTION', 'CNT'].map((column) => requireColumn(table, column));
  for (const column of [actual, predicted, count]) checkType({ column, nominal: column !== count });
  const cells = `(
    SELECT ${valueSql(dialect, actual)} AS ${ACTUAL}, ${valueSql(dialect, predicted)} AS ${PREDICTED}, ${numberSql(dialect, count)} AS espalier_count
    FROM ${fromTable(dialect, table)}) AS cells`;
  const sound = `${ACTUAL} IS NOT NULL AND ${PREDICTED} IS NOT NULL AND espalier_count >= 0 AND espalier_count = floor(espalier_count)`;
  const [[rows, soundRows, total]] = await engine.query(
    `SELECT count(*), ${countWhere(sound)}, sum(espalier_count) FROM ${cells}`,
  );
  const shown = showTable(table);
  if (soundRows !== rows) {
    const rule = 'a REAL, a PREDICTION, and a CNT that is a whole number of at least 0';
    throw errorAbout(
      table.written,
      'INVALID_DATA',
      `Every row of ${shown} needs ${rule}. Correct or remove the others.`,
    );
  }
  if (!total) throw errorAbout(table.written, 'NO_ROWS', `${shown} counts no rows, so there is nothing to measure.`);
  return countByClass(context, { from: `${cells} WHERE espalier_count > 0`, actual, predicted }, 'sum(espalier_count)');
}

/** The index of a class as a user wrote it. */
export function findClass(classes: readonly TypedClass[], written: string): number {
  const labels = classes.map(({ label }) => label);
  if (labels.includes(written)) return labels.indexOf(written);
  const index = classes.findIndex(({ label, type }) => indexOfClass([label], type, written) === 0);
  if (index >= 0) return index;
  throw new EspalierError(
    'INVALID_PARAMETER',
    `class=${shorten(written)}: The matrix has no such class. Use ${listOf(
      labels.map((label) => shorten(label)),
      'or',
    )}.`,
  );
}

async function checkClassCount(engine: Engine, { from }: Pairs): Promise<void> {
  const [counts] = await engine.query(`SELECT count(DISTINCT ${ACTUAL}), count(DISTINCT ${PREDICTED}) FROM ${from}`);
  enforceLimit(
    Math.max(...counts.map(Number)),
    LIMITS.classes,
    'classes',
    'Measure predicted numbers with MSE or MAE.',
  );
}

/** Gives the classes in order. */
async function countByClass(context: Context, pairs: Pairs, countSql: string): Promise<TypedClass[]> {
  const { engine } = context;
  const { dialect } = engine;
  await checkClassCount(engine, pairs);
  const cells = await engine.query(`
    SELECT ${dialect.toLabel(ACTUAL, pairs.actual)}, ${dialect.toLabel(PREDICTED, pairs.predicted)}, ${countSql}
    FROM ${pairs.from} GROUP BY ${ACTUAL}, ${PREDICTED}`);
  const shared = sharedType(pairs.actual.type, pairs.predicted.type);
  const classes = new Map<string, TypedClass>();
  const classOf = (text: unknown, type: DataType): TypedClass => {
    const label = canonicalLabel(String(text), shared ?? type);
    const counts = classes.get(label) ?? { label, type: shared ?? type, actual: 0, predicted: 0, correct: 0 };
    classes.set(label, counts);
    return counts;
  };
  for (const [actualText, predictedText, count] of cells) {
    const [actual, predicted] = [classOf(actualText, pairs.actual.type), classOf(predictedText, pairs.predicted.type)];
    actual.actual += Number(count);
    predicted.predicted += Number(count);
    if (actual === predicted) actual.correct += Number(count);
  }
  const order = labelOrder(shared ?? VARCHAR);
  const sorted = [...classes.values()].sort((a, b) => order(a.label, b.label));
  if (!sorted.some(({ actual, predicted }) => actual > 0 && predicted > 0)) {
    context.notice('No predicted class is among the true classes. Check that both columns spell them alike.');
  }
  return sorted;
}

/** The type in which two columns' classes are compared. Without one, they are compared as text. */
function sharedType(a: DataType, b: DataType): DataType | undefined {
  if (a.kind === b.kind) return a;
  if (!isNumeric(a) || !isNumeric(b)) return undefined;
  return a.kind === 'float' || b.kind === 'float' ? DOUBLE : a;
}

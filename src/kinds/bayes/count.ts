// Counting the rows of each value and class. Both ways give the same counts.
import { type BinLimits, binNumber, binNumberSql } from '../../analysis/discretisation/bins.js';
import { sum } from '../../base/floats.js';
import { type Field, fieldSql, labelSql } from '../../columns/expressions.js';
import { canonicalLabel, labelOrder } from '../../columns/labels.js';
import { type CountedRows, fieldReading, type NominalColumn, readAll } from '../../columns/read.js';
import { CompactSink } from '../../columns/sinks.js';
import type { Context } from '../../engines/engine.js';
import { unstableRows } from '../../engines/scan.js';
import type { Value } from '../../engines/types.js';
import { type BayesInput, type CountBudget, MOST_COUNTS } from './model.js';

export interface BinnedField extends Field {
  readonly limits: BinLimits;
}

type InputTally = Pick<BayesInput, 'labels' | 'counts'>;

interface BayesCounts {
  readonly classes: readonly string[];
  readonly classCounts: readonly number[];
  readonly tallies: readonly InputTally[];
}

export function bytesToCount(inputs: readonly Field[], { count }: CountedRows): number {
  return count * (4 + sum(inputs.map(({ nominal }) => (nominal ? 4 : 8))));
}

export async function countInMemory(
  context: Context,
  rows: CountedRows,
  target: Field,
  fields: readonly BinnedField[],
  spend: CountBudget,
): Promise<BayesCounts> {
  const readings = [target, ...fields].map((field) => fieldReading(context.engine.dialect, field, rows, CompactSink));
  await readAll(context, rows, readings);
  const { ranks: classOf, labels: classes } = readings[0].finish() as NominalColumn;
  if (classOf.includes(-1)) throw unstableRows();
  const classCounts = classes.map(() => 0);
  for (const k of classOf) classCounts[k]++;
  const tallies = fields.map((field, at) => {
    const column = readings[at + 1].finish();
    const { labels, counts, add } = emptyTally(field, 'labels' in column ? column.labels : [], classes, spend);
    if ('ranks' in column) {
      const { ranks } = column;
      for (let row = 0; row < ranks.length; row++) if (ranks[row] >= 0) add(ranks[row], classOf[row], 1);
    } else {
      const { values } = column;
      for (let row = 0; row < values.length; row++) {
        if (Number.isFinite(values[row])) add(binNumber(field.limits, values[row]) - 1, classOf[row], 1);
      }
    }
    return { labels, counts };
  });
  return { classes, classCounts, tallies };
}

export async function countInEngine(
  context: Context,
  rows: CountedRows,
  target: Field,
  fields: readonly BinnedField[],
  spend: CountBudget,
): Promise<BayesCounts> {
  const { engine } = context;
  const { dialect } = engine;
  const countBy = (more: Record<string, string>): Promise<Value[][]> => {
    const columns = { bayes_class: labelSql(dialect, target.column), ...more };
    const groups = Object.keys(columns);
    const stages = groups.map((name) => ({ keep: `${name} IS NOT NULL` }));
    const query = dialect.aggregation({ from: rows.from, columns, stages, groups, aggregates: ['count(*)'] });
    return engine.query(`${query} LIMIT ${MOST_COUNTS + 1}`);
  };
  const ofClasses = await countBy({});
  const { labels: classes, indexOf: classOf } = labelsOf(target, ofClasses, 0);
  const classCounts = classes.map(() => 0);
  for (const [label, count] of ofClasses) classCounts[classOf(label)] += Number(count);

  const tallies: InputTally[] = [];
  for (const field of fields) {
    context.progress('counting', tallies.length / fields.length);
    const sql = fieldSql(dialect, field);
    const found = await countBy({
      bayes_value: field.nominal ? sql : binNumberSql(dialect, sql, field.limits),
    });
    // A list that was cut short may lack most of the values.
    if (found.length > MOST_COUNTS) spend(field.column.name, found.length);
    const values = field.nominal ? labelsOf(field, found, 1) : { labels: [], indexOf: (bin: Value) => Number(bin) - 1 };
    const { labels, counts, add } = emptyTally(field, values.labels, classes, spend);
    for (const [label, value, count] of found) add(values.indexOf(value), classOf(label), Number(count));
    const tally = { labels, counts };
    // Without transactions, rows may have come since the classes were counted.
    if (classCounts.some((rowsOfClass, k) => sum(counts.map((ofValue) => ofValue[k] ?? 0)) > rowsOfClass))
      throw unstableRows();
    tallies.push(tally);
  }
  return { classes, classCounts, tallies };
}

function emptyTally(field: BinnedField, labels: readonly string[], classes: readonly string[], spend: CountBudget) {
  const length = field.nominal ? labels.length : field.limits.length + 1;
  spend(field.column.name, length * classes.length);
  const counts = Array.from({ length }, (): number[] => []);
  const add = (value: number, k: number, rows: number): void => {
    if (counts[value].length === 0) counts[value] = classes.map(() => 0);
    counts[value][k] += rows;
  };
  return { labels, counts, add };
}

/** The labels in one column of a result, in the order of their values. */
function labelsOf({ column: { type } }: Field, rows: readonly Value[][], at: number) {
  const labelOf = (text: Value): string => canonicalLabel(String(text), type);
  const labels = [...new Set(rows.map((row) => labelOf(row[at])))].sort(labelOrder(type));
  const indexes = new Map(labels.map((label, index) => [label, index]));
  const indexOf = (text: Value): number => {
    const index = indexes.get(labelOf(text));
    if (index === undefined) throw unstableRows();
    return index;
  };
  return { labels, indexOf };
}

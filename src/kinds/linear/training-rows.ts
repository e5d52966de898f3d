// The rows that a linear model learns from, and what is known of them before the fit.

import { type ColumnScaling, type Design, UNSCALED } from '../../algorithms/linear/source.js';
import { clamp, scaleFor } from '../../base/floats.js';
import { counted, listOf } from '../../base/wording.js';
import { countWhere, type Field, fieldSql, numberSql } from '../../columns/expressions.js';
import type { LabelledRows } from '../../columns/labelled-rows.js';
import type { RoledField } from '../../columns/roles.js';
import { showTable } from '../../columns/shown-table.js';
import type { Table } from '../../columns/tables.js';
import type { Dialect } from '../../engines/dialect.js';
import type { Context, Engine } from '../../engines/engine.js';
import { aggregateAll, aggregateEach } from '../../engines/queries/totals.js';
import { classIndexSql } from '../../models/nominal-values.js';
import { errorAbout, showIdentifier } from '../../sql/names.js';
import { narrowed } from '../../sql/rewrite.js';
import type { LinearTerm } from './model.js';
import { balanced, inputName, termSql } from './pushdown/formulas.js';
import type { InputWithLevels } from './terms.js';

/** Centres and scales come from this many rows. Whichever they are, their mean is near enough to that of all. */
export const SAMPLE_ROWS = 4096;

export interface CompleteRows extends LabelledRows {
  readonly inputs: readonly RoledField[];
}

/** Rows with no missing value. */
export interface LinearRows extends LabelledRows {
  readonly inputs: readonly InputWithLevels[];
  /** A double: the number, the share of successes, or the index of the class. */
  readonly target: string;
}

export async function completeRows(
  context: Context,
  table: Table,
  rows: LabelledRows,
  fields: readonly Field[],
): Promise<LabelledRows> {
  const { engine } = context;
  const present = fields.map((field) => `${fieldSql(engine.dialect, field)} IS NOT NULL`);
  const isComplete = balanced(present, 'AND');
  const count = Number((await engine.query(`SELECT count(*) FROM ${narrowed(rows.from, [isComplete])}`))[0][0]);
  if (count === rows.count) return rows;
  const counts = await aggregateAll(engine, rows.from, present.map(countWhere));
  noteIncomplete(
    context,
    table,
    fields.filter((_, at) => Number(counts[at]) < rows.count),
    rows.count,
    count,
  );
  return { ...rows, from: narrowed(rows.from, [isComplete]), count, skipped: rows.skipped + rows.count - count };
}

/** Says that only `count` of all the rows have a value in each of `gappy`, and fails if none does. */
export function noteIncomplete(
  { notice }: Context,
  table: Table,
  gappy: readonly Field[],
  all: number,
  count: number,
): void {
  const [name, columns] = [
    showTable(table),
    listOf(
      gappy.map(({ column }) => showIdentifier(column.name)),
      'or',
    ),
  ];
  if (count === 0) {
    throw errorAbout(
      table.written,
      'NO_ROWS',
      `Every row of ${name} lacks a value in ${columns}. Fill them with IMPUTE_DATA, or leave such inputs out.`,
    );
  }
  notice(`Skipped ${counted(all - count, 'row')} of ${name} with a missing ${columns}.`);
}

/** A select list of the inputs as doubles, under the names that `termSql` reads. */
export function inputColumns(dialect: Dialect, inputs: readonly InputWithLevels[]): string[] {
  return inputs.map((input, at) => {
    const value = input.nominal ? classIndexSql(dialect, input, input.labels) : numberSql(dialect, input.column);
    return `${value} AS ${inputName(at)}`;
  });
}

/** Terms that are 0 or 1 stay so, which keeps their sums exact. */
export async function designOf(
  engine: Engine,
  rows: LinearRows,
  terms: readonly LinearTerm[],
  hasIntercept: boolean,
  scalesTarget: boolean,
): Promise<Design> {
  const { dialect } = engine;
  const sample = `(SELECT ${inputColumns(dialect, rows.inputs)}, ${rows.target} AS espalier_y FROM ${rows.from} LIMIT ${SAMPLE_ROWS}) AS s`;
  const continuous = terms.filter(isContinuous);
  const values = [...continuous.map((term) => termSql(dialect, term)), 'espalier_y'];
  const ranges = await aggregateEach(engine, sample, values, (sql) => [
    `min(${sql})`,
    `max(${sql})`,
    `sum(${sql} / ${SAMPLE_ROWS})`,
  ]);
  return designFrom(ranges, rows.count, terms, hasIntercept, scalesTarget);
}

/** `ranges` has, for each continuous term and then the target, the sample's least, its greatest, and its sum over `SAMPLE_ROWS`. */
export function designFrom(
  ranges: readonly (readonly number[])[],
  rowCount: number,
  terms: readonly LinearTerm[],
  hasIntercept: boolean,
  scalesTarget: boolean,
): Design {
  const continuous = terms.filter(isContinuous);
  const scalings = ranges.map(
    ([min, max, sum]): ColumnScaling => ({
      centre: clamp(sum * (SAMPLE_ROWS / Math.min(SAMPLE_ROWS, rowCount)), min, max),
      scale: scaleFor(max - min || Math.abs(max)),
    }),
  );
  return {
    terms: terms.map((factors) => ({ factors, ...(scalings[continuous.indexOf(factors)] ?? UNSCALED) })),
    target: scalesTarget ? scalings[continuous.length] : UNSCALED,
    hasIntercept,
  };
}

export const isContinuous = (term: LinearTerm): boolean => term.some((factor) => 'power' in factor);

// The SQL that measures a row against centres. It does the arithmetic of kmeans/space.ts, in the same order.
import { batches } from '../../base/collections.js';
import type { Field } from '../../columns/expressions.js';
import type { Dialect } from '../../engines/dialect.js';
import type { Layer, NearestSearch } from '../../engines/nearest-search.js';
import { DOUBLE, VARCHAR } from '../../engines/types.js';
import type { Metric, Point } from '../../kmeans/metric.js';
import { Space } from '../../kmeans/space.js';
import { comparesAsNumber, operandSql } from '../model-columns.js';

/** Engines limit how deep an expression nests, so a long sum is a sum of shorter ones. */
const TERMS_PER_SUM = 24;

/** The name, within a search, of an input's number or label in the row. It is NULL when missing. */
export const valueName = (input: number): string => `km_value${input}`;
const scaledName = (axis: number): string => `km_scaled${axis}`;
const whitenedName = (axis: number): string => `km_whitened${axis}`;
const presenceName = (input: number): string => `km_has${input}`;

/**
 * The search among the centres for rows whose inputs are `fields`. With `skipMissing`, a missing input adds nothing
 * to the gap. That is wrong for mahalanobis, whose rows need the metric `restrictedTo` the inputs that they have.
 */
export function centreSearch(
  dialect: Dialect,
  metric: Metric,
  centres: readonly Point[],
  fields: readonly Field[],
  skipMissing = false,
): NearestSearch {
  const space = new Space(metric);
  const { scalings, nominalInputs, whitening, geometry } = space;
  const double = (value: number): string => dialect.double(value);
  const times = (factor: number, sql: string): string => (factor === 1 ? sql : `${sql} * ${double(factor)}`);
  const isNumber = fields.map(comparesAsNumber);
  // Also where nothing is missing, since ClickHouse computes more slowly with a type that allows NULL.
  const filled = (input: number, standIn = 0): string =>
    `coalesce(${valueName(input)}, ${isNumber[input] ? double(standIn) : dialect.text('')})`;

  const values = layerOf(fields, valueName, (field) => operandSql(dialect, field));
  const scaled = layerOf(scalings, scaledName, ({ input, origin, factor }) =>
    flushed(dialect, times(factor, origin === 0 ? filled(input) : `(${filled(input, origin)} - ${double(origin)})`)),
  );
  const whitened = layerOf(whitening ?? [], whitenedName, (row) =>
    flushed(dialect, sumSql(row.map((entry, axis) => times(entry, scaledName(axis))))),
  );
  const presence = layerOf(
    skipMissing ? fields : [],
    presenceName,
    (_, input) => `CASE WHEN ${valueName(input)} IS NULL THEN ${double(0)} ELSE ${double(1)} END`,
  );

  const inputOfAxis = [...scalings.map(({ input }) => input), ...nominalInputs];
  const term = (coordinate: string, axis: number): string => {
    const input = inputOfAxis[axis];
    const present = skipMissing ? `${presenceName(input)} * ` : '';
    if (axis >= geometry.continuous) {
      const penalty = double(metric.axes[input].weight);
      return `${present}CASE WHEN ${filled(input)} = ${coordinate} THEN ${double(0)} ELSE ${penalty} END`;
    }
    const difference = `(${(whitening ? whitenedName : scaledName)(axis)} - ${coordinate})`;
    return geometry.squared ? `${present}${difference} * ${difference}` : `${present}abs${difference}`;
  };
  return {
    layers: [values, scaled, whitened, presence].filter((layer) => Object.keys(layer).length > 0),
    columns: inputOfAxis.map((input, axis) => ({ name: `km_centre${axis}`, type: isNumber[input] ? DOUBLE : VARCHAR })),
    centres: centres.map((centre) => [
      ...space.numbersOf(centre).map((number) => number + FLUSH - FLUSH),
      ...nominalInputs.map((input) => (isNumber[input] ? Number(centre[input]) : centre[input])),
    ]),
    gap: (coordinates) => sumSql(coordinates.map(term)),
  };
}

/** Adding and subtracting this rounds away differences whose square would underflow, which PostgreSQL takes as an error. */
const FLUSH = 2 ** -480;

function flushed(dialect: Dialect, sql: string): string {
  return `${sql} + ${dialect.double(FLUSH)} - ${dialect.double(FLUSH)}`;
}

export function layerOf<Item>(
  items: readonly Item[],
  nameOf: (index: number) => string,
  sqlOf: (item: Item, index: number) => string,
): Layer {
  return Object.fromEntries(items.map((item, index) => [nameOf(index), sqlOf(item, index)]));
}

/** Joins any number of operands with `+`, `AND` or `OR`. */
export function chainSql(operands: readonly string[], operator: string): string {
  if (operands.length <= TERMS_PER_SUM) return `(${operands.join(` ${operator} `)})`;
  const groups = [...batches(operands, TERMS_PER_SUM)].map((group) => chainSql(group, operator));
  return chainSql(groups, operator);
}

function sumSql(terms: readonly string[]): string {
  return chainSql(terms, '+');
}

// The SQL that measures a row against centres. It does the arithmetic of kmeans/space.ts, in the same order.

import type { Metric, Point } from '../../algorithms/kmeans/metric.js';
import { Space } from '../../algorithms/kmeans/space.js';
import type { Field } from '../../columns/expressions.js';
import type { Dialect } from '../../engines/dialect.js';
import { chainSql, type Layer, type NearestSearch, squareSql } from '../../engines/queries/nearest.js';
import { DOUBLE, VARCHAR } from '../../engines/types.js';
import { comparesAsNumber, operandSql } from '../../models/model-columns.js';

/** Adding and subtracting this rounds away differences whose square would underflow, which is an error on PostgreSQL. */
const FLUSH = 2 ** -480;

/** The name, within a search, of an input's number or label in the row. It is NULL when missing. */
export const valueName = (input: number): string => `km_value${input}`;
const scaledName = (axis: number): string => `km_scaled${axis}`;
const whitenedName = (axis: number): string => `km_whitened${axis}`;
const filledName = (input: number): string => `km_filled${input}`;
const presenceName = (input: number): string => `km_has${input}`;

/**
 * The search among the centres for rows whose inputs are `fields`. Those that are `incomplete` may be missing, and then
 * add nothing. Under mahalanobis none may be: such rows need the metric `restrictedTo` the inputs that they have.
 */
export function centreSearch(
  dialect: Dialect,
  metric: Metric,
  centres: readonly Point[],
  fields: readonly Field[],
  incomplete: ReadonlySet<number> = new Set(),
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
    flushed(
      dialect,
      chainSql(
        row.map((entry, axis) => times(entry, scaledName(axis))),
        '+',
      ),
    ),
  );
  const presence = Object.fromEntries(
    [...incomplete].map((input) => [
      presenceName(input),
      `CASE WHEN ${valueName(input)} IS NULL THEN ${double(0)} ELSE ${double(1)} END`,
    ]),
  );

  const nominal = Object.fromEntries(nominalInputs.map((input) => [filledName(input), filled(input)]));

  const axes = [...scalings.map(({ input }) => input), ...nominalInputs].map((input, axis) => ({
    input,
    axis,
    own: axis >= geometry.continuous ? filledName(input) : (whitening ? whitenedName : scaledName)(axis),
    isSquare: axis < geometry.continuous && geometry.squared && !incomplete.has(input),
  }));
  const [squares, others] = [true, false].map((wanted) => axes.filter(({ isSquare }) => isSquare === wanted));
  const ordered = [...squares, ...others];
  const term = ({ input, axis, own }: (typeof axes)[number], coordinate: string): string => {
    const present = incomplete.has(input) ? `${presenceName(input)} * ` : '';
    if (axis >= geometry.continuous) {
      return `${present}CASE WHEN ${own} = ${coordinate} THEN ${double(0)} ELSE ${double(metric.axes[input].weight)} END`;
    }
    return present + (geometry.squared ? squareSql(`${own} - ${coordinate}`) : `abs(${own} - ${coordinate})`);
  };
  return {
    layers: [values, { ...scaled, ...nominal }, whitened, presence].filter((layer) => Object.keys(layer).length > 0),
    columns: ordered.map(({ input }) => ({ name: `km_centre${input}`, type: isNumber[input] ? DOUBLE : VARCHAR })),
    centres: centres.map((centre) => {
      const numbers = space.numbersOf(centre).map((number) => number + FLUSH - FLUSH);
      return ordered.map(
        ({ input, axis }) => numbers[axis] ?? (isNumber[input] ? Number(centre[input]) : centre[input]),
      );
    }),
    squared: squares.map(({ own }) => own),
    otherTerms: (coordinates) => others.map((axis, index) => term(axis, coordinates[index])),
  };
}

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

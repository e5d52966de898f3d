import type { Dialect } from '../dialect.js';
import { type EnsembleSql, SET_BITS, type TreeArrays } from '../queries/ensembles.js';

const numbers = (values: readonly number[], type: string): string => `CAST('{${values}}' AS ${type}[])`;

const array = (items: readonly string[]): string => `(ARRAY[${items.join(', ')}])`;

const highest = (name: string): string => `(SELECT max(_item) FROM unnest(${name}) AS _item)`;

/** OFFSET 0 keeps the planner from pasting an expression into each place that names it. */
const named = (sql: string, name: string): string => `(SELECT ${sql} AS ${name} OFFSET 0) AS ${name}_source`;

/** The planner pastes the arrays in as constants, which are indexed in constant time. */
function leafSums({ left, entry, number, sets, values, sums, levelEnds }: TreeArrays, row: string): string {
  const place = 'CAST(_row[-_entry[_node]] AS INTEGER)';
  const isAbove = 'CAST(_row[_entry[_node]] > _number[_node] AS INTEGER)';
  const isOutside = `1 - ((_sets[CAST(_number[_node] AS INTEGER) + ${place} / ${SET_BITS}] >> (${place} % ${SET_BITS})) & 1)`;
  const side = sets.length > 0 ? `CASE WHEN _entry[_node] < 0 THEN ${isOutside} ELSE ${isAbove} END` : isAbove;
  const roots = `SELECT _root, _root FROM generate_series(1, ${levelEnds[0]}) AS _root`;
  const children = `SELECT _root, _left[_node] + ${side} FROM _walk WHERE _left[_node] > 0`;
  const totals = sums.map(([first, last], at) =>
    values.length > 0
      ? `sum(_values[CAST(_number[_node] AS INTEGER) + ${at}])`
      : `coalesce(sum(_number[_node]) FILTER (WHERE _root BETWEEN ${first} AND ${last}), 0)`,
  );
  const arrays = [
    `${numbers(left, 'INTEGER')} AS _left`,
    `${numbers(entry, 'INTEGER')} AS _entry`,
    `${numbers(number, 'DOUBLE PRECISION')} AS _number`,
    `${numbers(sets, 'INTEGER')} AS _sets`,
    `${numbers(values, 'DOUBLE PRECISION')} AS _values`,
  ];
  const walk = `WITH RECURSIVE _walk (_root, _node) AS (${roots} UNION ALL ${children}) SELECT ${array(totals)} FROM _walk WHERE _left[_node] = 0`;
  return `(SELECT (${walk}) FROM ${named(row, '_row')}, (SELECT ${arrays.join(', ')}) AS _trees)`;
}

export function postgresEnsembles(text: Dialect['text']): EnsembleSql {
  return {
    mostNodes: 1_000_000,
    mostExpressionBytes: 40_000_000,
    array,
    withArray: (items, body) => `(SELECT ${body('_items')} FROM ${named(items, '_items')})`,
    highest,
    placeOfHighest: (name) => `array_position(${name}, ${highest(name)})`,
    exp: (sql) => `exp(${sql})`,
    placeAmong({ sql, isText }, values) {
      const among = isText ? array(values.map(String).map(text)) : numbers(values.map(Number), 'DOUBLE PRECISION');
      return `CAST(coalesce(array_position(${among}, ${sql}), 0) AS DOUBLE PRECISION)`;
    },
    leafSums,
  };
}

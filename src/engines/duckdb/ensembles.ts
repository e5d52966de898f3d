import type { Dialect } from '../dialect.js';
import { type EnsembleSql, SET_BITS, type TreeArrays } from '../queries/ensembles.js';

/** JSON is the quickest way to parse a long list, and reads doubles exactly. */
const numbers = (values: readonly number[], type: string): string => `from_json('[${values}]', '["${type}"]')`;

const list = (items: readonly string[]): string => `[${items.join(', ')}]`;

const withArray: EnsembleSql['withArray'] = (array, body) =>
  `list_transform([${array}], lambda _items: ${body('_items')})[1]`;

/** The arrays are columns of a subquery, since a constant in a lambda is copied for every 2,048 items. */
function leafSums({ left, entry, number, sets, values, sums, levelEnds }: TreeArrays, row: string): string {
  const place = 'CAST(_row[-_entry[_node]] AS INTEGER)';
  const isAbove = 'CAST(_row[_entry[_node]] > _number[_node] AS INTEGER)';
  const isOutside = `1 - ((_sets[CAST(_number[_node] AS INTEGER) + ${place} // ${SET_BITS}] >> (${place} % ${SET_BITS})) & 1)`;
  const setArm = sets.length > 0 ? ` WHEN _entry[_node] < 0 THEN _left[_node] + ${isOutside}` : '';
  const next = `CASE WHEN _left[_node] = 0 THEN _node${setArm} ELSE _left[_node] + ${isAbove} END`;
  let reached = `generate_series(1, ${levelEnds[0]})`;
  for (let level = 1; level < levelEnds.length; level++) reached = `list_transform(${reached}, lambda _node: ${next})`;
  const totals = sums.map(([first, last], at) =>
    values.length > 0
      ? `list_sum(list_transform(_leaves, lambda _start: _values[CAST(_start AS INTEGER) + ${at}]))`
      : `coalesce(list_sum(_leaves[${first}:${last}]), 0)`,
  );
  const arrays = [
    `${numbers(left, 'INTEGER')} AS _left`,
    `${numbers(entry, 'INTEGER')} AS _entry`,
    `${numbers(number, 'DOUBLE')} AS _number`,
    `${numbers(sets, 'INTEGER')} AS _sets`,
    `${numbers(values, 'DOUBLE')} AS _values`,
  ];
  const leaves = `list_transform(${reached}, lambda _node: _number[_node]) AS _leaves`;
  return `(SELECT ${list(totals)} FROM (SELECT ${leaves}, _values FROM (SELECT ${row} AS _row), (SELECT ${arrays.join(', ')})))`;
}

export function duckDbEnsembles(text: Dialect['text']): EnsembleSql {
  return {
    mostNodes: 1_000_000,
    mostExpressionBytes: 40_000_000,
    array: list,
    withArray,
    highest: (name) => `list_max(${name})`,
    placeOfHighest: (name) => `list_position(${name}, list_max(${name}))`,
    exp: (sql) => `exp(${sql})`,
    placeAmong({ sql, isText }, values) {
      const among = isText ? list(values.map(String).map(text)) : numbers(values.map(Number), 'DOUBLE');
      return `CAST(coalesce(list_position(${among}, ${sql}), 0) AS DOUBLE)`;
    },
    leafSums,
  };
}

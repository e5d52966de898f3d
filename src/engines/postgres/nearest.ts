import { selectList } from '../../sql/rewrite.js';
import {
  centreLiterals,
  centreTable,
  GAP,
  GAPS,
  gapColumns,
  gapSql,
  isTied,
  type Layer,
  NEAREST,
  type NearestSql,
  unnestUpTo,
} from '../queries/nearest.js';

export const postgresNearest: NearestSql = {
  spelledOut: (dialect, search) => gapColumns(centreLiterals(dialect, search).map((centre) => gapSql(search, centre))),
  looped(dialect, search): Layer[] {
    const gap = gapSql(
      search,
      search.columns.map(({ name }) => `c.${name}`),
    );
    const gaps = `unnest(${GAPS}) WITH ORDINALITY AS g (gap, place)`;
    return [
      { [GAPS]: `ARRAY(SELECT ${gap} FROM ${centreTable(dialect, search)} ORDER BY c.place)` },
      { [GAP]: `(SELECT min(gap) FROM ${gaps})` },
      { [NEAREST]: `(SELECT CAST(min(place) AS INTEGER) FROM ${gaps} WHERE ${isTied('gap')})` },
    ];
  },
  eachUpTo: unnestUpTo,
  // OFFSET 0 keeps the planner from pasting an expression into each place that names it. Layers stand side by side,
  // since nested ones would soon pass the 1,664 entries that a select list can have.
  select([first, ...layers], { from, selected, clauses = '' }) {
    const joined = layers.map(
      (layer, index) => `, LATERAL (SELECT ${selectList(layer)} OFFSET 0) AS layer${index + 1}`,
    );
    const read = `(SELECT ${selectList(first)} FROM ${from} OFFSET 0) AS layer0`;
    return `SELECT ${selected.join(', ')} FROM ${read}${joined.join('')} ${clauses}`;
  },
  firstLeast: (gaps) =>
    `(SELECT CAST(min(place) AS INTEGER) FROM (SELECT place, ${isTied('gap', 'min(gap) OVER ()')} AS tied FROM unnest(ARRAY[${gaps.join(', ')}]) WITH ORDINALITY AS gaps (gap, place)) AS gaps WHERE tied)`,
};

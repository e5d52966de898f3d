import {
  centreTable,
  GAP,
  GAPS,
  gapColumns,
  isTied,
  type Layer,
  NEAREST,
  type NearestSql,
  selectList,
  unnestUpTo,
} from '../nearest-search.js';

export const duckDbNearest: NearestSql = {
  spelledOut: gapColumns,
  looped(dialect, search): Layer[] {
    const { table, gap } = centreTable(dialect, search);
    return [
      { [GAPS]: `list_transform((SELECT list(c ORDER BY place) FROM ${table}), lambda c: ${gap})` },
      { [GAP]: `list_min(${GAPS})` },
      { [NEAREST]: `list_position(list_transform(${GAPS}, lambda gap: ${isTied('gap')}), true)` },
    ];
  },
  eachUpTo: unnestUpTo,
  select([first, ...layers], { from, selected, clauses = '' }) {
    const rows = layers.reduce(
      (inner, layer) => `SELECT *, ${selectList(layer)} FROM (${inner})`,
      `SELECT ${selectList(first)} FROM ${from}`,
    );
    return `SELECT ${selected.join(', ')} FROM (${rows}) ${clauses}`;
  },
};

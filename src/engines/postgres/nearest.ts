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

/**
 * The planner may cache a layer's results under a key with a column for each mention of an input, which can be more than
 * a row holds. It cannot if the layer also mentions a value that has no hash function.
 */
const UNHASHABLE = 'km_unhashable';

/** Moves each expression that the layer has already into a second layer, to keep the select list short. */
function withoutRepeats(layer: Layer): Layer[] {
  const entries = Object.entries(layer);
  const firstName = new Map(entries.toReversed().map(([name, sql]) => [sql, name]));
  const distinct = Object.fromEntries(entries.filter(([name, sql]) => firstName.get(sql) === name));
  const repeats = entries.flatMap(([name, sql]) => (name in distinct ? [] : [[name, firstName.get(sql)]]));
  return repeats.length > 0 ? [distinct, Object.fromEntries(repeats)] : [layer];
}

export const postgresNearest: NearestSql = {
  mostQuickTerms: 300,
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
  // since nested ones would soon pass the 1,664 entries that a select list can have. With commas between
  // a dozen of them, the planner would try every order of joining.
  select([reading, ...layers], { from, selected, clauses = '' }) {
    const [first, ...repeats] = withoutRepeats(reading);
    const joined = [...repeats, ...layers].map(
      (layer, index) =>
        ` CROSS JOIN LATERAL (SELECT ${selectList(layer)}, ${UNHASHABLE} AS km_uncached OFFSET 0) AS layer${index + 1}`,
    );
    const read = `(SELECT ${selectList(first)}, CAST(NULL AS point) AS ${UNHASHABLE} FROM ${from} OFFSET 0) AS layer0`;
    return `SELECT ${selected.join(', ')} FROM ${read}${joined.join('')} ${clauses}`;
  },
  firstLeast: (gaps) =>
    `(SELECT CAST(min(place) AS INTEGER) FROM (SELECT place, ${isTied('gap', 'min(gap) OVER ()')} AS tied FROM unnest(ARRAY[${gaps.join(', ')}]) WITH ORDINALITY AS gaps (gap, place)) AS gaps WHERE tied)`,
};

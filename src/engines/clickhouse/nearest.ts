import { selectList } from '../../sql/rewrite.js';
import {
  centreLiterals,
  GAP,
  GAPS,
  gapSql,
  isTied,
  type Layer,
  NEAREST,
  type NearestSql,
  nestedSelect,
} from '../queries/nearest.js';
import { array } from './literals.js';

/** A lambda holds a copy of its operands for each centre and each row of a block. */
const CELLS_PER_BLOCK = 2 ** 20;

export const blockSettings = (cellsPerRow: number): string =>
  cellsPerRow > 0 ? `SETTINGS max_block_size = ${Math.ceil(CELLS_PER_BLOCK / cellsPerRow)}` : '';

/**
 * A further array for a lambda, which names what the lambda uses. They are then computed once for the row and not for
 * each item, and old servers know them at all.
 */
const mentioning = (names: readonly string[], count: number): string => `range(${count} + ignore(${names.join(', ')}))`;

const fromArray = (gaps: string, count: number): Layer[] => [
  { [GAPS]: gaps },
  { [GAP]: `arrayReduce('min', ${GAPS})` },
  {
    [NEAREST]: `toInt32(arrayFirstIndex((km_each, km_place) -> ${isTied('km_each')}, ${GAPS}, ${mentioning([GAP], count)}))`,
  },
];

export const clickHouseNearest: NearestSql = {
  spelledOut(dialect, search) {
    const gaps = centreLiterals(dialect, search).map((centre) => gapSql(search, centre));
    return fromArray(`[${gaps.join(', ')}]`, gaps.length);
  },
  looped(_, search) {
    const { columns, centres, layers } = search;
    const names = columns.map(({ name }) => name);
    const arrays = [
      ...names.map((_, axis) => array(centres.map((centre) => centre[axis]))),
      mentioning(layers.flatMap(Object.keys), centres.length),
    ];
    return fromArray(
      `arrayMap((${names.join(', ')}, km_place) -> ${gapSql(search, names)}, ${arrays.join(', ')})`,
      centres.length,
    );
  },
  eachUpTo: (count) => `arrayJoin(range(${count}))`,
  select(layers, query, cellsPerRow) {
    const { from, selected, clauses } = query;
    const settings = blockSettings(cellsPerRow);
    // Rows keep their subqueries, so that the caller's aliases hide no column. Totals are flat, for the shards to run.
    if (!clauses) return nestedSelect(layers, query, settings);
    return `WITH ${layers.map(selectList).join(', ')} SELECT ${selected.join(', ')} FROM ${from} ${clauses} ${settings}`;
  },
  firstLeast(gaps) {
    const all = `[${gaps.map((gap) => `assumeNotNull(${gap})`).join(', ')}]`;
    return `arrayFirstIndex(_gap -> ${isTied('_gap', `arrayReduce('min', ${all})`)}, ${all})`;
  },
};

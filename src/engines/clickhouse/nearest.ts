import {
  centreLiterals,
  GAP,
  GAPS,
  gapSql,
  isTied,
  type Layer,
  NEAREST,
  type NearestSql,
  selectList,
} from '../nearest-search.js';

/** A lambda holds a copy of its operands for each centre and each row of a block. */
const CELLS_PER_BLOCK = 2 ** 20;

const fromArray = (gaps: string): Layer[] => [
  { [GAPS]: gaps },
  { [GAP]: `arrayReduce('min', ${GAPS})` },
  { [NEAREST]: `toInt32(arrayFirstIndex(km_each -> ${isTied('km_each')}, ${GAPS}))` },
];

export const clickHouseNearest: NearestSql = {
  spelledOut(dialect, search) {
    const gaps = centreLiterals(dialect, search).map((centre) => gapSql(search, centre));
    return fromArray(`[${gaps.join(', ')}]`);
  },
  looped(dialect, search) {
    const names = search.columns.map(({ name }) => name);
    const centres = centreLiterals(dialect, search);
    const arrays = names.map((_, axis) => `[${centres.map((centre) => centre[axis]).join(', ')}]`);
    return fromArray(`arrayMap((${names.join(', ')}) -> ${gapSql(search, names)}, ${arrays.join(', ')})`);
  },
  eachUpTo: (count) => `arrayJoin(range(${count}))`,
  // One flat SELECT, so that each shard of a Distributed table aggregates its own rows.
  select(layers, { from, selected, clauses = '' }, cellsPerRow) {
    const settings = cellsPerRow > 0 ? `SETTINGS max_block_size = ${Math.ceil(CELLS_PER_BLOCK / cellsPerRow)}` : '';
    return `WITH ${layers.map(selectList).join(', ')} SELECT ${selected.join(', ')} FROM ${from} ${clauses} ${settings}`;
  },
};

import { GAP, GAPS, isTied, type Layer, NEAREST, type NearestSql, selectList } from '../nearest-search.js';

/** A lambda holds a copy of its operands for each centre and each row of a block. */
const CELLS_PER_BLOCK = 2 ** 20;

const fromArray = (gaps: string): Layer[] => [
  { [GAPS]: gaps },
  { [GAP]: `arrayReduce('min', ${GAPS})` },
  { [NEAREST]: `toInt32(arrayFirstIndex(km_each -> ${isTied('km_each')}, ${GAPS}))` },
];

export const clickHouseNearest: NearestSql = {
  spelledOut: (gaps) => fromArray(`[${gaps.join(', ')}]`),
  looped(dialect, { columns, centres, gap }) {
    const names = columns.map(({ name }) => name);
    const arrays = columns.map((_, axis) => {
      const cells = centres.map(({ [axis]: cell }) =>
        typeof cell === 'number' ? dialect.double(cell) : dialect.text(cell),
      );
      return `[${cells.join(', ')}]`;
    });
    return fromArray(`arrayMap((${names.join(', ')}) -> ${gap(names)}, ${arrays.join(', ')})`);
  },
  eachUpTo: (count) => `arrayJoin(range(${count}))`,
  // One flat SELECT, so that each shard of a Distributed table aggregates its own rows.
  select(layers, { from, selected, clauses = '' }, cellsPerRow) {
    const settings = cellsPerRow > 0 ? `SETTINGS max_block_size = ${Math.ceil(CELLS_PER_BLOCK / cellsPerRow)}` : '';
    return `WITH ${layers.map(selectList).join(', ')} SELECT ${selected.join(', ')} FROM ${from} ${clauses} ${settings}`;
  },
};

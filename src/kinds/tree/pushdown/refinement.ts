import { mostGroups } from '../../../algorithms/tree/levels/plan.js';
import type { BinRange, LevelNode } from '../../../algorithms/tree/levels/source.js';
import { sum } from '../../../base/floats.js';
import type { Needed, Stage } from '../../../engines/queries/aggregation.js';
import type { HistogramRows } from './histograms.js';
import { type TrainingProfile, valueColumns } from './profile.js';
import type { RowsInNodes } from './rows-in-nodes.js';
import { binOf, binSql, gridOver, needsClamping, type UniformBins } from './uniform-bins.js';

/** Nodes whose first histograms had so many `bins`. */
export interface CountedLevel {
  readonly profile: TrainingProfile;
  readonly nodes: readonly LevelNode[];
  readonly bins: number;
  readonly cellsPerInput: number;
  rowsIn(nodes: readonly LevelNode[]): RowsInNodes;
  places(inputs: readonly number[]): string[];
}

/** A range lies within one cell, so a join on the cell discards nearly every row before any range is tested. */
export async function countRanges(
  level: CountedLevel,
  inputs: readonly number[],
  ranges: readonly BinRange[],
  bins: readonly (number | undefined)[],
): Promise<HistogramRows> {
  const { profile, nodes, cellsPerInput } = level;
  const slots = new Map([...new Set(ranges.map(({ node }) => node))].map((node, slot) => [node, slot]));
  const rows = level.rowsIn([...slots.keys()].map((node) => nodes[node]));
  const grids = ranges.map((range, at) => finerGrid(range, bins[at]));
  const entries = ranges.map(({ node, input, low, high }, at) => {
    const first = ((slots.get(node) as number) * inputs.length + inputs.indexOf(input)) * cellsPerInput;
    const cell = first + 1 + binOf(low, profile.inputs[input].nestedBins.grid(level.bins));
    return [cell, at, low, high, grids[at]?.origin ?? 0, grids[at]?.step ?? 0];
  });
  entries.sort(([a], [b]) => a - b);
  // Most nodes have ranges in only one or two inputs.
  const pairs = [...new Set(entries.map(([cell]) => Math.floor(cell / cellsPerInput)))].map(
    (pair) => [Math.floor(pair / inputs.length), pair % inputs.length] as const,
  );
  const item = inputs.map((input, at) => (profile.inputs[input].complete ? `v${at}` : `coalesce(v${at}, 0)`));
  const needed = { key: 'slot', pairs, shortcut: placeFromItem(level, inputs) };
  const clamp = ranges.some(({ low, high }) => needsClamping(low, high));
  const stages: Stage[] = [
    { define: { base: `slot * ${inputs.length * cellsPerInput}` } },
    { spread: { place: level.places(inputs), item }, needed },
    { match: { key: 'base + place', names: ['owner', 'lowest', 'highest', 'origin', 'stride'], rows: entries } },
    { keep: 'item >= lowest AND item <= highest' },
    { define: { bin: `CASE WHEN stride = 0 THEN item ELSE ${binSql('item', 'origin', 'stride', clamp)} END` } },
  ];
  const { keys, sums, extras } = await rows.count({
    columns: valueColumns(profile, inputs),
    stages,
    groups: ['owner', 'bin', ...rows.classGroup],
    aggregates: grids.some(Boolean) ? ['min(item)', 'max(item)'] : [],
    room: sum(ranges.map(({ node, rows }, at) => mostGroups(nodes[node], grids[at] && bins[at], rows))),
  });
  const [owners, binKeys, classes] = keys;
  const [lows = binKeys, highs = binKeys] = extras;
  return { ...sums, owners, keys: binKeys, classes, lows, highs };
}

/** Picking one of many expressions is slow, so it is done once. That takes items that are never missing. */
function placeFromItem({ profile, bins, cellsPerInput }: CountedLevel, inputs: readonly number[]): Needed['shortcut'] {
  const profiled = inputs.map((input) => profile.inputs[input]);
  if (!profiled.every(({ complete }) => complete)) return undefined;
  const grids = profiled.map(({ nestedBins }) => nestedBins.grid(bins));
  const constants = {
    first_cell: grids.map((_, at) => at * cellsPerInput + 1),
    grid_origin: grids.map(({ origin }) => origin),
    grid_step: grids.map(({ step }) => step),
  };
  const clamp = profiled.some(({ low, high }) => needsClamping(low, high));
  return { constants, formulas: { place: `first_cell + ${binSql('item', 'grid_origin', 'grid_step', clamp)}` } };
}

/** Absent when each value gets a bin: either that was asked for, or no grid can tell the range's values apart. */
function finerGrid({ low, high }: BinRange, bins: number | undefined): UniformBins | undefined {
  const grid = bins === undefined ? undefined : gridOver(low, high, bins);
  return grid && binOf(low, grid) < binOf(high, grid) ? grid : undefined;
}

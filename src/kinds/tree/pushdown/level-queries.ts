import { ROWS } from '../../../algorithms/tree/histogram.js';
import { mostGroups } from '../../../algorithms/tree/levels/plan.js';
import type {
  BinRange,
  LevelNode,
  LevelQueries,
  SparseHistogram,
  Splits,
} from '../../../algorithms/tree/levels/source.js';
import { batches, groupBy } from '../../../base/collections.js';
import { sum } from '../../../base/floats.js';
import { canonicalLabel } from '../../../columns/labels.js';
import type { Engine } from '../../../engines/engine.js';
import type { Named, Stage } from '../../../engines/queries/aggregation.js';
import { unstableRows } from '../../../engines/scan.js';
import { type HistogramRows, histogramsFrom } from './histograms.js';
import type { TrainingProfile } from './profile.js';
import { RowsInNodes } from './rows-in-nodes.js';
import { binOf, binSql, gridOver, needsClamping, type UniformBins } from './uniform-bins.js';

/** Keeps a query's select list within what every engine takes. */
const INPUTS_PER_QUERY = 100;

/**
 * Histograms by GROUP BY. Each row is spread into one row for each input, with a `cell` that numbers its node,
 * input and bin, so that one pass serves many nodes and inputs. An input's first cell is for its missing values.
 */
export class SqlLevelQueries implements LevelQueries {
  private readonly cellsPerInput: number;

  constructor(
    private readonly engine: Engine,
    private readonly profile: TrainingProfile,
    private readonly splits: Splits,
    private readonly nodes: readonly LevelNode[],
    private readonly bins: number,
  ) {
    this.cellsPerInput = bins + 2;
  }

  async histograms(wanted: readonly number[]): Promise<SparseHistogram[][]> {
    const { inputs } = this.profile;
    const nodes = wanted.map((node) => this.nodes[node]);
    const rows = this.rowsIn(nodes);
    const histograms = nodes.map((): SparseHistogram[] => []);
    for (const [nominal, alike] of groupBy(inputs.keys(), (input) => inputs[input].field.nominal)) {
      for (const chosen of batches(alike, INPUTS_PER_QUERY)) {
        const groups = await (nominal ? this.countValues(rows, nodes, chosen) : this.countBins(rows, nodes, chosen));
        const sizes = nodes.flatMap(({ summary }) => chosen.map(() => summary.totals[ROWS]));
        for (const [owner, histogram] of histogramsFrom(groups, sizes)) {
          histograms[Math.floor(owner / chosen.length)][chosen[owner % chosen.length]] = histogram;
        }
      }
    }
    return histograms;
  }

  binAround(input: number, value: number): [number, number] {
    const { field, nestedBins } = this.profile.inputs[input];
    if (field.nominal) return [value, value];
    const bin = binOf(value, nestedBins.grid(this.bins));
    return [nestedBins.lowOf(bin, this.bins), nestedBins.topOf(bin, this.bins)];
  }

  async *refine<Wanted extends BinRange>(
    all: readonly Wanted[],
    binsOf: (range: Wanted) => number | undefined,
  ): AsyncIterable<{ range: Wanted; histogram: SparseHistogram }> {
    const byInput = groupBy(all, ({ input }) => input);
    for (const chosen of batches([...byInput.keys()], INPUTS_PER_QUERY)) {
      const ranges = chosen.flatMap((input) => byInput.get(input) as Wanted[]);
      const groups = await this.countRanges(chosen, ranges, ranges.map(binsOf));
      for (const [owner, histogram] of histogramsFrom(
        groups,
        ranges.map(({ rows }) => rows),
      ))
        yield { range: ranges[owner], histogram };
    }
  }

  private rowsIn(nodes: readonly LevelNode[]): RowsInNodes {
    const wanted = nodes.map(({ id, summary }) => ({ id, origin: summary.targetStats?.centre ?? 0 }));
    return new RowsInNodes(this.engine, this.profile, this.splits, wanted);
  }

  /** This is where the time goes, so the class is part of the cell too, and no aggregate finds the values in a bin. */
  private async countBins(
    rows: RowsInNodes,
    nodes: readonly LevelNode[],
    inputs: readonly number[],
  ): Promise<HistogramRows> {
    const { cellsPerInput, bins } = this;
    const { classCount } = rows;
    const cellsPerOwner = cellsPerInput * (classCount ?? 1);
    const base = `slot * ${inputs.length * cellsPerOwner}${classCount ? ` + kind * ${cellsPerInput}` : ''}`;
    const {
      keys: [cells],
      sums,
    } = await rows.count({
      columns: this.valueColumns(inputs),
      stages: [
        { define: { base } },
        { spread: { place: this.places(inputs, cellsPerOwner) } },
        { define: { cell: 'base + place' } },
      ],
      groups: ['cell'],
      aggregates: [],
      room: inputs.length * sum(nodes.map((node) => mostGroups(node, bins))),
    });
    const ownerAt = (row: number): number => Math.floor(cells[row] / cellsPerOwner);
    const binAt = (row: number): number => (cells[row] % cellsPerInput || Number.NaN) - 1;
    const binnings = inputs.map((input) => this.profile.inputs[input].nestedBins);
    return {
      ...sums,
      ownerAt,
      binAt,
      classAt: (row) => Math.floor((cells[row] % cellsPerOwner) / cellsPerInput),
      lowAt: (row) => binnings[ownerAt(row) % inputs.length].lowOf(binAt(row), bins),
      highAt: (row) => binnings[ownerAt(row) % inputs.length].topOf(binAt(row), bins),
    };
  }

  private async countValues(
    rows: RowsInNodes,
    nodes: readonly LevelNode[],
    inputs: readonly number[],
  ): Promise<HistogramRows> {
    const { dialect } = this.engine;
    const profiled = inputs.map((input) => this.profile.inputs[input]);
    const places = inputs.map((_, at) => `${2 * at} + CASE WHEN v${at} IS NULL THEN 0 ELSE 1 END`);
    const { keys, sums, labels } = await rows.count({
      columns: this.valueColumns(inputs),
      stages: [
        { spread: { place: places, label: inputs.map((_, at) => `coalesce(v${at}, ${dialect.text('')})`) } },
        { define: { cell: `slot * ${2 * inputs.length} + place` } },
      ],
      groups: ['cell', 'label', ...rows.classGroup],
      aggregates: [],
      room: sum(nodes.flatMap((node) => profiled.map(({ labels }) => mostGroups(node, labels.length)))),
    });
    const [cells, codes, classes] = keys;
    const ranks = Float64Array.from({ length: sums.length }, (_, row) => {
      if (cells[row] % 2 === 0) return Number.NaN;
      const { field, rankOf } = profiled[Math.floor(cells[row] / 2) % inputs.length];
      const rank = rankOf.get(canonicalLabel(labels[codes[row]], field.column.type));
      if (rank === undefined) throw unstableRows();
      return rank;
    });
    const [binAt, classAt] = [ranks, classes].map(readerOf);
    return { ...sums, ownerAt: (row) => Math.floor(cells[row] / 2), binAt, classAt, lowAt: binAt, highAt: binAt };
  }

  /** A range lies within one cell, so a join on the cell discards nearly every row before any range is tested. */
  private async countRanges(
    inputs: readonly number[],
    ranges: readonly BinRange[],
    bins: readonly (number | undefined)[],
  ): Promise<HistogramRows> {
    const { cellsPerInput } = this;
    const slots = new Map([...new Set(ranges.map(({ node }) => node))].map((node, slot) => [node, slot]));
    const rows = this.rowsIn([...slots.keys()].map((node) => this.nodes[node]));
    const grids = ranges.map((range, at) => finerGrid(range, bins[at]));
    const entries = ranges.map(({ node, input, low, high }, at) => {
      const first = ((slots.get(node) as number) * inputs.length + inputs.indexOf(input)) * cellsPerInput;
      const cell = first + 1 + binOf(low, this.profile.inputs[input].nestedBins.grid(this.bins));
      return [cell, at, low, high, grids[at]?.origin ?? 0, grids[at]?.step ?? 0];
    });
    entries.sort(([a], [b]) => a - b);
    // Most nodes have ranges in only one or two inputs.
    const pairs = [...new Set(entries.map(([cell]) => Math.floor(cell / cellsPerInput)))].map(
      (pair) => [Math.floor(pair / inputs.length), pair % inputs.length] as const,
    );
    const items = inputs.map((input, at) => (this.profile.inputs[input].complete ? `v${at}` : `coalesce(v${at}, 0)`));
    const clamp = ranges.some(({ low, high }) => needsClamping(low, high));
    const stages: Stage[] = [
      { define: { base: `slot * ${inputs.length * cellsPerInput}` } },
      { spread: { place: this.places(inputs, cellsPerInput), item: items }, needed: { key: 'slot', pairs } },
      { match: { key: 'base + place', names: ['owner', 'lowest', 'highest', 'origin', 'stride'], rows: entries } },
      { keep: 'item >= lowest AND item <= highest' },
      { define: { bin: `CASE WHEN stride = 0 THEN item ELSE ${binSql('item', 'origin', 'stride', clamp)} END` } },
    ];
    const { keys, sums, extras } = await rows.count({
      columns: this.valueColumns(inputs),
      stages,
      groups: ['owner', 'bin', ...rows.classGroup],
      aggregates: grids.some(Boolean) ? ['min(item)', 'max(item)'] : [],
      room: sum(ranges.map(({ node, rows }, at) => mostGroups(this.nodes[node], grids[at] && bins[at], rows))),
    });
    const [ownerAt, binAt, classAt] = keys.map(readerOf);
    const [lowAt = binAt, highAt = binAt] = extras.map(readerOf);
    return { ...sums, ownerAt, binAt, classAt, lowAt, highAt };
  }

  /** For each of these continuous inputs, the row's cell within its node. */
  private places(inputs: readonly number[], stride: number): string[] {
    const { double } = this.engine.dialect;
    return inputs.map((input, at) => {
      const { low, high, nestedBins, complete } = this.profile.inputs[input];
      const { origin, step } = nestedBins.grid(this.bins);
      const bin = binSql(`v${at}`, double(origin), double(step), needsClamping(low, high));
      return `${complete ? bin : `coalesce(${bin}, -1)`} + ${at * stride + 1}`;
    });
  }

  private valueColumns(inputs: readonly number[]): Named {
    return Object.fromEntries(inputs.map((input, at) => [`v${at}`, this.profile.inputs[input].sql]));
  }
}

const readerOf =
  (column: ArrayLike<number>) =>
  (row: number): number =>
    column[row];

/** Absent when each value gets a bin: either that was asked for, or no grid can tell the range's values apart. */
function finerGrid({ low, high }: BinRange, bins: number | undefined): UniformBins | undefined {
  const grid = bins === undefined ? undefined : gridOver(low, high, bins);
  return grid && binOf(low, grid) < binOf(high, grid) ? grid : undefined;
}

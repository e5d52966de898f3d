import { mostGroups } from '../../../algorithms/tree/levels/plan.js';
import type {
  BinEnds,
  BinRange,
  LevelNode,
  LevelQueries,
  SparseHistogram,
  Splits,
} from '../../../algorithms/tree/levels/source.js';
import { ROWS } from '../../../algorithms/tree/records.js';
import { batches, groupBy, inStretches } from '../../../base/collections.js';
import { sum } from '../../../base/floats.js';
import { canonicalLabel } from '../../../columns/labels.js';
import type { Engine } from '../../../engines/engine.js';
import { unstableRows } from '../../../engines/scan.js';
import { type HistogramRows, histogramsFrom } from './histograms.js';
import { type TrainingProfile, valueColumns } from './profile.js';
import { type CountedLevel, countRanges } from './refinement.js';
import { RowsInNodes } from './rows-in-nodes.js';
import { binOf, binSql, needsClamping } from './uniform-bins.js';

/** Keeps a query's select list within what every engine takes. */
const INPUTS_PER_QUERY = 100;

/**
 * Histograms by GROUP BY. Each row is spread into one row for each input, with a `cell` that numbers its node,
 * input and bin, so that one pass serves many nodes and inputs. An input's first cell is for its missing values.
 */
export class SqlLevelQueries implements LevelQueries, CountedLevel {
  readonly cellsPerInput: number;

  constructor(
    private readonly engine: Engine,
    readonly profile: TrainingProfile,
    private readonly splits: Splits,
    readonly nodes: readonly LevelNode[],
    readonly bins: number,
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

  binAround(input: number, value: number): BinEnds {
    const { field, nestedBins } = this.profile.inputs[input];
    if (field.nominal) return { low: value, top: value };
    const bin = binOf(value, nestedBins.grid(this.bins));
    return { low: nestedBins.lowOf(bin, this.bins), top: nestedBins.topOf(bin, this.bins) };
  }

  async *refine<Wanted extends BinRange>(
    all: readonly Wanted[],
    binsOf: (range: Wanted) => number | undefined,
  ): AsyncIterable<{ range: Wanted; histogram: SparseHistogram }> {
    const byInput = groupBy(all, ({ input }) => input);
    for (const chosen of batches([...byInput.keys()], INPUTS_PER_QUERY)) {
      const ranges = chosen.flatMap((input) => byInput.get(input) as Wanted[]);
      const groups = await countRanges(this, chosen, ranges, ranges.map(binsOf));
      for (const [owner, histogram] of histogramsFrom(
        groups,
        ranges.map(({ rows }) => rows),
      ))
        yield { range: ranges[owner], histogram };
    }
  }

  rowsIn(nodes: readonly LevelNode[]): RowsInNodes {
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
    const { classCount = 1 } = rows;
    const base = [`slot * ${inputs.length * cellsPerInput * classCount}`, ...rows.classGroup].join(' + ');
    const room = inputs.length * sum(nodes.map((node) => mostGroups(node, bins)));
    const items = inputs.length * sum(nodes.map(({ summary }) => summary.totals[ROWS]));
    const {
      keys: [cells],
      sums,
    } = await rows.count({
      columns: valueColumns(this.profile, inputs),
      stages: [
        { define: { base } },
        { spread: { place: this.places(inputs) }, apart: { groups: room, items } },
        { define: { cell: `base + place * ${classCount}` } },
      ],
      groups: ['cell'],
      aggregates: [],
      room,
    });
    const binnings = inputs.map((input) => this.profile.inputs[input].nestedBins);
    const [owners, keys, classes, lows, highs] = Array.from({ length: 5 }, () => new Float64Array(sums.length));
    inStretches(0, sums.length, (from, to) => {
      for (let row = from; row < to; row++) {
        const place = Math.floor(cells[row] / classCount);
        const owner = Math.floor(place / cellsPerInput);
        const bin = place - owner * cellsPerInput - 1;
        const binning = binnings[owner % binnings.length];
        owners[row] = owner;
        classes[row] = cells[row] - place * classCount;
        keys[row] = bin < 0 ? Number.NaN : bin;
        if (bin < 0) continue;
        lows[row] = binning.lowOf(bin, bins);
        highs[row] = binning.topOf(bin, bins);
      }
    });
    return { ...sums, owners, keys, classes, lows, highs };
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
      columns: valueColumns(this.profile, inputs),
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
    const owners = cells.subarray(0, sums.length).map((cell) => Math.floor(cell / 2));
    return { ...sums, owners, keys: ranks, classes, lows: ranks, highs: ranks };
  }

  /** For each of these continuous inputs, the row's cell within its node. */
  places(inputs: readonly number[]): string[] {
    const { double } = this.engine.dialect;
    return inputs.map((input, at) => {
      const { low, high, nestedBins, complete } = this.profile.inputs[input];
      const { origin, step } = nestedBins.grid(this.bins);
      const bin = binSql(`v${at}`, double(origin), double(step), needsClamping(low, high));
      return `${complete ? bin : `coalesce(${bin}, -1)`} + ${at * this.cellsPerInput + 1}`;
    });
  }
}

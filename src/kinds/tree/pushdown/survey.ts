import { ROWS } from '../../../algorithms/tree/histogram.js';
import { mostGroups } from '../../../algorithms/tree/levels/plan.js';
import type { OpenNode, Splits, Survey, Tally, Window } from '../../../algorithms/tree/levels/source.js';
import { batches, groupBy } from '../../../base/collections.js';
import { sum } from '../../../base/ties.js';
import { canonicalLabel } from '../../../columns/labels.js';
import type { Engine } from '../../../engines/engine.js';
import type { Named, Stage } from '../../../engines/queries/aggregation.js';
import { unstableRows } from '../../../engines/scan.js';
import { binOf, binSql, type Grid, gridOver, needsClamping } from './grid.js';
import { NodeRows } from './node-rows.js';
import type { Profile } from './profile.js';
import { type Groups, talliesFrom } from './tallies.js';

/** Keeps a query's select list within what every engine takes. */
const INPUTS_PER_QUERY = 100;

/**
 * Histograms by GROUP BY. Each row is spread into one row for each input, with a `cell` that numbers its node,
 * input and bin, so that one pass serves many nodes and inputs. An input's first cell is for its missing values.
 */
export class EngineSurvey implements Survey {
  private readonly cellsPerInput: number;

  constructor(
    private readonly engine: Engine,
    private readonly profile: Profile,
    private readonly splits: Splits,
    private readonly nodes: readonly OpenNode[],
    private readonly bins: number,
  ) {
    this.cellsPerInput = bins + 2;
  }

  async histograms(wanted: readonly number[]): Promise<Tally[][]> {
    const { inputs } = this.profile;
    const nodes = wanted.map((node) => this.nodes[node]);
    const rows = this.rowsIn(nodes);
    const tallies = nodes.map((): Tally[] => []);
    for (const [nominal, alike] of groupBy(inputs.keys(), (input) => inputs[input].field.nominal)) {
      for (const chosen of batches(alike, INPUTS_PER_QUERY)) {
        const groups = await (nominal ? this.countValues(rows, nodes, chosen) : this.countBins(rows, nodes, chosen));
        const sizes = nodes.flatMap(({ summary }) => chosen.map(() => summary.totals[ROWS]));
        for (const [owner, tally] of talliesFrom(groups, sizes)) {
          tallies[Math.floor(owner / chosen.length)][chosen[owner % chosen.length]] = tally;
        }
      }
    }
    return tallies;
  }

  binAround(input: number, value: number): [number, number] {
    const { field, ruler } = this.profile.inputs[input];
    if (field.nominal) return [value, value];
    const bin = binOf(value, ruler.grid(this.bins));
    return [ruler.lowOf(bin, this.bins), ruler.topOf(bin, this.bins)];
  }

  async *refine<Wanted extends Window>(
    all: readonly Wanted[],
    binsOf: (window: Wanted) => number | undefined,
  ): AsyncIterable<{ window: Wanted; tally: Tally }> {
    const byInput = groupBy(all, ({ input }) => input);
    for (const chosen of batches([...byInput.keys()], INPUTS_PER_QUERY)) {
      const windows = chosen.flatMap((input) => byInput.get(input) as Wanted[]);
      const groups = await this.countWindows(chosen, windows, windows.map(binsOf));
      for (const [owner, tally] of talliesFrom(
        groups,
        windows.map(({ rows }) => rows),
      ))
        yield { window: windows[owner], tally };
    }
  }

  private rowsIn(nodes: readonly OpenNode[]): NodeRows {
    const wanted = nodes.map(({ id, summary }) => ({ id, origin: summary.spread?.centre ?? 0 }));
    return new NodeRows(this.engine, this.profile, this.splits, wanted);
  }

  /** This is where the time goes, so the class is part of the cell too, and no aggregate finds the values in a bin. */
  private async countBins(rows: NodeRows, nodes: readonly OpenNode[], inputs: readonly number[]): Promise<Groups> {
    const { cellsPerInput, bins } = this;
    const { classCount } = rows;
    const cellsPerOwner = cellsPerInput * (classCount ?? 1);
    const base = `slot * ${inputs.length * cellsPerOwner}${classCount ? ` + kind * ${cellsPerInput}` : ''}`;
    const {
      keys: [cells],
      figures,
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
    const rulers = inputs.map((input) => this.profile.inputs[input].ruler);
    return {
      ...figures,
      ownerAt,
      binAt,
      classAt: (row) => Math.floor((cells[row] % cellsPerOwner) / cellsPerInput),
      lowAt: (row) => rulers[ownerAt(row) % inputs.length].lowOf(binAt(row), bins),
      highAt: (row) => rulers[ownerAt(row) % inputs.length].topOf(binAt(row), bins),
    };
  }

  private async countValues(rows: NodeRows, nodes: readonly OpenNode[], inputs: readonly number[]): Promise<Groups> {
    const { dialect } = this.engine;
    const profiled = inputs.map((input) => this.profile.inputs[input]);
    const places = inputs.map((_, at) => `${2 * at} + CASE WHEN v${at} IS NULL THEN 0 ELSE 1 END`);
    const { keys, figures, labels } = await rows.count({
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
    const ranks = Float64Array.from({ length: figures.length }, (_, row) => {
      if (cells[row] % 2 === 0) return Number.NaN;
      const { field, rankOf } = profiled[Math.floor(cells[row] / 2) % inputs.length];
      const rank = rankOf.get(canonicalLabel(labels[codes[row]], field.column.type));
      if (rank === undefined) throw unstableRows();
      return rank;
    });
    const [binAt, classAt] = [ranks, classes].map(readerOf);
    return { ...figures, ownerAt: (row) => Math.floor(cells[row] / 2), binAt, classAt, lowAt: binAt, highAt: binAt };
  }

  /** A window lies within one cell, so a join on the cell discards nearly every row before any range is tested. */
  private async countWindows(
    inputs: readonly number[],
    windows: readonly Window[],
    bins: readonly (number | undefined)[],
  ): Promise<Groups> {
    const { cellsPerInput } = this;
    const slots = new Map([...new Set(windows.map(({ node }) => node))].map((node, slot) => [node, slot]));
    const rows = this.rowsIn([...slots.keys()].map((node) => this.nodes[node]));
    const grids = windows.map((window, at) => finerGrid(window, bins[at]));
    const entries = windows.map(({ node, input, low, high }, at) => {
      const first = ((slots.get(node) as number) * inputs.length + inputs.indexOf(input)) * cellsPerInput;
      const cell = first + 1 + binOf(low, this.profile.inputs[input].ruler.grid(this.bins));
      return [cell, at, low, high, grids[at]?.origin ?? 0, grids[at]?.step ?? 0];
    });
    entries.sort(([a], [b]) => a - b);
    // Most nodes have windows in only one or two inputs.
    const pairs = [...new Set(entries.map(([cell]) => Math.floor(cell / cellsPerInput)))].map(
      (pair) => [Math.floor(pair / inputs.length), pair % inputs.length] as const,
    );
    const items = inputs.map((input, at) => (this.profile.inputs[input].complete ? `v${at}` : `coalesce(v${at}, 0)`));
    const clamp = windows.some(({ low, high }) => needsClamping(low, high));
    const stages: Stage[] = [
      { define: { base: `slot * ${inputs.length * cellsPerInput}` } },
      { spread: { place: this.places(inputs, cellsPerInput), item: items }, needed: { key: 'slot', pairs } },
      { match: { key: 'base + place', names: ['owner', 'lowest', 'highest', 'origin', 'stride'], rows: entries } },
      { keep: 'item >= lowest AND item <= highest' },
      { define: { bin: `CASE WHEN stride = 0 THEN item ELSE ${binSql('item', 'origin', 'stride', clamp)} END` } },
    ];
    const { keys, figures, extras } = await rows.count({
      columns: this.valueColumns(inputs),
      stages,
      groups: ['owner', 'bin', ...rows.classGroup],
      aggregates: grids.some(Boolean) ? ['min(item)', 'max(item)'] : [],
      room: sum(windows.map(({ node, rows }, at) => mostGroups(this.nodes[node], grids[at] && bins[at], rows))),
    });
    const [ownerAt, binAt, classAt] = keys.map(readerOf);
    const [lowAt = binAt, highAt = binAt] = extras.map(readerOf);
    return { ...figures, ownerAt, binAt, classAt, lowAt, highAt };
  }

  /** For each of these continuous inputs, the row's cell within its node. */
  private places(inputs: readonly number[], stride: number): string[] {
    const { double } = this.engine.dialect;
    return inputs.map((input, at) => {
      const { low, high, ruler, complete } = this.profile.inputs[input];
      const { origin, step } = ruler.grid(this.bins);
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

/** Absent when each value gets a bin: either that was asked for, or no grid can tell the window's values apart. */
function finerGrid({ low, high }: Window, bins: number | undefined): Grid | undefined {
  const grid = bins === undefined ? undefined : gridOver(low, high, bins);
  return grid && binOf(low, grid) < binOf(high, grid) ? grid : undefined;
}

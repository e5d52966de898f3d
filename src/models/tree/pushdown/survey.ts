import { batches, groupBy } from '../../../base/collections.js';
import { sum } from '../../../base/ties.js';
import { fieldSql } from '../../../columns/expressions.js';
import { canonicalLabel } from '../../../columns/labels.js';
import type { Named, Stage } from '../../../engines/aggregation.js';
import type { Engine } from '../../../engines/engine.js';
import { unstableRows } from '../../../engines/scan.js';
import { ROWS } from '../../../tree/histogram.js';
import { mostGroups } from '../../../tree/levels/plan.js';
import type { OpenNode, Survey, Tally, Window } from '../../../tree/levels/source.js';
import { binOf, binSql, type Grid, gridOver, needsClamping } from './grid.js';
import type { Answer, NodeRows, Question } from './node-rows.js';
import type { Profile } from './profile.js';
import { type Groups, talliesOf } from './tallies.js';

/** Keeps a query's select list within what every engine takes. */
const INPUTS_PER_QUERY = 100;

type Counted = Pick<Groups, 'length' | 'counts' | 'weights' | 'targets' | 'classCount'>;
type NodeTally = { node: number; input: number; tally: Tally };

/**
 * Histograms by GROUP BY. Each row is spread into one row for each input, with a `cell` that numbers its node,
 * input and bin, so that one pass serves many nodes and inputs. An input's first cell is for its missing values.
 */
export class EngineSurvey implements Survey {
  private readonly grids: readonly Grid[];
  private readonly cellsPerInput: number;

  constructor(
    private readonly engine: Engine,
    private readonly profile: Profile,
    private readonly ranks: readonly ReadonlyMap<string, number>[],
    private readonly rows: NodeRows,
    private readonly nodes: readonly OpenNode[],
    private readonly bins: number,
  ) {
    this.grids = profile.inputs.map(({ low, high }) => gridOver(low, high, bins));
    this.cellsPerInput = bins + 2;
  }

  async *histograms(): AsyncIterable<NodeTally> {
    const { inputs } = this.profile;
    for (const [nominal, alike] of groupBy(inputs.keys(), (input) => inputs[input].field.nominal)) {
      for (const chosen of batches(alike, INPUTS_PER_QUERY)) {
        const groups = await (nominal ? this.countValues(chosen) : this.countBins(chosen));
        const expected = (owner: number): number => this.nodes[Math.floor(owner / chosen.length)].summary.totals[ROWS];
        for (const { owner, tally } of this.checked(groups, this.nodes.length * chosen.length, expected)) {
          yield { node: Math.floor(owner / chosen.length), input: chosen[owner % chosen.length], tally };
        }
      }
    }
  }

  async *refine<Wanted extends Window>(
    all: readonly Wanted[],
    binsOf: (window: Wanted) => number | undefined,
  ): AsyncIterable<{ window: Wanted; tally: Tally }> {
    const byInput = groupBy(all, ({ input }) => input);
    for (const chosen of batches([...byInput.keys()], INPUTS_PER_QUERY)) {
      const windows = chosen.flatMap((input) => byInput.get(input) as Wanted[]);
      const groups = await this.countWindows(chosen, windows, windows.map(binsOf));
      for (const { owner, tally } of this.checked(groups, windows.length, (owner) => windows[owner].rows)) {
        yield { window: windows[owner], tally };
      }
    }
  }

  private async countBins(inputs: readonly number[]): Promise<Groups> {
    const { cellsPerInput } = this;
    const { counted, keys, extras } = await this.count({
      ...this.spread(inputs),
      groups: ['cell'],
      aggregates: ['min(item)', 'max(item)'],
      room: inputs.length * sum(this.nodes.map((node) => mostGroups(node, this.bins))),
    });
    const [[cells], [lows, highs]] = [keys, extras];
    return {
      ...counted,
      ownerAt: (row) => Math.floor(cells[row] / cellsPerInput),
      binAt: (row) => cells[row] % cellsPerInput || Number.NaN,
      lowAt: (row) => lows[row],
      highAt: (row) => highs[row],
    };
  }

  private async countValues(inputs: readonly number[]): Promise<Groups> {
    const { dialect } = this.engine;
    const profiled = inputs.map((input) => this.profile.inputs[input]);
    const places = inputs.map((_, at) => `${2 * at} + CASE WHEN v${at} IS NULL THEN 0 ELSE 1 END`);
    const { counted, keys, labels } = await this.count({
      columns: this.valueColumns(inputs),
      stages: [
        { spread: { place: places, label: inputs.map((_, at) => `coalesce(v${at}, ${dialect.text('')})`) } },
        { define: { cell: `slot * ${2 * inputs.length} + place` } },
      ],
      groups: ['cell', 'label'],
      aggregates: [],
      room: sum(this.nodes.flatMap((node) => profiled.map(({ labels }) => mostGroups(node, labels.length)))),
    });
    const [cells, codes] = keys;
    const ranks = Float64Array.from({ length: counted.length }, (_, row) => {
      if (cells[row] % 2 === 0) return Number.NaN;
      const at = Math.floor(cells[row] / 2) % inputs.length;
      const rank = this.ranks[inputs[at]].get(canonicalLabel(labels[codes[row]], profiled[at].field.column.type));
      if (rank === undefined) throw unstableRows();
      return rank;
    });
    const rankAt = (row: number): number => ranks[row];
    return { ...counted, ownerAt: (row) => Math.floor(cells[row] / 2), binAt: rankAt, lowAt: rankAt, highAt: rankAt };
  }

  /** A window lies within one cell, so a join on the cell discards nearly every row before any range is tested. */
  private async countWindows(
    inputs: readonly number[],
    windows: readonly Window[],
    bins: readonly (number | undefined)[],
  ): Promise<Groups> {
    const grids = windows.map((window, at) => finerGrid(window, bins[at]));
    const entries = windows.map(({ node, input, low, high }, at) => {
      const cell =
        (node * inputs.length + inputs.indexOf(input)) * this.cellsPerInput + 1 + binOf(low, this.grids[input]);
      return [cell, at, low, high, grids[at]?.origin ?? 0, grids[at]?.step ?? 0];
    });
    const { columns, stages } = this.spread(inputs);
    const clamp = windows.some(({ low, high }) => needsClamping(low, high));
    const names = ['owner', 'lowest', 'highest', 'origin', 'stride'];
    const { counted, keys, extras } = await this.count({
      columns,
      stages: [
        ...stages,
        { match: { key: 'cell', names, rows: entries.sort(([a], [b]) => a - b) } },
        { keep: 'item >= lowest AND item <= highest' },
        { define: { bin: `CASE WHEN stride = 0 THEN item ELSE ${binSql('item', 'origin', 'stride', clamp)} END` } },
      ],
      groups: ['owner', 'bin'],
      aggregates: ['min(item)', 'max(item)'],
      room: sum(windows.map(({ node, rows }, at) => mostGroups(this.nodes[node], grids[at] && bins[at], rows))),
    });
    const [ownerAt, binAt, lowAt, highAt] = [...keys, ...extras].map((column) => (row: number) => column[row]);
    return { ...counted, ownerAt, binAt, lowAt, highAt };
  }

  /** Gives each row's `cell` and `item`, its value, for each of these continuous inputs. */
  private spread(inputs: readonly number[]): { columns: Named; stages: Stage[] } {
    const { double } = this.engine.dialect;
    const places = inputs.map((input, at) => {
      const { low, high } = this.profile.inputs[input];
      const { origin, step } = this.grids[input];
      const bin = binSql(`v${at}`, double(origin), double(step), needsClamping(low, high));
      return `coalesce(${bin}, -1) + ${at * this.cellsPerInput + 1}`;
    });
    return {
      columns: this.valueColumns(inputs),
      stages: [
        { spread: { place: places, item: inputs.map((_, at) => `coalesce(v${at}, 0)`) } },
        { define: { cell: `slot * ${inputs.length * this.cellsPerInput} + place` } },
      ],
    };
  }

  private valueColumns(inputs: readonly number[]): Named {
    const { dialect } = this.engine;
    return Object.fromEntries(
      inputs.map((input, at) => [`v${at}`, fieldSql(dialect, this.profile.inputs[input].field)]),
    );
  }

  /** Asks the question with the target's figures added. `keys` and `extras` are the columns that it names itself. */
  private async count(question: Question): Promise<{
    counted: Counted;
    keys: Answer['columns'];
    extras: Answer['columns'];
    labels: Answer['labels'];
  }> {
    const { rows } = this;
    const { target } = this.profile;
    const classCount = target.field.nominal ? target.labels.length : undefined;
    const weighted = this.profile.rows.weight !== undefined;
    const { length, columns, labels } = await rows.ask({
      ...question,
      groups: classCount ? [...question.groups, 'kind'] : question.groups,
      aggregates: [
        ...(classCount ? [] : [rows.weightedSum('residual')]),
        ...question.aggregates,
        'count(*)',
        ...(weighted ? [rows.weightSql] : []),
      ],
    });
    const keys = columns.slice(0, question.groups.length);
    const [targets, ...figures] = columns.slice(keys.length);
    const [counts, weights = counts] = figures.splice(question.aggregates.length);
    return { counted: { length, counts, weights, targets, classCount }, keys, extras: figures, labels };
  }

  /** Every answer must account for exactly the rows that the earlier ones did. */
  private *checked(
    groups: Groups,
    owners: number,
    rowsOf: (owner: number) => number,
  ): Generator<{ owner: number; tally: Tally }> {
    let seen = 0;
    for (const { owner, rows, tally } of talliesOf(groups)) {
      if (owner !== seen++ || owner >= owners || rows !== rowsOf(owner)) throw unstableRows();
      yield { owner, tally };
    }
    if (seen !== owners) throw unstableRows();
  }
}

/** Absent when each value gets a bin: either that was asked for, or no grid can tell the window's values apart. */
function finerGrid({ low, high }: Window, bins: number | undefined): Grid | undefined {
  const grid = bins === undefined ? undefined : gridOver(low, high, bins);
  return grid && binOf(low, grid) < binOf(high, grid) ? grid : undefined;
}

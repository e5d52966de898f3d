// The sums over one tree's rows that algorithms/ensemble/assembly defines, each as one GROUP BY.
import type { InputChoice } from '../../../algorithms/ensemble/grow.js';
import { type GrowingTree, noiseOf } from '../../../algorithms/ensemble/growing-tree.js';
import {
  BIN_CODE,
  BIN_COUNT,
  BIN_GRADIENTS,
  BIN_HESSIAN,
  CODES,
  NODE_COUNT,
  NODE_GRADIENTS,
  NODE_HESSIAN,
  NODE_NOISE,
  RESIDUAL_BUCKETS,
} from '../../../algorithms/ensemble/records.js';
import type { Engine } from '../../../engines/engine.js';
import type { Aggregation, Named, Stage } from '../../../engines/queries/aggregation.js';
import { asThemselves } from '../../../engines/work-table.js';
import { codeOf, TARGET } from './coded-rows.js';
import { routingOf, splitsOf } from './routes.js';
import { countSql, forEachGroup, twoPartSumSql } from './totals.js';

/** The rows that a tree learns from. With several outputs, a row's hessian is also the gradient of its class. */
export interface TreeRows {
  readonly from: string;
  readonly gradient: string;
  readonly hessian: string;
}

/** By input, the records of a node's bins that have rows, in the order of their codes. */
export type NodeBins = Map<number, number[]>;

/** A query for the rows of some nodes, where `grp` is the place of a row's node in `nodes`. */
interface RoutedQuery extends Pick<Aggregation, 'from' | 'columns' | 'routing' | 'stages'> {
  readonly nodes: readonly number[];
  /** Those of the wanted nodes, ascending. */
  readonly places: readonly number[];
}

export class TreeTotals {
  private readonly outputs: number;

  constructor(
    private readonly engine: Engine,
    readonly tree: GrowingTree,
    private readonly rows: TreeRows,
  ) {
    this.outputs = tree.rules.outputs;
  }

  async sumRoot(): Promise<void> {
    const { engine, tree, outputs } = this;
    const add = (slot: number, sum: number): void => tree.set(0, slot, tree.get(0, slot) + sum);
    const groups = outputs > 1 ? [TARGET] : [];
    const totals = { from: this.rows.from, columns: this.columns(), stages: [], groups, aggregates: this.sums() };
    await forEachGroup(engine, totals, (row) => {
      const [count, hessian, gradient = hessian] = row.subarray(groups.length);
      if (count === 0) return;
      add(NODE_COUNT, count);
      add(NODE_HESSIAN, hessian);
      add(NODE_GRADIENTS + (outputs > 1 ? row[0] : 0), gradient);
    });
  }

  /** A node may get more inputs than it asks for. */
  async countBins(wanted: readonly number[], inputsOf: InputChoice): Promise<Map<number, NodeBins>> {
    const { engine, outputs } = this;
    const inputs = [...new Set(wanted.flatMap(inputsOf))].sort((a, b) => a - b);
    const { nodes, places, stages, ...query } = this.ofNodes(wanted, asThemselves(inputs.map(codeOf)));
    const positions = new Map(inputs.map((input, position) => [input, position]));
    const pairs = places.flatMap((place) =>
      inputsOf(nodes[place])
        .map((input) => [place, positions.get(input) as number] as const)
        .sort((a, b) => a[1] - b[1]),
    );
    const items = inputs.map((input, position) => `${codeOf(input)} + ${position * CODES}`);
    const needed = pairs.length < places.length * inputs.length ? { key: 'grp', pairs } : undefined;
    // Engines group by one number far quicker than by several.
    const bin = `grp * ${engine.dialect.double(inputs.length * CODES)} + item`;
    const cell = outputs > 1 ? `(${bin}) * ${outputs} + ${TARGET}` : bin;
    const totals = {
      ...query,
      stages: [...stages, { spread: { item: items }, needed }, { define: { cell } }],
      groups: ['cell'],
      aggregates: this.sums(),
    };

    const found = new Map(wanted.map((node): [number, NodeBins] => [node, new Map()]));
    const width = BIN_GRADIENTS + outputs;
    let [run, records] = [-1, [] as number[]];
    await forEachGroup(engine, totals, (row) => {
      const output = row[0] % outputs;
      const code = ((row[0] - output) / outputs) % CODES;
      const ownRun = Math.floor(row[0] / (outputs * CODES));
      if (ownRun !== run) {
        [run, records] = [ownRun, []];
        found.get(nodes[Math.floor(run / inputs.length)])?.set(inputs[run % inputs.length], records);
      }
      if (records.length === 0 || records[records.length - width + BIN_CODE] !== code) {
        for (let slot = 0; slot < width; slot++) records.push(slot === BIN_CODE ? code : 0);
      }
      const record = records.length - width;
      records[record + BIN_COUNT] += row[1];
      records[record + BIN_HESSIAN] += row[2];
      records[record + BIN_GRADIENTS + output] = row[row.length - 1];
    });
    return found;
  }

  /** Writes each node's noise into its record. */
  async measureNoise(wanted: readonly number[]): Promise<void> {
    const { engine, tree } = this;
    const { dialect } = engine;
    const { precision } = tree.rules;
    const { nodes, stages, ...query } = this.ofNodes(wanted);
    const perSquare = dialect.double(1 / (4 * precision.sumScale));
    const scatter = `least(${this.squaredDeviation(nodes)} * ${perSquare}, ${dialect.double(precision.sumScale)})`;
    const totals = {
      ...query,
      stages: [...stages, { define: { place: `grp * ${dialect.double(1)}`, scatter } }],
      groups: ['place'],
      aggregates: twoPartSumSql(dialect, 'scatter', precision),
    };
    await forEachGroup(engine, totals, ([place, high, low]) => {
      const node = nodes[place];
      tree.set(
        node,
        NODE_NOISE,
        noiseOf(high, low, tree.get(node, NODE_COUNT), tree.get(node, NODE_HESSIAN), precision),
      );
    });
  }

  /** For each leaf, the hessians by the value of a column of buckets. */
  async countResiduals(bucket: string): Promise<Map<number, Float64Array>> {
    const { engine, tree } = this;
    const leaves = [...tree.left.keys()].filter((node) => tree.left[node] === 0);
    const { nodes, stages, ...query } = this.ofNodes(leaves, asThemselves([bucket]));
    const totals = {
      ...query,
      stages: [...stages, { define: { cell: `grp * ${RESIDUAL_BUCKETS} + ${bucket}` } }],
      groups: ['cell'],
      aggregates: ['sum(hessian)'],
    };
    const found = new Map(leaves.map((leaf) => [leaf, new Float64Array(RESIDUAL_BUCKETS)]));
    await forEachGroup(engine, totals, ([cell, hessian]) => {
      (found.get(nodes[Math.floor(cell / RESIDUAL_BUCKETS)]) as Float64Array)[cell % RESIDUAL_BUCKETS] = hessian;
    });
    return found;
  }

  private squaredDeviation(nodes: readonly number[]): string {
    const { tree, outputs } = this;
    const { dialect } = this.engine;
    const meansOf = (node: number): number[] =>
      Array.from({ length: outputs }, (_, at) => tree.get(node, NODE_GRADIENTS + at) / tree.get(node, NODE_HESSIAN));
    if (outputs === 1) {
      const deviation = `(gradient - ${dialect.elementAt(nodes.flatMap(meansOf), 'grp')} * hessian)`;
      return `(${deviation} * ${deviation})`;
    }
    const factors = nodes.map(meansOf).flatMap((means) => {
      const squaredMeans = means.reduce((sum, mean) => sum + mean * mean, 0);
      return means.map((mean) => 1 + squaredMeans - 2 * mean);
    });
    return `(hessian * hessian * ${dialect.elementAt(factors, `grp * ${outputs} + ${TARGET}`)})`;
  }

  private ofNodes(wanted: readonly number[], more: Named = {}): RoutedQuery {
    const { routing, nodes } = routingOf(splitsOf(this.tree), wanted);
    const isWanted = new Set(wanted);
    const places = [...nodes.keys()].filter((place) => isWanted.has(nodes[place]));
    const takesAll = 2 * places.length - 1 === nodes.length;
    const stages: Stage[] = takesAll
      ? []
      : [{ match: { key: 'grp', names: ['kept'], rows: places.map((place) => [place, 1]) } }];
    return { from: this.rows.from, columns: { ...this.columns(), ...more }, routing, stages, nodes, places };
  }

  private columns(): Named {
    const { gradient, hessian } = this.rows;
    return this.outputs > 1 ? { hessian, [TARGET]: TARGET } : { hessian, gradient };
  }

  private sums(): string[] {
    return [countSql(this.engine.dialect), 'sum(hessian)', ...(this.outputs > 1 ? [] : ['sum(gradient)'])];
  }
}

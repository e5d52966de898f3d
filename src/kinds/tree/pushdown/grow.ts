import {
  type GrowthRules,
  isPrecise,
  type NodeSummary,
  type Scale,
  summaryOfSums,
} from '../../../algorithms/tree/growth.js';
import { growByLevels } from '../../../algorithms/tree/levels/grow.js';
import type { LevelNode, LevelQueries, LevelSource, Splits } from '../../../algorithms/tree/levels/source.js';
import { FIRST_CLASS, ROWS } from '../../../algorithms/tree/records.js';
import type { LabelledRows } from '../../../columns/labelled-rows.js';
import type { Context, Engine } from '../../../engines/engine.js';
import { unstableRows } from '../../../engines/scan.js';
import type { TrainingData } from '../../../models/training-data.js';
import type { LabelledTree } from '../model.js';
import { SqlLevelQueries } from './level-queries.js';
import { profileRows, type TrainingProfile } from './profile.js';
import { RowsInNodes, type WantedNode } from './rows-in-nodes.js';

export async function growInEngine(
  context: Context,
  data: TrainingData,
  rows: LabelledRows,
  rules: GrowthRules,
): Promise<Omit<LabelledTree, 'hasMissing'>> {
  context.progress('profiling');
  const profile = await profileRows(context.engine, data, rows);
  const tree = await growByLevels(new EngineSource(context.engine, profile), rules, context);
  const classes = data.target.nominal ? profile.target.labels : undefined;
  return { ...tree, classes, labels: profile.inputs.map(({ labels }) => labels) };
}

const centreOf = ({ targetStats }: NodeSummary): number => targetStats?.centre ?? 0;

/** The source that leaves the rows in the engine, and fetches only their totals. */
export class EngineSource implements LevelSource {
  readonly scale: Scale;
  readonly valueCounts: readonly (number | undefined)[];
  readonly countsOnly: boolean;

  constructor(
    private readonly engine: Engine,
    private readonly profile: TrainingProfile,
  ) {
    this.scale = profile.scale;
    this.valueCounts = profile.inputs.map(({ field, labels }) => (field.nominal ? labels.length : undefined));
    this.countsOnly = profile.target.field.nominal && !profile.rows.weight;
  }

  async summariseRoot(): Promise<NodeSummary> {
    const { low, high } = this.profile.target;
    const [root] = await this.summarise(new Map(), [{ id: 1n, origin: (low / 2 + high / 2) / this.scale.target }]);
    if (root.totals[ROWS] !== this.profile.rows.count) throw unstableRows();
    return root;
  }

  async summariseChildren(splits: Splits, parents: readonly LevelNode[]): Promise<NodeSummary[]> {
    const children = await this.summarise(
      splits,
      parents.flatMap(({ id, summary }) =>
        [2n * id, 2n * id + 1n].map((child) => ({ id: child, origin: centreOf(summary) })),
      ),
    );
    for (const [at, { summary }] of parents.entries()) {
      const [left, right] = [2 * at, 2 * at + 1].map((child) => children[child].totals[ROWS]);
      if (left * right === 0 || left + right !== summary.totals[ROWS]) throw unstableRows();
    }
    return children;
  }

  queriesFor(splits: Splits, nodes: readonly LevelNode[], bins: number): LevelQueries {
    return new SqlLevelQueries(this.engine, this.profile, splits, nodes, bins);
  }

  private async summarise(splits: Splits, nodes: readonly WantedNode[]): Promise<NodeSummary[]> {
    if (this.profile.target.field.nominal) return this.countClasses(splits, nodes);
    const summaries = await this.measureSpread(splits, nodes);
    const rough = [...nodes.keys()].filter((at) => !isPrecise(summaries[at], nodes[at].origin));
    if (rough.length === 0) return summaries;
    const recentred = rough.map((at) => ({ id: nodes[at].id, origin: centreOf(summaries[at]) }));
    for (const [at, summary] of (await this.measureSpread(splits, recentred)).entries()) summaries[rough[at]] = summary;
    return summaries;
  }

  private async countClasses(splits: Splits, nodes: readonly WantedNode[]): Promise<NodeSummary[]> {
    const classCount = this.profile.target.labels.length;
    const query = {
      columns: {},
      stages: [],
      groups: ['slot', 'kind'],
      aggregates: [],
      room: nodes.length * classCount,
    };
    const { keys, sums } = await new RowsInNodes(this.engine, this.profile, splits, nodes).count(query);
    const [[slots, kinds], { length, counts, weights }] = [keys, sums];
    const summaries = nodes.map(() => ({ totals: new Float64Array(FIRST_CLASS + classCount), weight: 0 }));
    for (let row = 0; row < length; row++) {
      const summary = summaries[slots[row]];
      summary.totals[ROWS] += counts[row];
      summary.totals[FIRST_CLASS + kinds[row]] = weights[row];
      summary.weight += weights[row];
    }
    return summaries;
  }

  private async measureSpread(splits: Splits, nodes: readonly WantedNode[]): Promise<Required<NodeSummary>[]> {
    const rows = new RowsInNodes(this.engine, this.profile, splits, nodes);
    const { length, columns } = await rows.query({
      columns: {},
      stages: [],
      groups: ['slot'],
      aggregates: ['count(*)', rows.weightSql, ...rows.momentsSql, 'min(amount)', 'max(amount)'],
      room: nodes.length,
    });
    if (length !== nodes.length) throw unstableRows();
    return nodes.map(({ origin }, at) => {
      const [, count, weight, offsets, squares, min, max] = columns.map((column) => column[at]);
      return summaryOfSums({ origin, rows: count, weight, offsets, squares, min, max });
    });
  }
}

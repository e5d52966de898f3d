import type { NodeSummary, Scale } from '../../../algorithms/tree/growth.js';
import { FIRST_CLASS, ROWS } from '../../../algorithms/tree/histogram.js';
import type { LevelSource, OpenNode, Splits, Survey } from '../../../algorithms/tree/levels/source.js';
import { isPrecise, summaryOfSums } from '../../../algorithms/tree/spread.js';
import type { Engine } from '../../../engines/engine.js';
import { unstableRows } from '../../../engines/scan.js';
import { NodeRows, type WantedNode } from './node-rows.js';
import type { Profile } from './profile.js';
import { EngineSurvey } from './survey.js';

const centreOf = ({ spread }: NodeSummary): number => spread?.centre ?? 0;

/** The source that leaves the rows in the engine, and fetches only their totals. */
export class EngineSource implements LevelSource {
  readonly scale: Scale;
  readonly valueCounts: readonly (number | undefined)[];
  readonly countsOnly: boolean;

  constructor(
    private readonly engine: Engine,
    private readonly profile: Profile,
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

  async summariseChildren(splits: Splits, parents: readonly OpenNode[]): Promise<NodeSummary[]> {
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

  survey(splits: Splits, nodes: readonly OpenNode[], bins: number): Survey {
    return new EngineSurvey(this.engine, this.profile, splits, nodes, bins);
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
    const question = {
      columns: {},
      stages: [],
      groups: ['slot', 'kind'],
      aggregates: [],
      room: nodes.length * classCount,
    };
    const { keys, figures } = await new NodeRows(this.engine, this.profile, splits, nodes).count(question);
    const [[slots, kinds], { length, counts, weights }] = [keys, figures];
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
    const rows = new NodeRows(this.engine, this.profile, splits, nodes);
    const { length, columns } = await rows.ask({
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

import type { Metric, Point } from '../../algorithms/kmeans/metric.js';
import type { Assignment, ClusterSource, FarRow } from '../../algorithms/kmeans/source.js';
import { groupBy } from '../../base/collections.js';
import { exceeds, sum } from '../../base/floats.js';
import { keySql, labelSql } from '../../columns/expressions.js';
import { canonicalLabel, labelOrder } from '../../columns/labels.js';
import { warnIfNearlyUnique } from '../../columns/read.js';
import { sortKey } from '../../engines/dialect.js';
import type { Context } from '../../engines/engine.js';
import { GAP, NEAREST, type NearestQuery, selectNearest } from '../../engines/queries/nearest.js';
import { unstableRows } from '../../engines/scan.js';
import type { Value } from '../../engines/types.js';
import { comparesAsNumber } from '../../models/model-columns.js';
import { centreSearch, valueName } from './search.js';
import type { TrainingRows } from './training-rows.js';

const COPY = 'km_copy';
const labelName = (input: number): string => `km_label${input}`;

/** Some rows of a cluster: all of them, or those with one label in one nominal input. */
interface ClusterSubtotal {
  readonly cluster: number;
  /** An index among the nominal inputs. */
  readonly nominal: number;
  readonly label: string;
  readonly size: number;
  readonly withinss: number;
  /** For each continuous input, the sum of `value - origin`, or the median where the group is a whole cluster. */
  readonly figures: readonly number[];
}

/** Answers with one aggregate query a round, and one more for medians beside nominal inputs. */
export class PushdownSource implements ClusterSource {
  private readonly continuous: number[];
  private readonly nominal: number[];
  private readonly usesMedians: boolean;

  constructor(
    private readonly context: Context,
    private readonly rows: TrainingRows,
    private readonly metric: Metric,
  ) {
    this.continuous = metric.axes.flatMap(({ nominal }, input) => (nominal ? [] : input));
    this.nominal = metric.axes.flatMap(({ nominal }, input) => (nominal ? input : []));
    this.usesMedians = metric.distance === 'manhattan';
  }

  async assign(centres: readonly Point[]): Promise<Assignment> {
    const all = await this.groups(centres);
    for (const [index, input] of this.nominal.entries()) {
      const labels = new Set(all.filter(({ nominal }) => nominal === index).map(({ label }) => label));
      warnIfNearlyUnique(this.context, this.rows.inputs[input], labels.size, this.rows.count);
    }
    const byCluster = groupBy(all, ({ cluster }) => cluster);
    const groups = centres.map((_, cluster) => byCluster.get(cluster) ?? []);
    // The groups of any one nominal input hold each row once.
    const totalOf = (cluster: number, figure: (group: ClusterSubtotal) => number): number =>
      sum(groups[cluster].filter(({ nominal }) => nominal === 0).map(figure));
    const sizes = centres.map((_, cluster) => totalOf(cluster, ({ size }) => size));
    if (sum(sizes) !== this.rows.count) throw unstableRows();

    const middles = async (): Promise<(Point | undefined)[]> => {
      const medians = this.usesMedians && this.nominal.length > 0 ? await this.medians(centres) : undefined;
      return sizes.map((size, cluster) => {
        if (size === 0) return undefined;
        const point: (number | string)[] = [];
        for (const [index, input] of this.continuous.entries()) {
          const figure = medians?.get(cluster)?.[index] ?? totalOf(cluster, ({ figures }) => figures[index]);
          point[input] = this.usesMedians ? figure : this.metric.axes[input].origin + figure / size;
        }
        for (const [index, input] of this.nominal.entries()) point[input] = this.mode(groups[cluster], index);
        return point;
      });
    };
    return { sizes, middles, withinss: async () => sizes.map((_, at) => totalOf(at, ({ withinss }) => withinss)) };
  }

  async farthest(centres: readonly Point[], limit: number): Promise<FarRow[]> {
    const { engine } = this.context;
    const { inputs, id } = this.rows;
    const selected = [NEAREST, GAP, ...inputs.map((_, input) => valueName(input)), 'km_id'];
    const farthest = this.select(centres, {
      carried: { km_id: sortKey(engine.dialect, keySql(engine.dialect, id), id) },
      selected,
      clauses: `ORDER BY ${GAP} DESC, km_id LIMIT ${limit}`,
    });
    const byId = await engine.query(
      `SELECT ${selected.slice(0, -1).join(', ')} FROM (${farthest}) AS far ORDER BY km_id`,
    );
    const rows = byId.map(([nearest, gap, ...values]) => ({
      cluster: Number(nearest) - 1,
      gap: Number(gap),
      point: values.map((value, input) => (inputs[input].nominal ? String(value) : Number(value))),
    }));
    // Each gap is raised to the largest that it is tied with. The sort is stable, and keeps those in id order.
    const tiers = new Map<number, number>();
    let tier = Number.NaN;
    for (const gap of rows.map((row) => row.gap).sort((a, b) => b - a)) {
      if (tiers.size === 0 || exceeds(tier, gap)) tier = gap;
      tiers.set(gap, tier);
    }
    return rows.sort((a, b) => Number(tiers.get(b.gap)) - Number(tiers.get(a.gap)));
  }

  /** Each row is counted once for every nominal input, so that a single GROUP BY gives the modes of them all. */
  private async groups(centres: readonly Point[]): Promise<ClusterSubtotal[]> {
    const { dialect } = this.context.engine;
    const { continuous, nominal, usesMedians } = this;
    // The search holds a nominal float as a number, which cannot share a column with text.
    const carried: Record<string, string> = {};
    const labels = nominal.map((input, index) => {
      const field = this.rows.inputs[input];
      if (comparesAsNumber(field)) carried[labelName(input)] = labelSql(dialect, field.column);
      return `WHEN ${COPY} = ${index} THEN ${(comparesAsNumber(field) ? labelName : valueName)(input)}`;
    });
    const keys = [NEAREST, ...(nominal.length > 0 ? [COPY, `CASE ${labels.join(' ')} END`] : [])];
    const sums = continuous.map(
      (input) => `sum(${valueName(input)} - ${dialect.double(this.metric.axes[input].origin)})`,
    );
    const figures = usesMedians ? (nominal.length > 0 ? [] : this.medianSql()) : sums;
    const rows = await this.query(centres, {
      carried,
      repeat: nominal.length > 0 ? { times: nominal.length, as: COPY } : undefined,
      selected: [...keys, 'count(*)', `sum(${usesMedians ? `${GAP} * ${GAP}` : GAP})`, ...figures],
      clauses: `GROUP BY ${keys.join(', ')}`,
    });
    return rows.map((row) => {
      const [nearest, copy = 0, label = ''] = row.slice(0, keys.length);
      const [size, withinss, ...totals] = row.slice(keys.length).map(Number);
      return {
        cluster: Number(nearest) - 1,
        nominal: Number(copy),
        label: String(label),
        size,
        withinss,
        figures: totals,
      };
    });
  }

  private mode(groups: readonly ClusterSubtotal[], nominal: number): string {
    const { type } = this.rows.inputs[this.nominal[nominal]].column;
    const compare = labelOrder(type);
    return groups
      .filter((group) => group.nominal === nominal)
      .map(({ label, size }) => ({ label: canonicalLabel(label, type), size }))
      .reduce((best, other) => ((best.size - other.size || compare(other.label, best.label)) < 0 ? other : best)).label;
  }

  private medianSql(): string[] {
    return this.continuous.map((input) => this.context.engine.dialect.median(valueName(input)));
  }

  private async medians(centres: readonly Point[]): Promise<Map<number, number[]>> {
    if (this.continuous.length === 0) return new Map();
    const rows = await this.query(centres, {
      selected: [NEAREST, ...this.medianSql()],
      clauses: `GROUP BY ${NEAREST}`,
    });
    return new Map(rows.map(([nearest, ...medians]) => [Number(nearest) - 1, medians.map(Number)]));
  }

  private select(centres: readonly Point[], query: Omit<NearestQuery, 'from'>): string {
    const { engine } = this.context;
    const { from, inputs } = this.rows;
    return selectNearest(engine.dialect, centreSearch(engine.dialect, this.metric, centres, inputs), {
      from,
      ...query,
    });
  }

  private query(centres: readonly Point[], query: Omit<NearestQuery, 'from'>): Promise<Value[][]> {
    return this.context.engine.query(this.select(centres, query));
  }
}

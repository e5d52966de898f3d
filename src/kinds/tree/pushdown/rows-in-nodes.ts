import type { Splits } from '../../../algorithms/tree/levels/source.js';
import { isReadAsText, numberSql } from '../../../columns/expressions.js';
import { DoubleSink } from '../../../columns/sinks.js';
import type { Engine, LabelSink } from '../../../engines/engine.js';
import type { Aggregation, Named, Stage } from '../../../engines/queries/aggregation.js';
import { nestedCase, type Routing } from '../../../engines/queries/routing.js';
import { DOUBLE } from '../../../engines/types.js';
import { comparesAsNumber, operandSql } from '../../../models/model-columns.js';
import { routingOf } from '../routing.js';
import type { TrainingProfile } from './profile.js';

/** A node whose rows are wanted, and the target value that its residuals are measured from. */
export interface WantedNode {
  readonly id: bigint;
  readonly origin: number;
}

export interface NodeQuery extends Pick<Aggregation, 'columns' | 'stages' | 'groups' | 'aggregates'> {
  /** The most rows that the answer can have. */
  readonly room: number;
}

/** A column for each group and aggregate. The group `label` holds indexes into `labels`. */
export interface NodeQueryResult {
  readonly length: number;
  readonly columns: readonly (Float64Array | Int32Array)[];
  readonly labels: readonly string[];
}

/** The target's totals in each row of an answer. */
export interface TargetTotals {
  readonly length: number;
  readonly counts: ArrayLike<number>;
  readonly weights: ArrayLike<number>;
  /** A regression has these, and classification a `classCount`. */
  readonly residuals?: ArrayLike<number>;
  readonly squares?: ArrayLike<number>;
  readonly classCount?: number;
}

/**
 * The training rows that lie in some nodes, to ask the engine about. A query's stages see the node's index as `slot`,
 * and its scaled `weight` if rows are weighted. They see the class index as `kind`, or the scaled `amount` and its `residual`.
 */
export class RowsInNodes {
  readonly classCount?: number;
  /** What to group by as well, so that classes are counted apart. */
  readonly classGroup: readonly string[];
  private readonly routing: Routing;
  private readonly columns: Named;
  private readonly stages: Stage[];

  constructor(
    private readonly engine: Engine,
    private readonly profile: TrainingProfile,
    splits: Splits,
    nodes: readonly WantedNode[],
  ) {
    const { dialect } = engine;
    const { rows, inputs, target, scale } = profile;
    this.classCount = target.field.nominal ? target.labels.length : undefined;
    this.classGroup = target.field.nominal ? ['kind'] : [];
    const { ids, forks } = pathsTo(nodes);
    const stepOf = new Map(ids.map((id, step) => [id, step]));
    const numbers = new Map(inputs.map(({ field, sql }) => [field, sql]));
    this.routing = routingOf(
      dialect,
      ids.map((id) => (forks.has(id) ? splits.get(id) : undefined)),
      (input) => inputs[input],
      (_, field) => (field.nominal ? operandSql(dialect, field) : (numbers.get(field) as string)),
    );
    const operand = isReadAsText(target.field)
      ? operandSql(dialect, target.field)
      : numberSql(dialect, target.field.column);
    const weight: Named = rows.weight ? { weight: `${rows.weight} / ${dialect.double(scale.weight)}` } : {};
    this.columns = { ...weight, outcome: operand };
    const slots = nodes
      .map(({ id, origin }, slot) => [stepOf.get(id) as number, slot, origin])
      .sort(([a], [b]) => a - b);
    const amount = `outcome / ${dialect.double(scale.target)}`;
    this.stages = [
      forks.size > 0
        ? { match: { key: 'grp', names: ['slot', 'centre'], rows: slots } }
        : { define: { slot: this.asDouble('grp'), centre: dialect.double(nodes[0].origin) } },
      { define: target.field.nominal ? { kind: this.classSql() } : { amount, residual: `${amount} - centre` } },
    ];
  }

  async query({ columns, stages, groups, aggregates, room }: NodeQuery): Promise<NodeQueryResult> {
    const { engine, routing } = this;
    const sql = engine.dialect.aggregation({
      from: this.profile.rows.from,
      routing,
      columns: { ...this.columns, ...columns },
      stages: [...this.stages, ...stages],
      groups,
      aggregates: aggregates.map((aggregate) => this.asDouble(aggregate)),
    });
    const labels: string[] = [];
    const sinks = [...groups, ...aggregates].map((name): LabelSink | DoubleSink =>
      name === 'label' ? { codes: new Int32Array(room), labels } : new DoubleSink(room),
    );
    const length = await engine.scan(sql, sinks, () => {});
    return { length, labels, columns: sinks.map((sink) => ('values' in sink ? sink.values : sink.codes)) };
  }

  /** Asks with the target's figures added. `keys` and `extras` are the groups and aggregates of the query itself. */
  async count(
    query: NodeQuery,
  ): Promise<
    { sums: TargetTotals; keys: NodeQueryResult['columns']; extras: NodeQueryResult['columns'] } & Pick<
      NodeQueryResult,
      'labels'
    >
  > {
    const { classCount } = this;
    const totals = ['count(*)', ...(this.profile.rows.weight ? [this.weightSql] : [])];
    const moments = classCount ? [] : this.momentsSql;
    const { length, columns, labels } = await this.query({
      ...query,
      aggregates: [...query.aggregates, ...moments, ...totals],
    });
    const rest = [...columns];
    const [keys, extras, [residuals, squares]] = [query.groups, query.aggregates, moments].map((names) =>
      rest.splice(0, names.length),
    );
    const [counts, weights = counts] = rest;
    return { sums: { length, counts, weights, residuals, squares, classCount }, keys, extras, labels };
  }

  /** The weighted sums of the residuals and of their squares. */
  get momentsSql(): string[] {
    const weighted = this.profile.rows.weight ? 'weight * residual' : 'residual';
    return [`sum(${weighted})`, `sum(${weighted} * residual)`];
  }

  get weightSql(): string {
    return this.profile.rows.weight ? 'sum(weight)' : 'count(*)';
  }

  private classSql(): string {
    const { field, labels } = this.profile.target;
    const isText = isReadAsText(field) && !comparesAsNumber(field);
    // A chain of forks, each of which sends one class left.
    const steps = labels.slice(0, -1).flatMap((label, k) => {
      const test = {
        among: [isText ? label : Number(field.column.type.kind === 'boolean' ? label === 'true' : label)],
      };
      return [{ operand: 0, test, left: 2 * k + 1, missingLeft: false }, undefined];
    });
    const routing = { steps, operands: [{ sql: 'outcome', isText }] };
    return this.asDouble(nestedCase(this.engine.dialect, routing, (step) => String(step >> 1)));
  }

  private asDouble(sql: string): string {
    return `CAST(${sql} AS ${this.engine.dialect.typeName(DOUBLE)})`;
  }
}

/** The least tree that has the nodes as leaves: its ids in order, and those among them that fork. */
function pathsTo(nodes: readonly WantedNode[]): { ids: bigint[]; forks: Set<bigint> } {
  const forks = new Set<bigint>();
  for (const node of nodes) for (let id = node.id / 2n; id > 0n && !forks.has(id); id /= 2n) forks.add(id);
  const ids = [1n];
  for (const id of ids) if (forks.has(id)) ids.push(2n * id, 2n * id + 1n);
  return { ids, forks };
}

// A probe is a query of ours whose true row count is known. It is built from columns and constants alone.
import { countWhere } from '../../../columns/expressions.js';
import { refusalOf } from '../../../engines/failures.js';
import { aggregateAll } from '../../../engines/queries/totals.js';
import type { StoredTable } from '../../../engines/statistics/index.js';
import type { ColumnCondition, Planner, PlannerSetting } from '../../../engines/statistics/planner.js';
import type { StatisticsContext } from '../catalog/names.js';

/** An estimate that is off by more is wrong. */
export const WORST_QERROR = 3;
/** Where both the estimate and the truth are fewer rows, the error changes no plan. */
export const MATERIAL_ROWS = 30;

export interface Probe {
  readonly sql: string;
  readonly actual: number;
}

/** Somewhere that the planner is wrong, or will be after its next analysis. */
export interface Finding {
  readonly columns: readonly string[];
  readonly text: string;
  readonly probes: readonly Probe[];
  /** The q-error to expect after an analysis, where the planner may happen to be right just now. */
  readonly expected?: number;
  /** What may help, the cheapest first. Each is followed by an analysis, and an empty one is just that. */
  readonly remedies: readonly (readonly PlannerSetting[])[];
}

/** A planner never estimates less than one row. */
export function qError(estimate: number, actual: number): number {
  const [a, b] = [Math.max(estimate, 1), Math.max(actual, 1)];
  return Math.max(a / b, b / a);
}

export class Prober {
  private constructor(
    private readonly stats: StatisticsContext,
    private readonly planner: Planner,
    private readonly from: string,
  ) {}

  static async of(stats: StatisticsContext, planner: Planner, table: StoredTable): Promise<Prober> {
    return new Prober(stats, planner, await stats.tables.rows(table));
  }

  filter(comparisons: readonly ColumnCondition[], actual: number): Probe {
    return { sql: `SELECT 1 FROM ${this.from} WHERE ${this.condition(comparisons)}`, actual };
  }

  grouping(columns: readonly string[], actual: number): Probe {
    return { sql: `SELECT 1 FROM ${this.from} GROUP BY ${columns.map(this.stats.engine.dialect.identifier)}`, actual };
  }

  /** Counts them all in one scan. */
  async counted(filters: readonly (readonly ColumnCondition[])[]): Promise<Probe[]> {
    const counts = await aggregateAll(
      this.stats.engine,
      this.from,
      filters.map((filter) => countWhere(this.condition(filter))),
    );
    return filters.map((filter, at) => this.filter(filter, Number(counts[at])));
  }

  /** A user's constant may be one that the column's own type cannot hold. */
  async canAsk(filter: readonly ColumnCondition[]): Promise<boolean> {
    return !(await refusalOf(this.stats.engine.atomically(() => this.estimates([this.filter(filter, 0)]))));
  }

  async estimates(probes: readonly Probe[]): Promise<number[]> {
    const estimates: number[] = [];
    for (const { sql } of probes) estimates.push(await this.planner.explainer.estimate(sql));
    return estimates;
  }

  async errors(probes: readonly Probe[]): Promise<number[]> {
    return (await this.estimates(probes)).map((estimate, at) => qError(estimate, probes[at].actual));
  }

  /** By how much the planner underestimates the worst of them. */
  async shortfall(probes: readonly Probe[]): Promise<number> {
    return Math.max(1, ...(await this.estimates(probes)).map((estimate, at) => probes[at].actual / estimate));
  }

  private condition(comparisons: readonly ColumnCondition[]): string {
    const { dialect } = this.stats.engine;
    const parts = comparisons.map(
      ({ column, operator, value }) =>
        `${dialect.identifier(column)} ${operator}${value === undefined ? '' : ` ${dialect.text(value)}`}`,
    );
    return parts.join(' AND ');
  }
}

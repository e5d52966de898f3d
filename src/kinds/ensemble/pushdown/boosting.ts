// Boosting on a work table, which holds each row's scores and what the loss makes of them.
import {
  type BoostingRules,
  type BoostingSource,
  boost,
  type GrownEnsemble,
  type SumsByRole,
} from '../../../algorithms/ensemble/boosting.js';
import type { InputChoice } from '../../../algorithms/ensemble/grow.js';
import type { GrowingTree } from '../../../algorithms/ensemble/growing-tree.js';
import type { EnsembleKernel } from '../../../algorithms/ensemble/kernel.js';
import { RESIDUAL_EDGES, scoreCount } from '../../../algorithms/ensemble/objectives.js';
import { KEY_RANGE } from '../../../algorithms/ensemble/records.js';
import type { KeyRange, RowDraw } from '../../../algorithms/ensemble/sampling.js';
import type { Task } from '../../../base/task.js';
import type { Named } from '../../../engines/queries/aggregation.js';
import type { UpdatableTable } from '../../../engines/work-table.js';
import { narrowed } from '../../../sql/rewrite.js';
import { type CodedRows, drawSql, KEY, TARGET } from './coded-rows.js';
import { Formulas } from './formulas.js';
import { rowLoss } from './losses.js';
import { type NodeRouting, routingOf, splitsOf } from './routes.js';
import { searchKernel, TotalsSearch } from './search.js';
import { sumLosses } from './totals.js';
import { TreeTotals } from './tree-totals.js';

const scoreOf = (output: number): string => `score${output}`;
const gradientOf = (output: number): string => `gradient${output}`;
const hessianOf = (output: number): string => `hessian${output}`;
const LOSS = 'row_loss';
const BUCKET = 'residual_bucket';

export function boostInEngine(task: Task, rows: CodedRows, rules: BoostingRules): Promise<GrownEnsemble> {
  const kernel = searchKernel(rules);
  const outputs = [...Array(scoreCount(rules.objective)).keys()];
  const figures = [scoreOf, gradientOf, hessianOf].flatMap((name) => outputs.map(name));
  figures.push(LOSS, ...(rules.objective.name === 'quantile' ? [BUCKET] : []));
  const tables: UpdatableTable[] = [];
  return boost(
    rules,
    async (heldOut, slot) => {
      tables[slot] ??= await (slot === 0 ? rows.load(figures) : rows.copy(tables[0].from, figures));
      return new RunningScores(rows, tables[slot], kernel, rules, heldOut);
    },
    (phase, fraction) => task.progress(phase, fraction),
  );
}

/** One fit. Rows are routed afresh for each query, so the table changes only once for each tree. */
class RunningScores implements BoostingSource {
  /** What the table's scores stand for. Until the first update they may be those of an earlier fit. */
  private scores: string[];
  private output = 0;
  private growing?: TotalsSearch;
  /** The latest tree, which joins the scores with the next update. */
  private unadded?: NodeRouting & { readonly output: number; readonly values: Float64Array };

  constructor(
    private readonly rows: CodedRows,
    private readonly table: UpdatableTable,
    private readonly kernel: EnsembleKernel,
    private readonly rules: BoostingRules,
    private readonly heldOut: KeyRange,
  ) {
    this.scores = Array(scoreCount(rules.objective)).fill(rows.engine.dialect.double(0));
  }

  weigh(): Promise<SumsByRole> {
    return this.sumByRole(this.rows.weight);
  }

  async evaluate(): Promise<SumsByRole> {
    await this.update(true);
    return this.sumByRole(LOSS);
  }

  async start(tree: GrowingTree, output: number, draw: RowDraw, limit: number): Promise<void> {
    // The trees of one round all learn from the gradients at its start.
    if (this.unadded) await this.update(false);
    const conditions = [
      ...(this.heldOut.size > 0 ? [`NOT ${this.isHeldOut()}`] : []),
      ...(limit < KEY_RANGE ? [`${drawSql(draw)} < ${limit}`] : []),
    ];
    const taken = {
      from: narrowed(this.table.from, conditions),
      gradient: gradientOf(output),
      hessian: hessianOf(output),
    };
    this.output = output;
    this.growing = new TotalsSearch(this.kernel, new TreeTotals(this.rows.engine, tree, taken), true);
    await this.growing.totals.sumRoot();
  }

  search(_tree: GrowingTree, nodes: readonly number[], inputsOf: InputChoice): Promise<void> {
    return (this.growing as TotalsSearch).search(nodes, inputsOf);
  }

  divide(): void {}

  residuals(): Promise<Map<number, Float64Array>> {
    return (this.growing as TotalsSearch).totals.countResiduals(BUCKET);
  }

  add(tree: GrowingTree, values: Float64Array): void {
    this.unadded = { ...routingOf(splitsOf(tree)), output: this.output, values };
    this.growing = undefined;
  }

  private async update(withLoss: boolean): Promise<void> {
    const { unadded } = this;
    const sql = new Formulas(this.rows.engine.dialect);
    const results: Record<string, string> = {};
    const scores = this.scores.map((stored, output) => {
      const leaves = unadded?.output === output && unadded.nodes.map((node) => unadded.values[node]);
      if (!leaves && stored === scoreOf(output)) return stored;
      results[scoreOf(output)] = sql.name(leaves ? `${stored} + ${sql.dialect.elementAt(leaves, 'grp')}` : stored);
      return results[scoreOf(output)];
    });
    if (this.rules.objective.name === 'quantile') results[BUCKET] = bucketSql(sql, scores[0]);
    if (withLoss) Object.assign(results, this.lossColumns(sql, scores));
    await this.table.update({ layers: sql.layers, results }, unadded?.routing);
    this.scores = scores.map((_, output) => scoreOf(output));
    this.unadded = undefined;
  }

  private lossColumns(sql: Formulas, scores: readonly string[]): Named {
    const { weight } = this.rows;
    const { objective, precision } = this.rules;
    const { residuals, curvatures, loss } = rowLoss(sql, objective, scores);
    const rounded = (value: string, scale: number): string =>
      `floor(${value} * ${weight} * ${sql.double(scale)} + ${sql.double(0.5)})`;
    const pairs = residuals.flatMap((residual, output) => [
      [gradientOf(output), rounded(residual, precision.gradientScale)],
      [hessianOf(output), `greatest(${rounded(curvatures[output], precision.hessianScale)}, ${sql.double(1)})`],
    ]);
    return { ...Object.fromEntries(pairs), [LOSS]: `${loss} * ${weight}` };
  }

  private async sumByRole(loss: string): Promise<SumsByRole> {
    const { engine } = this.rows;
    const ofHeldOut = `CASE WHEN ${this.isHeldOut()} THEN ${loss} ELSE ${engine.dialect.double(0)} END`;
    const losses = this.heldOut.size > 0 ? [loss, ofHeldOut] : [loss];
    const [all, heldOut = [0, 0] as const] = await sumLosses(engine, this.table.from, losses, this.rules.precision);
    return { training: [all[0] - heldOut[0], all[1] - heldOut[1]], heldOut };
  }

  private isHeldOut(): string {
    const { from, size } = this.heldOut;
    return `(${KEY} >= ${from} AND ${KEY} < ${from + size})`;
  }
}

function bucketSql(sql: Formulas, score: string): string {
  const place = sql.rank(sql.name(`abs(${TARGET} - ${score})`), '>=', RESIDUAL_EDGES);
  const side = `CASE WHEN ${TARGET} < ${score} THEN ${sql.double(-1)} ELSE ${sql.double(1)} END`;
  return `${RESIDUAL_EDGES.length} + ${side} * ${place}`;
}

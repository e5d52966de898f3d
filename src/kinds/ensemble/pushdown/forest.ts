// A forest on a work table. Its rows never change, as each query works out how often the tree draws them.
import type { GrownEnsemble } from '../../../algorithms/ensemble/boosting.js';
import type { EnsembleTree } from '../../../algorithms/ensemble/ensemble.js';
import {
  ForestBuilder,
  type ForestRules,
  type ForestSource,
  growForestTree,
  LEAST_PROBABILITY,
  meanLoss,
  outOfBagLimit,
} from '../../../algorithms/ensemble/forest.js';
import type { InputChoice } from '../../../algorithms/ensemble/grow.js';
import type { GrowingTree } from '../../../algorithms/ensemble/growing-tree.js';
import type { EnsembleKernel } from '../../../algorithms/ensemble/kernel.js';
import type { RowDraw } from '../../../algorithms/ensemble/sampling.js';
import type { Task } from '../../../base/task.js';
import type { UpdatableTable } from '../../../engines/work-table.js';
import { type CodedRows, drawSql, KEY, TARGET } from './coded-rows.js';
import { Formulas } from './formulas.js';
import { routingOf } from './routes.js';
import { searchKernel, TotalsSearch } from './search.js';
import { sumLosses } from './totals.js';
import { TreeTotals } from './tree-totals.js';

const [VOTES, VOTE_SUM, LOSS] = ['vote_count', 'vote_sum', 'row_loss'];

export async function forestInEngine(task: Task, rows: CodedRows, rules: ForestRules): Promise<GrownEnsemble> {
  const table = await rows.load([]);
  const judged = await rows.copy(`${table.from} WHERE ${KEY} < ${outOfBagLimit(rows.count)}`, [VOTES, VOTE_SUM, LOSS]);
  const kernel = searchKernel(rules);
  const forest = new ForestBuilder(rules);
  for (let number = 0; number < rules.trees; number++) {
    task.progress('growing', number / rules.trees);
    const sample = new BootstrapSample(rows, table, kernel);
    const grown = await growForestTree(rules, sample, number);
    await addVotes(rows, judged, rules, grown.tree, sample.isDrawn);
    const [loss, weight] = await sumLosses(
      rows.engine,
      `${judged.from} WHERE ${VOTES} > 0`,
      [LOSS, rows.weight],
      rules.precision,
    );
    forest.add(grown, meanLoss(loss, weight, rules.precision));
  }
  return forest.result();
}

/** The rows of one tree, with the figures that the kernel's `bootstrap` gives them. */
class BootstrapSample implements ForestSource {
  /** A condition on a row, once the tree has started. */
  isDrawn = '';
  private growing?: TotalsSearch;

  constructor(
    private readonly rows: CodedRows,
    private readonly table: UpdatableTable,
    private readonly kernel: EnsembleKernel,
  ) {}

  start(tree: GrowingTree, rowDraw: RowDraw, limits: readonly number[]): Promise<void> {
    const { engine, weight } = this.rows;
    const { double } = engine.dialect;
    const { gradientScale, hessianScale } = tree.rules.precision;
    const draw = drawSql(rowDraw);
    const arms = limits.slice(1).map((limit, at) => `WHEN ${draw} < ${limit} THEN ${at + 1}`);
    const times = `CASE ${arms.join(' ')} ELSE ${limits.length} END`;
    const hessian = `greatest(floor(${weight} * ${double(hessianScale)} + ${double(0.5)}), ${double(1)})`;
    const gradient = `floor(${hessian} * ${TARGET} * ${double(gradientScale / hessianScale)} + ${double(0.5)})`;
    this.isDrawn = `${draw} >= ${limits[0]}`;
    const totals = new TreeTotals(engine, tree, {
      from: `${this.table.from} WHERE ${this.isDrawn}`,
      gradient: `${times} * ${gradient}`,
      hessian: `${times} * ${hessian}`,
    });
    this.growing = new TotalsSearch(this.kernel, totals, false);
    return totals.sumRoot();
  }

  search(_tree: GrowingTree, nodes: readonly number[], inputsOf: InputChoice): Promise<void> {
    return (this.growing as TotalsSearch).search(nodes, inputsOf);
  }

  divide(): void {}
}

/** What `OutOfBagLoss` does in memory: the rows that the tree did not draw get its vote, and their loss anew. */
function addVotes(
  { engine, weight }: CodedRows,
  judged: UpdatableTable,
  { outputs, classifies }: ForestRules,
  tree: EnsembleTree,
  isDrawn: string,
): Promise<void> {
  const sql = new Formulas(engine.dialect);
  const { double } = sql;
  const { routing, nodes } = routingOf(tree);
  const values = nodes.flatMap((node) => [...tree.values.subarray(node * outputs, (node + 1) * outputs)]);
  const value = sql.name(engine.dialect.elementAt(values, outputs > 1 ? `grp * ${outputs} + ${TARGET}` : 'grp'));
  const vote =
    classifies && outputs === 1 ? `CASE WHEN ${TARGET} = 0 THEN ${double(1)} - ${value} ELSE ${value} END` : value;
  const sum = sql.name(`CASE WHEN ${isDrawn} THEN ${VOTE_SUM} ELSE ${VOTE_SUM} + ${vote} END`);
  const votes = sql.name(`CASE WHEN ${isDrawn} THEN ${VOTES} ELSE ${VOTES} + 1 END`);
  const mean = `${sum} / greatest(${votes}, ${double(1)})`;
  const loss = classifies
    ? `(-${sql.log(`greatest(${mean}, ${double(LEAST_PROBABILITY)})`)})`
    : `(${TARGET} - ${mean}) * (${TARGET} - ${mean})`;
  const results = { [VOTES]: votes, [VOTE_SUM]: sum, [LOSS]: `${loss} * ${weight}` };
  return judged.update({ layers: sql.layers, results }, routing);
}

// How a tree does on a table with known targets. The engine scores the rows, and only counts come back.
import { checkNumbersInText } from '../../columns/checks.js';
import { fieldSql } from '../../columns/expressions.js';
import { canonicalLabel } from '../../columns/labels.js';
import type { Context } from '../../engines/engine.js';
import type { Aggregation } from '../../engines/queries/aggregation.js';
import type { Value } from '../../engines/types.js';
import type { TreeModel } from '../../kinds/tree/model.js';
import { Router } from '../../kinds/tree/routing.js';
import type { Validation } from '../../kinds/tree/validation.js';

/** The plot's cells, across the predictions and up the residuals. */
export const GRID = { across: 90, up: 49 };

export interface Confusion {
  readonly actual: string;
  readonly predicted: string;
  readonly count: number;
}

export interface Residuals {
  readonly count: number;
  readonly meanSquare: number;
  readonly meanAbsolute: number;
  /** Of the actual values. */
  readonly variance: number;
  readonly predictions: readonly [low: number, high: number];
  /** No residual is further from zero. */
  readonly reach: number;
  readonly cells: readonly (readonly [across: number, up: number, count: number])[];
}

type Question = Pick<Aggregation, 'stages' | 'groups' | 'aggregates'>;

async function routed(
  { engine }: Context,
  model: TreeModel,
  { table, target, rows }: Validation,
): Promise<{ router: Router; ask: (question: Question) => Promise<Value[][]> }> {
  const router = new Router(engine.dialect, model, table);
  await checkNumbersInText(engine, table, [...router.fields.values()]);
  const source = { from: rows.from, routing: router.routing, columns: { outcome: fieldSql(engine.dialect, target) } };
  return { router, ask: (question) => engine.query(engine.dialect.aggregation({ ...source, ...question })) };
}

/** A pair of classes may occur more than once. */
export async function confusionsOf(context: Context, model: TreeModel, test: Validation): Promise<Confusion[]> {
  const { router, ask } = await routed(context, model, test);
  const rows = await ask({ stages: [], groups: ['grp', 'outcome'], aggregates: ['count(*)'] });
  return rows.map(([leaf, label, count]) => ({
    actual: canonicalLabel(String(label), test.target.column.type),
    predicted: String(model.classes?.[router.nodes[Number(leaf)].prediction]),
    count: Number(count),
  }));
}

export async function residualsOf(context: Context, model: TreeModel, test: Validation): Promise<Residuals> {
  const { double } = context.engine.dialect;
  const { router, ask } = await routed(context, model, test);
  const leaves = router.nodes.flatMap(({ branch, prediction }, index) => (branch ? [] : [[index, prediction]]));
  const stages = [
    { match: { key: 'grp', names: ['prediction'], rows: leaves } },
    { define: { miss: 'outcome - prediction', centred: `outcome - ${double(model.root.prediction)}` } },
  ];
  const moments = ['miss * miss', 'abs(miss)', 'centred', 'centred * centred'].map((sql) => `avg(${sql})`);
  const [totals] = await ask({
    stages,
    groups: [],
    aggregates: ['count(*)', ...moments, 'max(abs(miss))', 'min(prediction)', 'max(prediction)'],
  });
  const [count, meanSquare, meanAbsolute, offset, squares, furthest, least, most] = totals.map(Number);
  const reach = furthest * 1.05 || 1;
  const margin = (most - least) * 0.03 || reach;
  const [low, high] = [least - margin, most + margin];
  const cell = {
    across: `floor((prediction - ${double(low)}) / ${double((high - low) / GRID.across)})`,
    up: `floor((miss + ${double(reach)}) / ${double((2 * reach) / GRID.up)})`,
  };
  const cells = await ask({
    stages: [...stages, { define: cell }],
    groups: ['across', 'up'],
    aggregates: ['count(*)'],
  });
  return {
    count,
    meanSquare,
    meanAbsolute,
    variance: squares - offset * offset,
    predictions: [low, high],
    reach,
    cells: cells.map(([across, up, rows]) => [Number(across), Number(up), Number(rows)]),
  };
}

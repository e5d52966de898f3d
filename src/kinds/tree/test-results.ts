// How a tree does on a table with known targets. The engine scores the rows, and only counts come back.
import type { Element } from '../../base/markup.js';
import { checkNumbersInText } from '../../columns/checks.js';
import { fieldSql } from '../../columns/expressions.js';
import { canonicalLabel } from '../../columns/labels.js';
import type { Context } from '../../engines/engine.js';
import type { Aggregation } from '../../engines/queries/aggregation.js';
import type { Value } from '../../engines/types.js';
import { type Confusion, confusionSection } from '../../models/report/confusion-matrix.js';
import { GRID, type Residuals, residualSection } from '../../models/report/residual-plot.js';
import { prepareValidation, type Validation } from '../../models/training-data.js';
import type { Name, QualifiedName } from '../../sql/names.js';
import type { TreeModel } from './model.js';
import { Router } from './routing.js';

type LeafAggregation = Pick<Aggregation, 'stages' | 'groups' | 'aggregates'>;

/** The report's section on a test table. */
export async function testSection(
  context: Context,
  model: TreeModel,
  valtable: QualifiedName,
  target?: Name,
): Promise<Element> {
  const test = await prepareValidation(context, { valtable, target }, model);
  context.progress('testing');
  return model.classes
    ? confusionSection(test.table.name, model.classes, await confusionsOf(context, model, test))
    : residualSection(test.table.name, await residualsOf(context, model, test));
}

async function routed(
  { engine }: Context,
  model: TreeModel,
  { table, target, rows }: Validation,
): Promise<{ router: Router; ask: (aggregation: LeafAggregation) => Promise<Value[][]> }> {
  const router = new Router(engine.dialect, model, table);
  await checkNumbersInText(engine, table, [...router.fields.values()]);
  const source = { from: rows.from, routing: router.routing, columns: { outcome: fieldSql(engine.dialect, target) } };
  return { router, ask: (aggregation) => engine.query(engine.dialect.aggregation({ ...source, ...aggregation })) };
}

/** A pair of classes may occur more than once. */
async function confusionsOf(context: Context, model: TreeModel, test: Validation): Promise<Confusion[]> {
  const { router, ask } = await routed(context, model, test);
  const rows = await ask({ stages: [], groups: ['grp', 'outcome'], aggregates: ['count(*)'] });
  return rows.map(([leaf, label, count]) => ({
    actual: canonicalLabel(String(label), test.target.column.type),
    predicted: String(model.classes?.[router.nodes[Number(leaf)].prediction]),
    count: Number(count),
  }));
}

async function residualsOf(context: Context, model: TreeModel, test: Validation): Promise<Residuals> {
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

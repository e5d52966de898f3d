import { EspalierError } from '../../base/errors.js';
import type { Element } from '../../base/markup.js';
import type { Context } from '../../engines/engine.js';
import type { TreeModel } from '../../kinds/tree/model.js';
import { prepareValidation } from '../../kinds/tree/validation.js';
import type { Name, QualifiedName } from '../../sql/names.js';
import { loadAnyModel } from '../any-model.js';
import { readModelTable, type StoredModel } from '../stored-model.js';
import { confusionSection } from './confusion-matrix.js';
import { kmeansReport } from './kmeans-report.js';
import { residualSection } from './residual-plot.js';
import { confusionsOf, residualsOf } from './test-results.js';
import { treeReport } from './tree-report.js';

export interface ReportRequest {
  readonly testtable?: QualifiedName;
  readonly target?: Name;
}

/** One HTML page that needs no other file and no network. */
export async function modelAsReport(
  context: Context,
  stored: StoredModel,
  { testtable, target }: ReportRequest,
): Promise<string> {
  const { engine } = context;
  if (target && !testtable)
    throw new EspalierError('MISSING_PARAMETER', 'target names a column of the test table. Give that table too.');
  const model = await loadAnyModel(engine, stored);
  if ('root' in model)
    return treeReport(stored.name, model, testtable && (await testSection(context, model, testtable, target)));
  if (testtable)
    throw new EspalierError('WRONG_MODEL_KIND', 'K-means has no target to test against. Leave the test table out.');
  const keptValues = stored.tables.has('DISCRETE_STATISTICS');
  if (!keptValues && model.inputs.some(({ nominal }) => nominal)) {
    context.notice('Train with statistics=values to see how common each nominal value is in its cluster and overall.');
  }
  return kmeansReport(stored.name, model, {
    columns: await readModelTable(engine, stored, 'COLUMN_STATISTICS'),
    values: keptValues ? await readModelTable(engine, stored, 'DISCRETE_STATISTICS') : [],
  });
}

async function testSection(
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

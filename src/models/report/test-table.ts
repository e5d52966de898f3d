// What the report of any model with a target says about a test table.
import { EspalierError } from '../../base/errors.js';
import type { Element } from '../../base/markup.js';
import { counted, withCommas } from '../../base/wording.js';
import { findTable, sameTable, type Table } from '../../columns/tables.js';
import type { Context } from '../../engines/engine.js';
import { parseQualifiedName } from '../../sql/names.js';
import type { ReportRequest } from '../kind.js';
import type { ModelSource } from '../model-tables.js';
import type { SupervisedModel } from '../target.js';
import { prepareValidation, type Validation } from '../training-data.js';
import { type Confusion, classPerformance, confusionSection } from './confusion-matrix.js';
import { type Performance, performanceHeadline } from './headline.js';
import { type Residuals, residualSection } from './residual-plot.js';

/** What a kind of model supplies. A classifier is asked for confusions, and any other for residuals. */
export interface ModelTester {
  readonly onTrainingRows: Performance;
  confusions(test: Validation): Promise<Confusion[]>;
  residuals(test: Validation): Promise<Residuals>;
}

/** Without a test table, the headline is measured on the training rows and there is no section. */
export async function judge(
  context: Context,
  model: SupervisedModel,
  { testtable, target }: ReportRequest,
  { params }: ModelSource,
  tester: ModelTester,
): Promise<{ headline: Element; sections: Element[] }> {
  const { onTrainingRows } = tester;
  if (!testtable) {
    const rows = params.has('weights') ? 'the weighted training rows' : 'the training rows';
    const caution = 'The model has seen these rows, and may do worse on new ones. A test table gives a fair measure.';
    return { headline: performanceHeadline(onTrainingRows, rows, { caution }), sections: [] };
  }
  const test = await prepareValidation(context, { valtable: testtable, target }, model);
  const { table, rows } = test;
  const caution = await cautionAbout(context, table, params);
  if (caution) context.notice(caution);
  const skipped =
    rows.skipped > 0
      ? ` Skipped ${withCommas(rows.skipped)} of its ${counted(rows.count + rows.skipped, 'row')} for a missing ${test.target.column.name}.`
      : '';
  const about = `Tested on ${counted(rows.count, 'row')} of ${table.name}.${skipped}`;
  const headlineOf = (performance: Performance): Element =>
    performanceHeadline(performance, 'the test rows', { about, caution });

  context.progress('testing');
  if ('guess' in onTrainingRows) {
    const confusions = await tester.confusions(test);
    return {
      headline: headlineOf(classPerformance(confusions, onTrainingRows.guess)),
      sections: [confusionSection(table.name, model.classes ?? [], confusions)],
    };
  }
  const residuals = await tester.residuals(test);
  return {
    headline: headlineOf({ error: Math.sqrt(residuals.meanSquare), guessError: Math.sqrt(residuals.guessMeanSquare) }),
    sections: [residualSection(table.name, residuals)],
  };
}

const SEEN_TABLES = { intable: 'the training table', valtable: 'the table that the model was tuned on' };

async function cautionAbout(
  context: Context,
  table: Table,
  params: ModelSource['params'],
): Promise<string | undefined> {
  for (const [key, role] of Object.entries(SEEN_TABLES)) {
    const name = params.get(key);
    if (name !== undefined && (await isNameOf(context, name, table))) {
      return `The test table ${table.name} is ${role}, so these figures flatter the model. Test it on rows that it has not seen.`;
    }
  }
  return undefined;
}

/** The recorded name may lead nowhere: its table was dropped, or the model comes from another database. */
async function isNameOf({ engine }: Context, recorded: string, table: Table): Promise<boolean> {
  try {
    return sameTable(await findTable(engine, parseQualifiedName(recorded)), table);
  } catch (error) {
    if (error instanceof EspalierError && !['CANCELLED', 'ENGINE_ERROR'].includes(error.code)) return false;
    throw error;
  }
}

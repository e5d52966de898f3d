// What the report of any model with a target says about a test table.

import { EspalierError } from '../../base/errors.js';
import type { Element } from '../../base/markup.js';
import { counted, withCommas } from '../../base/wording.js';
import { findTable, sameTable, type Table } from '../../columns/tables.js';
import type { Context } from '../../engines/engine.js';
import { parseQualifiedName } from '../../sql/names.js';
import { ClassTally, tallied } from '../judging/tallies.js';
import { TestRows } from '../judging/test-rows.js';
import type { BatchScorer, ReportRequest, RowExplainer } from '../kind.js';
import type { ModelSource } from '../model-tables.js';
import type { SupervisedModel } from '../target.js';
import { prepareValidation } from '../training-data.js';
import { classPerformance, confusionSection } from './confusion-matrix.js';
import { contributionSections } from './contributions.js';
import { curveSections } from './curves.js';
import { type Performance, performanceHeadline } from './headline.js';
import { residualSection, residualsOf } from './residual-plot.js';

/** What a kind of model supplies. */
export interface ModelTester {
  readonly scorer: BatchScorer;
  explainer?(classIndex?: number): RowExplainer;
  /** The commonest class, or the mean, of the training rows. */
  readonly guess: string | number;
  /** The headline when there is no test table. */
  untested(): Element;
}

export function trainingHeadline(performance: Performance, { params }: ModelSource): Element {
  const rows = params.has('weights') ? 'the weighted training rows' : 'the training rows';
  return performanceHeadline(performance, rows, { caution: SEEN_ROWS });
}

export const SEEN_ROWS =
  'The model has seen these rows, and may do worse on new ones. A test table gives a fair measure.';

export async function judge(
  context: Context,
  model: SupervisedModel,
  { testtable, target }: ReportRequest,
  { params }: ModelSource,
  tester: ModelTester,
): Promise<{ headline: Element; sections: Element[]; tested?: TestRows }> {
  if (!testtable) return { headline: tester.untested(), sections: [] };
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
  const tested = new TestRows(context, model, tester.scorer, test);
  const { classes } = model;
  const explainer = tester.explainer?.(classes && classes.length - 1);
  const explained = async (): Promise<Element[]> =>
    explainer ? contributionSections(context, explainer, tested, classes?.at(-1)) : [];
  if (!classes) {
    const residuals = await residualsOf(tested, Number(tester.guess));
    return {
      headline: headlineOf(residuals),
      sections: [residualSection(table.name, residuals), ...(await explained())],
      tested,
    };
  }
  const guess = String(tester.guess);
  const positive = { index: await classOfInterest(tested, classes), isNamed: false };
  const tally = await tallied(tested, new ClassTally(classes.length, positive));
  const confusions = tally.confusions.flatMap((counts, actual) =>
    classes.flatMap((predicted, k) =>
      counts[k] > 0 ? { actual: tested.classes[actual], predicted, count: counts[k] } : [],
    ),
  );
  return {
    headline: headlineOf(classPerformance(confusions, guess)),
    sections: [
      confusionSection(table.name, classes, confusions),
      ...curveSections(classes[positive.index], tally),
      ...(await explained()),
    ],
    tested,
  };
}

/** The greater of two classes, as in EVALUATE. Of more, the rarest in the test table. */
async function classOfInterest(tested: TestRows, classes: readonly string[]): Promise<number> {
  if (classes.length <= 2) return classes.length - 1;
  const rows = classes.map(() => 0);
  await tested.scan(({ count, actual }) => {
    for (const k of actual?.subarray(0, count) ?? []) if (k < rows.length) rows[k]++;
  });
  return Math.max(0, rows.indexOf(Math.min(...rows.filter((count) => count > 0))));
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

import { planOutput, writeRows } from '../../../src/columns/outputs.js';
import { findTable } from '../../../src/columns/tables.js';
import { dialectFor, ENGINE_NAMES } from '../../../src/engines/registry.js';
import { VARCHAR } from '../../../src/engines/types.js';
import { modelAsJson } from '../../../src/models/exchange/export-json.js';
import type { ModelStore } from '../../../src/models/kind.js';
import { asciiPage } from '../../../src/models/report/ascii-page.js';
import { findReadableModel, type ReadableModel } from '../../../src/models/stored-model.js';
import { type Arguments, choice, column, table } from '../../../src/routine/parameter.js';
import { defineRoutine } from '../../../src/routine/routine.js';
import type { QualifiedName } from '../../../src/sql/names.js';
import { positiveKeys, replace, storedModel } from '../keys.js';
import { importModel } from './import-model.js';

const documentKeys = {
  model: storedModel,
  outtable: table('A table to write the result to as well.'),
  replace,
};

/** What every export does: it writes a model as one text, which it returns under `column` and may store. */
async function exportDocument<Name extends string>(
  store: ModelStore,
  { model, outtable, replace, reads }: Arguments<typeof documentKeys> & { readonly reads?: QualifiedName },
  column: Name,
  write: (stored: ReadableModel) => Promise<string>,
): Promise<Record<Name, string>> {
  const { engine } = store;
  const stored = await findReadableModel(store, model);
  const inputs = [...stored.tables.values(), ...(reads ? [await findTable(engine, reads)] : [])];
  const output = outtable && (await planOutput(engine, outtable, { replace, reads: inputs }));
  const text = await write(stored);
  if (output) await writeRows(engine, output, { columns: [{ name: column, type: VARCHAR }], rows: [[text]] });
  return { [column]: text } as Record<Name, string>;
}

const exportReport = defineRoutine({
  name: 'EXPORT_REPORT',
  summary: 'Gives a page of HTML that shows a model to people, and works offline.',
  example: 'model=churn, testtable=holdout',
  parameters: {
    ...documentKeys,
    testtable: table('A table with known targets, for a confusion matrix or a residual plot.'),
    target: column("The target column of testtable. The default is the model's."),
  },
  result: { row: { HTML: VARCHAR } },
  run: (args, context) =>
    exportDocument(context, { ...args, reads: args.testtable }, 'HTML', async (stored) => {
      const { modelAsReport } = await import('../../../src/models/report/report.js');
      const html = await modelAsReport(context, stored, args);
      return (await context.engine.catalog.hasNarrowEncoding?.()) ? asciiPage(html) : html;
    }),
});

const exportSql = defineRoutine({
  name: 'EXPORT_SQL',
  summary: "Gives a model as one SQL expression, which scores a row without Espalier or the model's tables.",
  example: 'model=churn, dialect=postgres',
  parameters: {
    ...documentKeys,
    dialect: choice('The engine that will run it. The default is this one.', ENGINE_NAMES, { postgresql: 'postgres' }),
    ...positiveKeys('A class whose probability to give in place of the prediction, unless there is a threshold.'),
  },
  result: { row: { SQL: VARCHAR } },
  run: (args, context) =>
    exportDocument(context, args, 'SQL', async (stored) => {
      const { modelAsSql } = await import('../../../src/models/exchange/sql.js');
      return modelAsSql(context, await dialectFor(context.engine, args.dialect), stored, args);
    }),
});

const exportPmml = defineRoutine({
  name: 'EXPORT_PMML',
  summary: 'Gives a model as a PMML 4.4 document.',
  example: 'model=churn, outtable=churn_pmml',
  parameters: documentKeys,
  result: { row: { PMML: VARCHAR } },
  run: (args, context) =>
    exportDocument(context, args, 'PMML', async (stored) => {
      const { modelAsPmml } = await import('../../../src/models/exchange/pmml.js');
      return modelAsPmml(stored);
    }),
});

const exportLightgbm = defineRoutine({
  name: 'EXPORT_LIGHTGBM',
  summary: 'Gives a tree, a forest or a boosted model as the text that LightGBM loads.',
  example: 'model=churn, outtable=churn_lightgbm',
  parameters: documentKeys,
  result: { row: { LIGHTGBM: VARCHAR } },
  run: (args, context) =>
    exportDocument(context, args, 'LIGHTGBM', async (stored) => {
      const { modelAsLightgbm } = await import('../../../src/models/exchange/lightgbm/index.js');
      return modelAsLightgbm(context, stored);
    }),
});

const exportModel = defineRoutine({
  name: 'EXPORT_MODEL',
  summary: 'Gives a whole model as versioned JSON, which IMPORT_MODEL reads on any engine.',
  example: 'model=churn, outtable=churn_json',
  parameters: documentKeys,
  result: { row: { JSON: VARCHAR } },
  run: (args, context) => exportDocument(context, args, 'JSON', (stored) => modelAsJson(context.engine, stored)),
});

export const exportRoutines = [exportReport, exportSql, exportPmml, exportLightgbm, exportModel, importModel] as const;

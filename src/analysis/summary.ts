import { checkNumbersInText } from '../columns/checks.js';
import type { ColumnMention } from '../columns/incolumn.js';
import { writeRows } from '../columns/outputs.js';
import { findTable } from '../columns/tables.js';
import type { Context } from '../engines/engine.js';
import { type Cell, columnsOf } from '../engines/types.js';
import type { QualifiedName } from '../sql/names.js';
import { chooseFields } from './chosen-columns.js';
import { figure, profileFields } from './profile.js';
import { planSummary, SUMMARY_LAYOUTS, type Suffix } from './summary-tables.js';
import { commonestValue } from './values.js';

export interface SummaryRequest {
  readonly intable: QualifiedName;
  readonly outtable: QualifiedName;
  readonly incolumn?: readonly ColumnMention[];
  readonly replace: boolean;
}

/** Writes a summary's three tables, and gives the number of columns that it covers. */
export async function summarise(context: Context, request: SummaryRequest): Promise<number> {
  const { engine } = context;
  const table = await findTable(engine, request.intable);
  const fields = chooseFields(context, table, request.incolumn);
  const outputs = await planSummary(engine, request.outtable, request.replace, table);
  await checkNumbersInText(engine, table, fields);

  const profiles = await profileFields(context, table, fields);
  const entries: Record<Suffix, Record<string, Cell>[]> = { '': [], _NUM: [], _CHAR: [] };
  for (const [index, field] of fields.entries()) {
    context.progress('finding the commonest values', index / fields.length);
    const {
      present,
      missing,
      distinct,
      moments,
      commonest = await commonestValue(engine, table, field),
    } = profiles[index];
    const entry = {
      COLUMNNAME: field.column.name,
      COLNAME: field.column.name,
      COLUMNID: engine.sqlDialect === 'db2' ? entries._NUM.length + 1 : table.columns.indexOf(field.column) + 1,
      DISTINCTVALUES: distinct,
      MOSTFREQUENTVALUE: commonest?.label ?? null,
      MOSTFREQUENTCASES: commonest?.count ?? 0,
      AVERAGE: figure(moments?.mean),
      VARIANCE: figure(moments?.variance),
      STDDEV: figure(moments?.deviation),
      SKEWNESS: figure(moments?.skewness),
      KURTOSIS: figure(moments?.kurtosis),
      MINIMUM: figure(moments?.min),
      MAXIMUM: figure(moments?.max),
      COUNTT: present,
      NONMISSINGCASES: present,
      MISSING: missing,
    };
    entries[''].push(entry);
    entries[field.nominal ? '_CHAR' : '_NUM'].push(entry);
  }

  for (const [suffix, output] of outputs) {
    const columns = columnsOf(SUMMARY_LAYOUTS[suffix]);
    const rows = entries[suffix].map((entry) => columns.map(({ name }) => entry[name]));
    await writeRows(engine, output, { columns, rows });
  }
  return fields.length;
}

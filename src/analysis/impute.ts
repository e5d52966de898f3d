import { EspalierError } from '../base/errors.js';
import { counted, shorten } from '../base/wording.js';
import type { ColumnMention } from '../columns/incolumn.js';
import { planOutput, writeQuery } from '../columns/outputs.js';
import { columnSql, findTable, fromTable, refuseQuery, type Table } from '../columns/tables.js';
import type { Dialect } from '../engines/dialect.js';
import type { Context, Engine, UpdateTarget } from '../engines/engine.js';
import { aggregateEach } from '../engines/queries/totals.js';
import { isNumeric, type TableColumn } from '../engines/types.js';
import { errorAbout, type QualifiedName, showIdentifier } from '../sql/names.js';
import { type ChosenField, chooseFields } from './chosen-columns.js';
import { averageLabel, givenLabel, labelAsValue } from './fill-values.js';
import { commonestValue, valueSql } from './values.js';

export const IMPUTATION_METHODS = ['mean', 'median', 'freq', 'replace'] as const;

const COPY_INSTEAD = 'Add outtable=name to write a filled copy.';

type Method = (typeof IMPUTATION_METHODS)[number];

export interface ImputationRequest {
  readonly intable: QualifiedName;
  readonly method?: Method;
  readonly inColumn?: readonly ColumnMention[];
  readonly outtable?: QualifiedName;
  /** As written, so that no digit is lost. */
  readonly numericValue: string;
  readonly nominalValue: string;
  readonly replace: boolean;
}

/** Fills in missing values, and gives the number of columns that changed. */
export async function impute(context: Context, request: ImputationRequest): Promise<number> {
  const { engine } = context;
  const { dialect } = engine;
  if (!request.outtable) refuseQuery(request.intable, 'The rows of a query cannot be changed. Add an outtable.');
  const table = await findTable(engine, request.intable);
  const fields = chooseFields(context, table, request.inColumn);
  const methods = fields.map((field) => methodFor(field, request.method));
  const output =
    request.outtable && (await planOutput(engine, request.outtable, { replace: request.replace, reads: [table] }));
  const target = output ? undefined : await updateTarget(engine, table);

  const from = fromTable(dialect, table);
  const counts = await aggregateEach(engine, from, fields, ({ column }) => [
    `count(${valueSql(dialect, column)})`,
    `count(*) - count(${valueSql(dialect, column)})`,
  ]);
  const fills = new Map<TableColumn, string>();
  const reports: string[] = [];
  for (const [index, { column }] of fields.entries()) {
    const [present, missing] = counts[index];
    if (missing === 0) continue;
    context.progress('finding values', index / fields.length);
    const method = methods[index];
    const gaps = `${counted(missing, 'missing value')} of ${showIdentifier(column.name)}`;
    if (!method) reports.push(`Left ${gaps}: method=${request.method} does not apply to ${shorten(column.type.name)}.`);
    else if (target && !target.columns.has(column.name))
      reports.push(`Left ${gaps}: the column is generated. ${COPY_INSTEAD}`);
    else if (present === 0 && method !== 'replace') reports.push(`Left ${gaps}: it has no value to go by.`);
    else {
      const label = await fillLabel(engine, table, column, method, request);
      fills.set(column, labelAsValue(dialect, label, column));
      reports.push(`Filled ${gaps} with ${isNumeric(column.type) ? label : `'${shorten(label)}'`}.`);
    }
  }

  context.progress('filling');
  if (output) {
    const selected = table.columns.map(
      (column) => `${filledSql(dialect, column, fills.get(column))} AS ${dialect.identifier(column.name)}`,
    );
    await writeQuery(engine, output, `SELECT ${selected.join(', ')} FROM ${from}`);
  } else if (target && fills.size > 0) await engine.query(updateSql(dialect, target, fills));
  for (const report of reports) context.notice(report);
  return fills.size;
}

/** Nothing, for a column that the method does not suit and that the caller did not ask for. */
function methodFor({ column, nominal, named }: ChosenField, asked?: Method): Method | undefined {
  const method = asked ?? (nominal ? 'freq' : 'median');
  const numeric = isNumeric(column.type);
  if (method === 'freq') return method;
  if (method === 'replace') return named || numeric || column.type.kind === 'text' ? method : undefined;
  if (numeric && !nominal) return method;
  if (!named) return undefined;
  throw new EspalierError(
    'UNSUPPORTED_TYPE',
    `Column ${showIdentifier(column.name)} is ${numeric ? 'nominal' : 'not numeric'}, so it has no ${method}. Use method=freq or method=replace.`,
  );
}

async function fillLabel(
  engine: Engine,
  table: Table,
  column: TableColumn,
  method: Method,
  { numericValue, nominalValue }: ImputationRequest,
): Promise<string> {
  if (method === 'replace') return givenLabel(engine, column, isNumeric(column.type) ? numericValue : nominalValue);
  if (method !== 'freq') return averageLabel(engine, table, column, method);
  const commonest = await commonestValue(engine, table, { column, nominal: true });
  if (commonest) return commonest.label;
  throw errorAbout(table.written, 'TABLE_CHANGED', 'The table changed while it was read. Try again.');
}

async function updateTarget(engine: Engine, table: Table): Promise<UpdateTarget> {
  if (!engine.capabilities.updates) {
    throw new EspalierError('NOT_SUPPORTED', `Rows cannot be changed in place on this engine. ${COPY_INSTEAD}`);
  }
  if (!table.isView) {
    const generated = (await engine.catalog.generatedColumns?.(table)) ?? [];
    const settable = table.columns.filter(({ name }) => !generated.includes(name));
    return { from: engine.dialect.table(table), columns: new Map(settable.map(({ name }) => [name, name])) };
  }
  const target = await engine.catalog.updateTargetOf?.(table);
  if (target) return target;
  const message = `${showIdentifier(table.name)} is a view that cannot be traced to the rows of one table, so it cannot be changed in place. ${COPY_INSTEAD}`;
  throw errorAbout(table.written, 'INVALID_PARAMETER', message);
}

/** `alias` is that of the column's table, as for `columnSql`. */
function filledSql(dialect: Dialect, column: TableColumn, fill?: string, alias?: string): string {
  const sql = columnSql(dialect, column, alias);
  // The column comes first, since an engine may take a time zone from the first branch.
  return fill ? `CASE WHEN NOT (${valueSql(dialect, column, alias)} IS NULL) THEN ${sql} ELSE ${fill} END` : sql;
}

function updateSql(dialect: Dialect, target: UpdateTarget, fills: ReadonlyMap<TableColumn, string>): string {
  const stored = [...fills].map(([column, fill]) => ({
    ...column,
    name: target.columns.get(column.name) as string,
    fill,
  }));
  const assignments = stored.map(
    (column) => `${dialect.identifier(column.name)} = ${filledSql(dialect, column, column.fill, '')}`,
  );
  const hasGap = stored.map((column) => `${valueSql(dialect, column, '')} IS NULL`).join(' OR ');
  return `UPDATE ${target.from} SET ${assignments.join(', ')} WHERE (${hasGap})${target.where ? ` AND (${target.where})` : ''}`;
}

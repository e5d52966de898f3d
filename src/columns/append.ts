// Outputs that may add their rows to a table which already exists.

import { EspalierError } from '../base/errors.js';
import type { Engine, QueryShape } from '../engines/engine.js';
import type { Column, Relation } from '../engines/types.js';
import { errorAbout, type QualifiedName, showIdentifier } from '../sql/names.js';
import {
  foldedColumns,
  type Output,
  type OutputRules,
  planOutput,
  rowsToWrite,
  type TableData,
  writeQuery,
  writeRows,
} from './outputs.js';

export interface AppendableOutput extends Output {
  readonly appendsTo?: Relation;
  /** Gives the SELECT to write, from a table of the rows that the call has computed. */
  completed?(computed: Relation): Promise<string>;
}

/** With `append`, a table that does not exist yet is created. */
export async function planAppendable(
  engine: Engine,
  wanted: QualifiedName,
  rules: OutputRules & { readonly append?: boolean },
): Promise<AppendableOutput> {
  if (!rules.append) return planOutput(engine, wanted, rules);
  if (rules.replace) {
    throw new EspalierError(
      'INVALID_PARAMETER',
      "append=true keeps a table's rows, and replace=true drops them. Keep one.",
    );
  }
  const { table, replaces } = await planOutput(engine, wanted, { ...rules, replace: true });
  if (replaces?.isView) {
    const message = `${showIdentifier(replaces.name)} is a view, and append=true adds rows only to a table.`;
    throw errorAbout(wanted.name, 'INVALID_PARAMETER', message);
  }
  return { table, appendsTo: replaces };
}

/** New rows get a table of their own first, which shows their types: an INSERT would round or convert them silently. */
export async function writeOrAppend(
  engine: Engine,
  output: AppendableOutput,
  select: string,
  shape?: QueryShape,
): Promise<void> {
  const { appendsTo, completed } = output;
  if (completed) {
    const computed = await engine.createWorkTableAs(output.table, select, shape);
    await writeOrAppend(engine, { ...output, completed: undefined }, await completed(computed), shape);
    return engine.drop(computed);
  }
  if (!appendsTo) return void (await writeQuery(engine, output, select, shape));
  const fresh = await engine.createWorkTableAs(appendsTo, select, shape);
  const [present, added] = [await engine.catalog.columns(appendsTo), await engine.catalog.columns(fresh)];
  if (present.length !== added.length || present.some((column, at) => !takes(column, added[at]))) {
    throw new EspalierError(
      'INVALID_PARAMETER',
      `append=true: ${showIdentifier(appendsTo.name)} has the columns ${listed(present)}, and this call writes ${listed(added)}. Use the keys that made it, or another table.`,
    );
  }
  await engine.append(appendsTo, fresh);
  await engine.drop(fresh);
}

const INTEGERS_BY_WIDTH = ['SMALLINT', 'INTEGER', 'BIGINT', 'HUGEINT'];

function takes({ name, type }: Column, added: Column): boolean {
  const [room, need] = [type, added.type].map((integer) => INTEGERS_BY_WIDTH.indexOf(integer.name));
  return (
    name.toLowerCase() === added.name.toLowerCase() && (type.name === added.type.name || (need >= 0 && room > need))
  );
}

function listed(columns: readonly Column[]): string {
  return `(${columns.map(({ name, type }) => `${showIdentifier(name)} ${type.name}`).join(', ')})`;
}

export async function writeOrAppendRows(engine: Engine, output: AppendableOutput, data: TableData): Promise<void> {
  if (!output.appendsTo && !output.completed) return writeRows(engine, output, data);
  const columns = foldedColumns(engine.dialect, data.columns);
  const rows = await engine.createWorkTable(output.table, columns);
  await engine.insert(rows, columns, rowsToWrite(engine, data));
  await writeOrAppend(engine, output, `SELECT * FROM ${engine.dialect.table(rows)}`);
  await engine.drop(rows);
}

import { EspalierError } from '../base/errors.js';
import { enforceLimit, LIMITS } from '../base/limits.js';
import { listOf } from '../base/wording.js';
import { checkType } from '../columns/checks.js';
import type { Field } from '../columns/expressions.js';
import type { ColumnMention } from '../columns/incolumn.js';
import { mentionedProperties } from '../columns/properties.js';
import type { Table } from '../columns/tables.js';
import type { Context } from '../engines/engine.js';
import { isNumeric } from '../engines/types.js';
import { showIdentifier } from '../sql/names.js';

export interface ChosenField extends Field {
  /** Whether the caller asked for it by name, and so should get an error rather than have it passed over. */
  readonly named: boolean;
}

/** In table order: the columns that `incolumn` names, or if it only rules some out, the others. */
export function chooseFields(context: Context, table: Table, incolumn: readonly ColumnMention[] = []): ChosenField[] {
  const said = mentionedProperties(table, incolumn);
  const named = [...said.values()].some(({ role }) => role !== 'ignore');
  const wanted = table.columns.filter((column) => said.has(column) === named && said.get(column)?.role !== 'ignore');
  const passedOver = named ? [] : wanted.filter(({ type }) => type.kind === 'composite');
  if (passedOver.length > 0) {
    const names = listOf(passedOver.map(({ name }) => showIdentifier(name)));
    context.notice(`Passed over ${names}: lists, structs and blobs cannot be used.`);
  }
  const fields = wanted
    .filter((column) => !passedOver.includes(column))
    .map((column) => {
      const type = said.get(column)?.type;
      return { column, nominal: type ? type === 'nom' : !isNumeric(column.type), named };
    });
  if (fields.length === 0) {
    throw new EspalierError('INVALID_PARAMETER', 'No column is left to work on. Name some with incolumn=a; b.');
  }
  enforceLimit(fields.length, LIMITS.inputColumns, 'columns', 'Choose some with incolumn=a; b.');
  for (const field of fields) checkType(field);
  return fields;
}

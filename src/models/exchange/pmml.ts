// PMML 4.4, as the Data Mining Group defines it.

import { EspalierError } from '../../base/errors.js';
import { type Element, element, isWritable, type MarkupAttributes, xmlText } from '../../base/markup.js';
import { shorten } from '../../base/wording.js';
import type { ModelColumn } from '../model-columns.js';
import type { ReadableModel } from '../stored-model.js';

export async function modelAsPmml(stored: ReadableModel): Promise<string> {
  const { pmml } = await stored.kind.pmml();
  const { fields, element: model } = pmml(stored.name, await stored.kind.fromTables(stored));
  const document = element('PMML', { xmlns: 'http://www.dmg.org/PMML-4_4', version: '4.4' }, [
    element('Header', {}, [element('Application', { name: 'Espalier' })]),
    element('DataDictionary', { numberOfFields: fields.length }, fields),
    model,
  ]);
  requireWritable(document);
  return `<?xml version="1.0" encoding="UTF-8"?>\n${xmlText(document)}`;
}

/** A value with a character replaced would no longer match the rows that have it. */
function requireWritable({ attributes, content }: Element): void {
  for (const part of [...Object.values(attributes), ...content]) {
    if (typeof part === 'object') requireWritable(part);
    if (typeof part !== 'string' || isWritable(part)) continue;
    throw new EspalierError(
      'NOT_SUPPORTED',
      `XML cannot hold a control character in ${JSON.stringify(shorten(part))}. Use EXPORT_MODEL or EXPORT_SQL, or remove it and train again.`,
    );
  }
}

/** A continuous time is its seconds since 1970, and a nominal value that is no number or truth value is its text. */
export function pmmlType({ type, nominal }: ModelColumn): 'double' | 'integer' | 'boolean' | 'string' {
  if (!nominal || type.kind === 'float' || type.kind === 'decimal') return 'double';
  return type.kind === 'integer' || type.kind === 'boolean' ? type.kind : 'string';
}

/**
 * Some consumers can compare a categorical value only if it is listed, and take any other for a missing one.
 * So a nominal number is declared continuous, and is still only tested for equality.
 */
export function inputDataField(column: ModelColumn, tested: readonly string[]): Element {
  const dataType = pmmlType(column);
  if (dataType === 'string') return dataField(column, tested);
  if (dataType === 'boolean') return dataField(column, ['false', 'true']);
  return element('DataField', { name: column.name, optype: 'continuous', dataType });
}

export function dataField(column: ModelColumn, values: readonly string[] = []): Element {
  const optype = column.nominal ? 'categorical' : 'continuous';
  return element(
    'DataField',
    { name: column.name, optype, dataType: pmmlType(column) },
    [...new Set(values)].map((value) => element('Value', { value })),
  );
}

/** A nominal value that is not listed is only unseen. It is scored like any other. */
export function miningField({ name, nominal }: ModelColumn, attributes: MarkupAttributes = {}): Element {
  return element('MiningField', { name, invalidValueTreatment: nominal ? 'asIs' : undefined, ...attributes });
}

export function pmmlArray(values: readonly (string | number)[], dataType: ReturnType<typeof pmmlType>): Element {
  const type = dataType === 'double' ? 'real' : dataType === 'integer' ? 'int' : 'string';
  const items = values.map((value) => (type === 'string' ? `"${value}"` : value));
  return element('Array', { n: values.length, type }, [items.join(' ')]);
}

/** Consumers differ on how an Array holds quotes, backslashes, blanks, entities and the empty text. */
const SAFE_IN_ARRAY = /^[^\s"\\&<>]+$/;

/** Whether a column's value is among some. If one is not safe in an Array, they are tested one by one. */
export function setPredicate(column: ModelColumn, values: readonly string[], isIn: boolean): Element {
  const field = column.name;
  // An Array has no type for truth values.
  if (values.length > 1 && pmmlType(column) !== 'boolean' && values.every((value) => SAFE_IN_ARRAY.test(value))) {
    const booleanOperator = isIn ? 'isIn' : 'isNotIn';
    return element('SimpleSetPredicate', { field, booleanOperator }, [pmmlArray(values, pmmlType(column))]);
  }
  const operator = isIn ? 'equal' : 'notEqual';
  const tests = values.map((value) => element('SimplePredicate', { field, operator, value }));
  return tests.length === 1 ? tests[0] : element('CompoundPredicate', { booleanOperator: isIn ? 'or' : 'and' }, tests);
}

/** A name for a field of our own that no column has. */
export function freeName(wanted: string, columns: readonly ModelColumn[]): string {
  return columns.some(({ name }) => name === wanted) ? freeName(`_${wanted}`, columns) : wanted;
}

import { type Element, element } from '../../base/markup.js';
import type { ModelColumn } from '../model-columns.js';

/** A continuous time is its seconds since 1970, and a nominal value that is no number or truth value is its text. */
export function pmmlType({ type, nominal }: ModelColumn): 'double' | 'integer' | 'boolean' | 'string' {
  if (!nominal || type.kind === 'float' || type.kind === 'decimal') return 'double';
  return type.kind === 'integer' || type.kind === 'boolean' ? type.kind : 'string';
}

/** Inputs list no values, since a value that is not listed would be invalid, and not just unseen. */
export function dataField(column: ModelColumn, values: readonly string[] = []): Element {
  const optype = column.nominal ? 'categorical' : 'continuous';
  return element(
    'DataField',
    { name: column.name, optype, dataType: pmmlType(column) },
    values.map((value) => element('Value', { value })),
  );
}

export function pmmlArray(values: readonly (string | number)[], dataType: ReturnType<typeof pmmlType>): Element {
  const type = dataType === 'double' ? 'real' : dataType === 'integer' ? 'int' : 'string';
  const items = values.map((value) => (type === 'string' ? `"${String(value).replace(/["\\]/g, '\\$&')}"` : value));
  return element('Array', { n: values.length, type }, [items.join(' ')]);
}

/** A name for a field of our own that no column has. */
export function freeName(wanted: string, columns: readonly ModelColumn[]): string {
  return columns.some(({ name }) => name === wanted) ? freeName(`_${wanted}`, columns) : wanted;
}

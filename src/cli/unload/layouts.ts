// The text of the files that an unload writes.
import { EspalierError } from '../../base/errors.js';
import { element, inlineMarkup, isWritable } from '../../base/markup.js';
import type { Column, Value } from '../../engines/types.js';
import { doubleQuoted } from '../../sql/names.js';
import { plainText, type RowLayout } from '../formats/format.js';
import { jsonObjects } from '../formats/json.js';

export type LayOutFile = (columns: readonly Column[]) => RowLayout;

const BARE_KINDS = new Set(['boolean', 'integer', 'decimal', 'float', 'date', 'time', 'timestamp']);

/** Text is always quoted, since loaders trim bare text, or take `\N` for NULL and `\.` for the end of the data. */
export const csvFile: LayOutFile = (columns) => {
  const isBare = columns.map(({ type }) => BARE_KINDS.has(type.kind));
  const field = (value: Value, at: number): string => {
    if (value === null) return '';
    return isBare[at] ? plainText(value) : doubleQuoted(plainText(value));
  };
  return {
    head: `${columns.map(({ name }) => doubleQuoted(name)).join(',')}\n`,
    row: (values) => `${values.map(field).join(',')}\n`,
    tail: '',
  };
};

/** Db2's LOAD cannot skip a header. */
export const delFile: LayOutFile = (columns) => ({ ...csvFile(columns), head: '' });

export const jsonFile: LayOutFile = (columns) => {
  const objectOf = jsonObjects(columns);
  return { head: '[', row: (values, index) => `${index === 0 ? '' : ','}\n${objectOf(values)}`, tail: '\n]\n' };
};

export const jsonLinesFile: LayOutFile = (columns) => {
  const objectOf = jsonObjects(columns);
  return { head: '', row: (values) => `${objectOf(values)}\n`, tail: '' };
};

/** Names are attributes, since few names of columns could be those of elements. */
export const xmlFile: LayOutFile = (columns) => {
  const unwritable = columns.find(({ name }) => !isWritable(name));
  if (unwritable) {
    throw new EspalierError(
      'INVALID_DATA',
      `XML cannot hold the name ${doubleQuoted(unwritable.name)}. Rename it with AS.`,
    );
  }
  const cell = (value: Value, at: number): string => {
    const { name } = columns[at];
    if (value === null) return inlineMarkup(element('column', { name, null: true }));
    const text = plainText(value);
    if (isWritable(text)) return inlineMarkup(element('column', { name }, [text]));
    return inlineMarkup(element('column', { name, encoding: 'base64' }, [Buffer.from(text).toString('base64')]));
  };
  return {
    head: '<?xml version="1.0" encoding="UTF-8"?>\n<rows>\n',
    row: (values) => `  <row>${values.map(cell).join('')}</row>\n`,
    tail: '</rows>\n',
  };
};

import { EspalierError } from '../base/errors.js';
import { shorten, suggestion } from '../base/wording.js';
import { type Name, parseName } from '../sql/names.js';
import { listItems, splitOutsideQuotes, withoutQuotes } from '../sql/parameter-string.js';

export type ColumnType = 'nom' | 'cont';
export type ColumnRole = 'id' | 'target' | 'input' | 'ignore';

/** What the typed API takes for one column. */
export type ColumnWords = ColumnType | ColumnRole | readonly (ColumnType | ColumnRole)[];

export interface ColumnProperties {
  readonly type?: ColumnType;
  readonly role?: ColumnRole;
  readonly weight?: number;
}

/** One thing that `incolumn` says of one column. */
export interface ColumnMention extends ColumnProperties {
  readonly name: Name;
}

const PROPERTIES = new Map<string, ColumnProperties>([
  ['nom', { type: 'nom' }],
  ['nominal', { type: 'nom' }],
  ['cont', { type: 'cont' }],
  ['continuous', { type: 'cont' }],
  ['id', { role: 'id' }],
  ['target', { role: 'target' }],
  ['input', { role: 'input' }],
  ['in', { role: 'input' }],
  ['active', { role: 'input' }],
  ['ignore', { role: 'ignore' }],
  ['inactive', { role: 'ignore' }],
]);

export function parseProperty(written: string): ColumnProperties {
  const word = withoutQuotes(written.trim()).toLowerCase();
  const found = PROPERTIES.get(word);
  if (found) return found;
  throw new EspalierError(
    'INVALID_PARAMETER',
    `'${shorten(written)}' is not a column property.${suggestion(word, [...PROPERTIES.keys()])} The types are nom and cont, and the roles are id, target, input and ignore.`,
  );
}

/** Reads `a:nom; b|c:cont:input; d`. A bare name gives a mention with no property. */
export function parseIncolumn(written: string, origin: string): ColumnMention[] {
  return listItems(written, 'a:nom; b|c:cont; d:ignore').flatMap((item) => {
    const [names, ...words] = splitOutsideQuotes(item, ':');
    const properties = words.length > 0 ? [...new Set(words.map(parseProperty))] : [{}];
    return splitOutsideQuotes(names, '|').flatMap((name) =>
      properties.map((property) => ({ name: parseName(name, origin), ...property })),
    );
  });
}

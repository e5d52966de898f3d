// The columns of `by`, as a model's tables and `_PARAMS` have them.
import { nameColumns } from '../../columns/name-case.js';
import { BIGINT, type Column, INTEGER, portableType, SMALLINT, VARCHAR } from '../../engines/types.js';
import type { TableLayouts } from '../model-tables.js';
import type { KeyColumn } from './model.js';
import { GROUP_LAYOUTS } from './tables.js';

/** A column of the key keeps its name in the model's tables, unless the name already has a meaning there. */
export function keyColumnsFor(columns: readonly Column[], layouts: TableLayouts): KeyColumn[] {
  const taken = namesIn(layouts);
  return columns.map((column) => {
    let { name } = column;
    while (!claim(name, taken)) name = `GROUP_${name}`;
    return keyColumn(column, name);
  });
}

/** The columns of the key, under names that a result with these other columns can take. */
export function apartFrom(others: readonly Column[], key: readonly Column[]): Column[] {
  return keyColumnsFor(key, { others }).map(({ stored }) => stored);
}

export function keyColumnsFrom(json: string, layouts: TableLayouts): KeyColumn[] | undefined {
  const taken = namesIn(layouts);
  const isName = (text: unknown): boolean => typeof text === 'string' && text !== '';
  try {
    const by = (JSON.parse(json) as Record<string, string>[]).map(({ name, type, column }) =>
      [name, type, column].every(isName) && claim(column, taken)
        ? keyColumn({ name, type: portableType(type) ?? { kind: 'other', name: type } }, column)
        : undefined,
    );
    return by.length > 0 && by.every((column) => column !== undefined) ? by : undefined;
  } catch {
    return undefined;
  }
}

/** Whole numbers stay numbers. Any other key is stored as its label, which every engine reads back exactly. */
function keyColumn({ name, type }: Column, storedName: string): KeyColumn {
  const isWhole = [SMALLINT, INTEGER, BIGINT].some((whole) => whole.name === type.name);
  const stored = { name: storedName, type: isWhole ? type : VARCHAR };
  return { name, type, nominal: true, usage: 'ignored', weight: 1, stored };
}

const namesIn = (layouts: TableLayouts): Set<string> =>
  new Set(Object.values({ ...layouts, ...GROUP_LAYOUTS }).flatMap((layout) => layout.map(({ name }) => name)));

/** Db2's dialect would change the case of the values in a column that it takes to hold names. */
function claim(name: string, taken: Set<string>): boolean {
  const upper = name.toUpperCase();
  const holdsNames = nameColumns([upper, 'NAME'].map((each) => ({ name: each, type: VARCHAR }))).length > 0;
  if (holdsNames || taken.has(upper)) return false;
  taken.add(upper);
  return true;
}

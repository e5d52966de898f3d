// A model that is stored in Db2's dialect has upper-case names in its tables, and the columns' own in `_PARAMS`.
// Reading puts those back, so the model scores and exports alike in either dialect.
import { db2Spellings, type Spellings } from '../columns/name-case.js';
import type { Engine } from '../engines/engine.js';
import type { Params } from './model-tables.js';
import type { ModelContent } from './save.js';

/** The names are plain ones, so none holds a comma. */
const PARAM = 'uppercased';

const namesIn = (params: Params): string[] => params.get(PARAM)?.split(',') ?? [];

export const storedSpellings = (params: Params): Spellings =>
  new Map(namesIn(params).map((name) => [name, name.toUpperCase()]));

export const ownSpellings = (params: Params): Spellings =>
  new Map(namesIn(params).map((name) => [name.toUpperCase(), name]));

/** Records the names to store in upper case. Tables that are copied keep theirs, and so the others must too. */
export function withSpellings({ dialect, sqlDialect }: Engine, content: ModelContent): ModelContent {
  const { kind, params, tables } = content;
  const copies = Object.values(tables).some((rows) => 'schema' in rows);
  if (sqlDialect !== 'db2' || copies || !tables.COLUMNS || 'schema' in tables.COLUMNS) return content;
  const COLUMNS = [...tables.COLUMNS];
  const names = [...db2Spellings(dialect, kind.layouts.COLUMNS, COLUMNS).keys()];
  const recorded = names.length > 0 ? new Map([...params, [PARAM, names.join(',')]]) : params;
  return { ...content, params: recorded, tables: { ...tables, COLUMNS } };
}

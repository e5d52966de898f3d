import { asEspalierError, EspalierError } from '../base/errors.js';
import type { Engine } from '../engines/engine.js';
import type { TableColumn, Value } from '../engines/types.js';
import { errorAbout, showIdentifier } from '../sql/names.js';
import { labelSql } from './expressions.js';
import { type ColumnMention, type ColumnProperties, parseProperty } from './incolumn.js';
import { findColumn, fromTable, optionalColumn, requireColumn, type Table } from './tables.js';

export type PropertyMap = Map<TableColumn, ColumnProperties>;

/** What `incolumn` says of each column. A bare name is an input, unless it is given a role elsewhere. */
export function mentionedProperties(table: Table, mentions: readonly ColumnMention[]): PropertyMap {
  const properties: PropertyMap = new Map();
  const bare = new Set<TableColumn>();
  for (const { name, ...said } of mentions) {
    const column = findColumn(table, name);
    const known = properties.get(column) ?? {};
    if (!said.type && !said.role) bare.add(column);
    for (const aspect of ['type', 'role'] as const) {
      if (!known[aspect] || !said[aspect] || known[aspect] === said[aspect]) continue;
      throw errorAbout(
        name,
        'INVALID_PARAMETER',
        `Column ${showIdentifier(column.name)} is both ${known[aspect]} and ${said[aspect]}. Keep one.`,
      );
    }
    const merged = { ...known, ...said };
    if (bare.has(column) && merged.role === 'ignore') {
      throw errorAbout(
        name,
        'INVALID_PARAMETER',
        `Column ${showIdentifier(column.name)} is both input and ignore. Keep one.`,
      );
    }
    properties.set(column, merged);
  }
  for (const column of bare) properties.set(column, { role: 'input', ...properties.get(column) });
  return properties;
}

/** What a colPropertiesTable says of each column of `table`, and the names in it that are not columns. */
export async function storedProperties(
  engine: Engine,
  table: Table,
  source: Table,
): Promise<{ properties: PropertyMap; unmatched: string[] }> {
  const { dialect } = engine;
  const nameColumn = optionalColumn(source, 'COLUMNNAME') ?? requireColumn(source, 'NAME');
  const others = ['TYPE', 'ROLE', 'WEIGHT'].map((name) => optionalColumn(source, name));
  if (others.every((column) => !column)) {
    throw errorAbout(source.written, 'COLUMN_NOT_FOUND', 'The table needs a TYPE, ROLE or WEIGHT column beside NAME.');
  }
  const selected = [nameColumn, ...others].map((column) => (column ? labelSql(dialect, column) : 'NULL'));
  const properties: PropertyMap = new Map();
  const unmatched: string[] = [];
  for (const [name, ...said] of await engine.query(
    `SELECT ${selected.join(', ')} FROM ${fromTable(dialect, source)}`,
  )) {
    const column = name === null ? undefined : optionalColumn(table, String(name));
    try {
      if (!column) unmatched.push(String(name));
      else if (properties.has(column)) throw new EspalierError('INVALID_DATA', 'It is listed twice. Keep one row.');
      else properties.set(column, propertiesOfRow(said));
    } catch (error) {
      throw errorAbout(
        source.written,
        'INVALID_DATA',
        `Column ${showIdentifier(String(name))}: ${asEspalierError(error).message}`,
      );
    }
  }
  return { properties, unmatched };
}

function propertiesOfRow([type, role, weight]: Value[]): ColumnProperties {
  const read = <Aspect extends 'type' | 'role'>(aspect: Aspect, cell: Value): ColumnProperties[Aspect] => {
    if (cell === null || cell === '') return undefined;
    const value = parseProperty(String(cell))[aspect];
    if (!value) throw new EspalierError('INVALID_DATA', `'${cell}' is not a ${aspect}.`);
    return value;
  };
  if (weight !== null && !(Number(weight) >= 0 && Number.isFinite(Number(weight)))) {
    throw new EspalierError('INVALID_DATA', `Its weight is ${weight}, but must be a number of at least 0.`);
  }
  return { type: read('type', type), role: read('role', role), weight: weight === null ? undefined : Number(weight) };
}

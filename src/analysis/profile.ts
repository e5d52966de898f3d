import { type Field, numberSql } from '../columns/expressions.js';
import { type MomentFigures, momentsOf } from '../columns/moments.js';
import { fromTable, type Table } from '../columns/tables.js';
import type { Context } from '../engines/engine.js';
import { profilesInMemory } from './profile-in-memory.js';
import { type Commonest, fieldValue } from './values.js';

/** What a table holds in one field. */
export interface Profile {
  readonly present: number;
  readonly missing: number;
  readonly distinct: number;
  /** For continuous fields. */
  readonly moments?: MomentFigures;
  /** Given where it came at no cost, and null for a field without values. */
  readonly commonest?: Commonest | null;
}

/** Gives a profile for each field. */
export async function profileFields(context: Context, table: Table, fields: readonly Field[]): Promise<Profile[]> {
  const read = await profilesInMemory(context, table, fields);
  const queried = await profilesInEngine(
    context,
    table,
    fields.filter((field) => !read.has(field)),
  );
  let next = 0;
  return fields.map((field) => read.get(field) ?? queried[next++]);
}

async function profilesInEngine(context: Context, table: Table, fields: readonly Field[]): Promise<Profile[]> {
  const { engine } = context;
  const { dialect } = engine;
  const from = fromTable(dialect, table);
  const continuous = fields.filter(({ nominal }) => !nominal);
  const numbers = continuous.map(({ column }) => numberSql(dialect, column));
  context.progress('measuring columns');
  const moments = await momentsOf(engine, from, numbers);
  const profiles: Profile[] = [];
  for (const [index, field] of fields.entries()) {
    context.progress('counting values', index / fields.length);
    // A column at a time, since each distinct count may hold as many values as there are rows.
    const { sql } = fieldValue(dialect, field);
    const [counts] = await engine.query(`SELECT count(*), count(${sql}), count(DISTINCT ${sql}) FROM ${from}`);
    const [rows, present, distinct] = counts.map(Number);
    profiles.push({ present, missing: rows - present, distinct, moments: moments[continuous.indexOf(field)] });
  }
  return profiles;
}

/** A figure that is undefined, or too large for a double, is NULL. */
export function figure(value = Number.NaN): number | null {
  return Number.isFinite(value) ? value : null;
}

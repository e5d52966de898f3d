import { expect } from 'vitest';
import { MODULES } from '../../dist/routines/index.js';
import { methodName } from '../../dist/src/routine/description.js';
import { rowsOf, valueFrom } from '../blocks/support.js';

export const hex = (digits) => Buffer.from(digits, 'hex');

/** A result as the cases write it. Bytes come back with escapes such as `\xAB`. */
export function shown(value, like) {
  if (!Buffer.isBuffer(like) || value === null) return value;
  const characters = value.replace(/\\x(..)/g, (_, digits) => String.fromCharCode(Number.parseInt(digits, 16)));
  return Buffer.from(characters, 'latin1');
}

export function literal(value) {
  if (Buffer.isBuffer(value)) return `bx'${value.toString('hex')}'`;
  return typeof value === 'string' ? `'${value}'` : String(value).toUpperCase();
}

/** Each case is the arguments and then the answer. */
export async function expectOfHandler(db, name, cases) {
  const module = MODULES.find((each) => name.startsWith(`${each.name}.`));
  const routine = module.routines.find((each) => name.endsWith(`.${each.name}`));
  const keys = Object.keys(routine.signature);
  for (const each of cases) {
    const args = Object.fromEntries(each.slice(0, -1).map((value, at) => [keys[at], value]));
    const { rows } = await db[module.property][methodName(routine)](args);
    expect(shown(rows[0].RESULT, each.at(-1)), `${name} ${each.map(literal)}`).toEqual(each.at(-1));
  }
}

/** The same cases with the arguments in columns of these types, and then written out in a query. */
export async function expectOfEngine(db, name, types, cases) {
  await db.query(
    `DROP TABLE IF EXISTS cases; CREATE TABLE cases (id INTEGER, ${types.map((type, at) => `a${at} ${type}`).join(', ')})`,
  );
  const rows = cases.map((each, id) => [id, ...types.map((_, at) => literal(each.slice(0, -1)[at] ?? null))]);
  await db.query(`INSERT INTO cases VALUES ${rows.map((row) => `(${row.join(', ')})`).join(', ')}`);
  const columns = types.map((_, at) => `a${at}`).join(', ');
  const found = await rowsOf(db, `SELECT ${name}(${columns}) FROM cases ORDER BY id`);
  const calls = cases.map((each, at) => `${name}(${each.slice(0, -1).map(literal).join(', ')}) AS c${at}`);
  const [written] = await rowsOf(db, `SELECT ${calls.join(', ')} FROM cases WHERE id = 0`);
  const answers = cases.map((each) => each.at(-1));
  // A query shows bytes in the engine's own way, which on PostgreSQL is all in hex.
  const showsHex = (await valueFrom(db, "SELECT CAST('A' AS BYTEA)")) === '\\x41';
  const read = (value, like) => (showsHex && Buffer.isBuffer(like) ? hex(value.slice(2)) : shown(value, like));
  for (const values of [found.flat(), written]) {
    expect(
      values.map((value, at) => read(value, answers[at])),
      name,
    ).toEqual(answers);
  }
}

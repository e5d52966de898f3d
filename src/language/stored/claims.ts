// Which CREATE and DROP statements are ours. Whatever the engine would take stays the engine's.
import type { Engine } from '../../engines/engine.js';
import { peekRoutineName } from '../../sql/call.js';
import { Cursor } from '../../sql/cursor.js';
import { type Token, tokenize, wordOf, words } from '../../sql/tokens.js';

export type RoutineType = 'PROCEDURE' | 'FUNCTION';

const BODY_STARTS = words('AS IS BEGIN RETURN');
const DB2_CLAUSES = words('SPECIFIC DETERMINISTIC CONTAINS READS MODIFIES DYNAMIC RESULT ACTION');
/** PostgreSQL's BEGIN ATOMIC holds none of these. */
const PROCEDURAL = words('DECLARE SET IF CASE WHILE LOOP REPEAT FOR SIGNAL CALL OPEN PREPARE EXECUTE BEGIN GET');

export function readRoutineType(cursor: Cursor): RoutineType | undefined {
  return (['PROCEDURE', 'FUNCTION'] as const).find((type) => cursor.accept(type));
}

/** Reads `CREATE [OR REPLACE]`, and says whether it replaces. */
export function readCreate(cursor: Cursor): { readonly replaces: boolean } | undefined {
  if (!cursor.accept('CREATE')) return undefined;
  const replaces = cursor.accept('OR', 'REPLACE');
  if (!cursor.accept('EDITIONABLE')) cursor.accept('NONEDITIONABLE');
  return { replaces };
}

/** Passes a name and its list of parameters, if it has one. */
export function skipSignature(cursor: Cursor): boolean {
  const name = peekRoutineName(cursor, 0);
  if (!name) return false;
  cursor.skip(name.length);
  for (let depth = 0; cursor.peek() && (depth > 0 || cursor.sees('(')); ) {
    const { text } = cursor.take() as Token;
    if (text === '(') depth++;
    if (text === ')' && --depth === 0) break;
  }
  return true;
}

export function createsStoredRoutine(engine: Engine, sql: string): boolean {
  const cursor = new Cursor(sql);
  const type = readCreate(cursor) && readRoutineType(cursor);
  if (!type || !skipSignature(cursor)) return false;
  const tokens = [...tokenize(sql.slice(cursor.peek()?.start ?? sql.length))];
  const rest = tokens.map(wordOf);
  const at = rest.findIndex((word) => BODY_STARTS.has(word));
  if (at < 0) return false;
  const clauses = rest.slice(0, at);
  if (rest[at] === 'AS' || rest[at] === 'IS') {
    // A function without a type is a macro, and a string is a body in one of the engine's languages.
    return (
      (type === 'PROCEDURE' || clauses.includes('RETURNS')) && rest.includes('BEGIN') && tokens[at + 1].kind === 'word'
    );
  }
  if (rest[at] === 'BEGIN' && rest[at + 1] !== 'ATOMIC') return true;
  if (rest[at] === 'RETURN' && rest.includes('BEGIN') && rest.includes(';')) return true;
  if (!engine.nativeRoutines) return true;
  const isProcedural = (word: string, index: number): boolean =>
    index > at && PROCEDURAL.has(word) && (rest[index - 1] === ';' || index === at + 2);
  const isDb2Clause = (word: string, index: number): boolean =>
    DB2_CLAUSES.has(word) && !['RETURNS', 'SETOF', '.', '(', ',', 'TO', '='].includes(clauses[index - 1]);
  return clauses.some(isDb2Clause) || (rest[at] === 'BEGIN' && rest.some(isProcedural));
}

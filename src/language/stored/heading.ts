// All of a CREATE PROCEDURE or CREATE FUNCTION that comes before its body, in Db2's spelling or Oracle's.

import { EspalierError } from '../../base/errors.js';
import type { Module } from '../../routine/module.js';
import type { ParameterMode } from '../../routine/signature.js';
import { Cursor } from '../../sql/cursor.js';
import { type Fragment, textOf } from '../../sql/fragment.js';
import type { Name, QualifiedName } from '../../sql/names.js';
import type { Token } from '../../sql/tokens.js';
import { readVariableName } from '../parse-simple.js';
import { readVariableType, type VariableType } from '../variable-types.js';
import { type RoutineType, readCreate, readRoutineType } from './claims.js';
import { unwrapped } from './wrapping.js';

export interface StoredParameter {
  /** In lower case. */
  readonly name: string;
  readonly mode: ParameterMode;
  readonly type: VariableType;
  readonly initial?: Fragment;
  readonly token: Token;
}

interface RoutineClauses {
  specific?: string;
  resultSets?: number;
  isDeterministic?: boolean;
  /** RETURNS NULL ON NULL INPUT. */
  isStrict?: boolean;
}

export interface RoutineHeading extends Readonly<RoutineClauses> {
  readonly type: RoutineType;
  readonly replaces: boolean;
  readonly name: QualifiedName;
  readonly parameters: readonly StoredParameter[];
  readonly returns?: VariableType;
}

/** Clauses that say what holds anyway, or that promise something of the body. */
const DESCRIPTIONS = [
  'LANGUAGE SQL',
  'MODIFIES SQL DATA',
  'READS SQL DATA',
  'CONTAINS SQL',
  'NOT DETERMINISTIC',
  'CALLED ON NULL INPUT',
  'NO EXTERNAL ACTION',
  'EXTERNAL ACTION',
  'INHERIT SPECIAL REGISTERS',
  'OLD SAVEPOINT LEVEL',
  'COMMIT ON RETURN NO',
  'AUTHID CURRENT_USER',
  'SQL SECURITY INVOKER',
  'SECURITY INVOKER',
].map((clause) => clause.split(' '));

const REFUSALS = [
  ['AUTHID DEFINER', "A routine runs with its caller's rights"],
  ['SECURITY DEFINER', "A routine runs with its caller's rights"],
  ['SQL SECURITY DEFINER', "A routine runs with its caller's rights"],
  ['AUTONOMOUS', "A routine runs in its caller's transaction"],
  ['COMMIT ON RETURN YES', 'A routine commits only where its body says COMMIT'],
  ['RETURNS TABLE', 'A function gives one value. A procedure can return a cursor'],
];

export function readStoredName(cursor: Cursor): QualifiedName {
  const part = (): Name => ({
    quoted: cursor.peek()?.kind === 'quoted',
    text: cursor.identifier('the name of a routine'),
  });
  const first = part();
  return cursor.accept('.') ? { schema: first, name: part() } : { name: first };
}

/** Leaves the cursor at the body, or at the AS or IS before it. */
export function readHeading(cursor: Cursor, modules: readonly Module[]): RoutineHeading {
  const create = readCreate(cursor);
  const type = create && readRoutineType(cursor);
  if (!type) throw cursor.unexpected('CREATE PROCEDURE or CREATE FUNCTION');
  const name = readStoredName(cursor);
  const parameters: StoredParameter[] = [];
  if (cursor.accept('(') && !cursor.accept(')')) {
    parameters.push(...cursor.list(() => readParameter(cursor, modules)));
    cursor.expect(')');
  }
  const twice = parameters.find(({ name }, index) => parameters.findIndex((other) => other.name === name) < index);
  if (twice) throw new EspalierError('SYNTAX_ERROR', `Two parameters are named ${twice.name}.`, { sqlstate: '42734' });
  const clauses: RoutineClauses = {};
  readClauses(cursor, clauses);
  if (type === 'FUNCTION' && !cursor.accept('RETURN')) cursor.expect('RETURNS');
  const returns = type === 'FUNCTION' ? readVariableType(cursor, modules) : undefined;
  readClauses(cursor, clauses);
  return { ...create, ...clauses, type, name, parameters, returns };
}

/** The default's SQL, if it is a number, a string or a truth value. */
export function literalDefault({ initial }: StoredParameter): string | undefined {
  const text = initial && textOf(initial);
  return text && /^(-?\d+(\.\d+)?|'([^']|'')*'|true|false)$/i.test(text) ? text : undefined;
}

function readMode(cursor: Cursor): ParameterMode | undefined {
  if (cursor.accept('IN', 'OUT')) return 'INOUT';
  return (['IN', 'OUT', 'INOUT'] as const).find((mode) => cursor.accept(mode));
}

function readParameter(cursor: Cursor, modules: readonly Module[]): StoredParameter {
  const before = readMode(cursor);
  const token = cursor.peek() as Token;
  const name = readVariableName(cursor);
  const mode = before ?? readMode(cursor) ?? 'IN';
  cursor.accept('NOCOPY');
  const type = readVariableType(cursor, modules);
  const hasDefault = mode !== 'OUT' && (cursor.accept('DEFAULT') || cursor.accept(':', '=') || cursor.accept(':='));
  return { name, mode, type, token, initial: hasDefault ? cursor.fragment('a value', ',') : undefined };
}

function readClauses(cursor: Cursor, clauses: RoutineClauses): void {
  for (;;) {
    const [refused, reason] = REFUSALS.find(([clause]) => cursor.sees(...clause.split(' '))) ?? [];
    if (refused) throw new EspalierError('NOT_SUPPORTED', `${refused} is not supported. ${reason}.`);
    if (cursor.accept('SPECIFIC')) clauses.specific = readStoredName(cursor).name.text.toUpperCase();
    else if (cursor.accept('DETERMINISTIC')) clauses.isDeterministic = true;
    else if (cursor.accept('RETURNS', 'NULL', 'ON', 'NULL', 'INPUT')) clauses.isStrict = true;
    else if (cursor.accept('DYNAMIC', 'RESULT', 'SETS') || cursor.accept('RESULT', 'SETS'))
      clauses.resultSets = cursor.integer(0, 32_767);
    else if (!DESCRIPTIONS.some((clause) => cursor.accept(...clause))) return;
  }
}

/** A routine in its schema. */
export interface RoutineDefinition {
  readonly heading: RoutineHeading;
  /** Never wrapped. */
  readonly source: string;
  /** In upper case, like `name`. */
  readonly schema: string;
  readonly name: string;
}

export function definitionOf(text: string, schema: string, modules: readonly Module[]): RoutineDefinition {
  const source = unwrapped(text);
  const heading = readHeading(new Cursor(source), modules);
  return { heading, source, schema: schema.toUpperCase(), name: heading.name.name.text.toUpperCase() };
}

/** The name under which a function's value comes back from a CALL. */
export function resultKey({ parameters }: RoutineHeading): string {
  let key = 'result';
  while (parameters.some(({ name }) => name === key)) key += '_';
  return key;
}

// What a handler can be declared for, and how it is chosen.
import type { EspalierError } from '../base/errors.js';
import type { Token } from '../sql/tokens.js';

/** A named condition or an SQLSTATE. One without an SQLSTATE matches only a signal of that very declaration. */
export interface NamedCondition {
  readonly name?: string;
  /** PRAGMA EXCEPTION_INIT sets it after the declaration. */
  sqlstate?: string;
}

export type HandledCondition = NamedCondition | 'SQLEXCEPTION' | 'SQLWARNING' | 'NOT FOUND';

/** A condition that has come about. */
export interface Raised {
  readonly error: EspalierError;
  readonly at: Token;
  /** Otherwise it is a warning or NOT FOUND, and the block goes on if nothing handles it. */
  readonly isFailure: boolean;
  readonly condition?: NamedCondition;
}

export const NO_DATA = '02000';

export const ORACLE_EXCEPTIONS: ReadonlyMap<string, string> = new Map([
  ['NO_DATA_FOUND', NO_DATA],
  ['TOO_MANY_ROWS', '21000'],
  ['DUP_VAL_ON_INDEX', '23505'],
  ['ZERO_DIVIDE', '22012'],
  ['INVALID_NUMBER', '22018'],
  ['VALUE_ERROR', '22001'],
  ['CASE_NOT_FOUND', '20000'],
  ['INVALID_CURSOR', '24501'],
  ['CURSOR_ALREADY_OPEN', '24502'],
  ['SUBSCRIPT_BEYOND_COUNT', '2202E'],
]);

/** Db2's SQLSTATE, where the engines have another for the same mistake. */
const DB2_STATES: Readonly<Record<string, string>> = {
  '42P01': '42704',
  '42P07': '42710',
  '42883': '42884',
  '22P02': '22018',
};

const SQLCODES: Readonly<Record<string, number>> = {
  '02000': 100,
  '20000': -773,
  '21000': -811,
  '22001': -433,
  '22003': -413,
  '22012': -801,
  '22018': -420,
  '23502': -407,
  '23503': -530,
  '23505': -803,
  '23514': -545,
  '24501': -501,
  '24502': -502,
  '40001': -911,
  '42501': -551,
  '42601': -104,
  '42703': -206,
  '42704': -204,
  '42710': -601,
  '42884': -440,
};

export function isCompletion(sqlstate: string): boolean {
  return sqlstate.startsWith('01') || sqlstate.startsWith('02');
}

/** The SQLSTATE that Db2 gives to a number of RAISE_APPLICATION_ERROR. */
export function applicationState(number: unknown): string | undefined {
  if (typeof number !== 'number' || !Number.isInteger(number) || number > -20000 || number < -20999) return undefined;
  return `UD${String(-number).slice(2)}`;
}

export function sqlcodeOf({ code, sqlstate }: EspalierError): number {
  if (code !== 'SIGNALLED' || sqlstate === NO_DATA) return SQLCODES[DB2_STATES[sqlstate] ?? sqlstate] ?? -1;
  if (/^UD\d{3}$/.test(sqlstate)) return -20000 - Number(sqlstate.slice(2));
  return isCompletion(sqlstate) ? 438 : -438;
}

/** How closely a handler's condition names what was raised. 0 is not at all. */
export function closeness(handled: HandledCondition, { error: { sqlstate }, isFailure, condition }: Raised): number {
  if (handled === 'SQLEXCEPTION') return isFailure ? 1 : 0;
  if (typeof handled === 'string') return sqlstate.startsWith(handled === 'SQLWARNING' ? '01' : '02') ? 2 : 0;
  if (handled === condition) return 4;
  return handled.sqlstate === sqlstate || (handled.sqlstate && handled.sqlstate === DB2_STATES[sqlstate]) ? 3 : 0;
}

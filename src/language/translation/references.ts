// The things in an expression whose value we know and the engine does not: variables, placeholders and constants.

import { EspalierError } from '../../base/errors.js';
import { enforceLimit, LIMITS } from '../../base/limits.js';
import { counted, listOf } from '../../base/wording.js';
import { INTEGER, VARCHAR, type Value } from '../../engines/types.js';
import { db2Name } from '../../routine/names.js';
import type { TypedValue } from '../../routine/sql-types.js';
import type { Fragment } from '../../sql/fragment.js';
import { bytesOfLiteral } from '../bytes.js';
import type { StackFrame } from '../frame.js';
import type { VariableScope } from '../scope.js';
import type { SqlRewriter } from './rewriter.js';

/** Gives the value of an array's index. */
export type Evaluate = (expression: Fragment) => Promise<TypedValue>;

export interface Reference {
  /** The index of its last token. */
  readonly end: number;
  /** Set where it is one plain word, which could be a column too. */
  readonly name?: string;
  /** Without `evaluate`, an element of an array reads as NULL. */
  read(evaluate?: Evaluate): Promise<TypedValue>;
}

const known = (end: number, datum: TypedValue, name?: string): Reference => ({ end, name, read: async () => datum });

/** The reference that starts at a token, if there is one. */
export function readReference(frame: StackFrame, rewriter: SqlRewriter, at: number): Reference | undefined {
  if (/^\$\d/.test(rewriter.word(at))) return placeholder(frame, rewriter, at);
  if (isBinaryLiteral(rewriter, at)) return known(at + 1, bytesOfLiteral(rewriter.word(at + 1)));
  if (rewriter.sees(at, 'CURRENT', 'SCHEMA')) return { end: at + 1, read: () => currentSchema(frame) };
  return (
    register(frame, rewriter, at) ??
    moduleValue(frame, rewriter, at) ??
    cardinality(frame, rewriter, at) ??
    variable(frame, rewriter, at)
  );
}

export function isBinaryLiteral(rewriter: SqlRewriter, at: number): boolean {
  const [prefix, digits] = [rewriter.tokens[at], rewriter.tokens[at + 1]];
  return rewriter.word(at) === 'BX' && digits?.start === prefix.end && digits.kind === 'string';
}

function placeholder({ options }: StackFrame, rewriter: SqlRewriter, at: number): Reference | undefined {
  const parameter = options.parameters?.[Number(rewriter.word(at).slice(1)) - 1];
  if (!parameter) return undefined;
  const { value, type } = parameter;
  return known(at, { value: typeof value === 'bigint' ? String(value) : value, type });
}

/** In upper case where the name needs no quotes, as Db2 has it and as the SYSSTAT views show it. */
async function currentSchema({ engine }: StackFrame): Promise<TypedValue> {
  const { schema } = await engine.catalog.currentSchema();
  const siblings = (await engine.catalog.schemas()).map((sibling) => ({ name: sibling.schema }));
  return { value: db2Name(engine.dialect, schema, siblings), type: VARCHAR };
}

function register({ state }: StackFrame, rewriter: SqlRewriter, at: number): Reference | undefined {
  if (rewriter.word(at) !== 'CURRENT') return undefined;
  const read = state.modules.map(({ registers }) => registers?.[rewriter.word(at + 1)]).find(Boolean);
  return read && known(at + 1, read(state));
}

/** A module's constant, or its function without arguments. */
function moduleValue({ state }: StackFrame, rewriter: SqlRewriter, start: number): Reference | undefined {
  const at = rewriter.sees(start, 'SYSIBMADM', '.') ? start + 2 : start;
  const netezza = rewriter.sees(at, 'NZA', '.', '.');
  if (rewriter.word(at + 1) !== '.') return undefined;
  const end = at + (netezza ? 3 : 2);
  const module = state.modules.find(({ name }) => name === (netezza ? 'IDAX' : rewriter.word(at)));
  const value = module?.constants?.[rewriter.word(end)] ?? module?.functions?.[rewriter.word(end)]?.(state);
  return value && known(rewriter.sees(end + 1, '(', ')') ? end + 2 : end, value);
}

function cardinality(frame: StackFrame, rewriter: SqlRewriter, at: number): Reference | undefined {
  if (!rewriter.sees(at, 'CARDINALITY', '(')) return undefined;
  const array = named(frame, rewriter, at + 2);
  if (array?.datum.type?.kind !== 'composite' || rewriter.word(array.end + 1) !== ')') return undefined;
  return known(array.end + 1, { value: elementsOf(array.datum).length, type: INTEGER });
}

function variable(frame: StackFrame, rewriter: SqlRewriter, at: number): Reference | undefined {
  const found = named(frame, rewriter, at);
  if (!found) return undefined;
  const { name, datum, end } = found;
  const next = rewriter.word(end + 1);
  if (next === '(' || next === '.') return undefined;
  if (next !== '[' || datum.type?.kind !== 'composite') return known(end, datum, end === at ? name : undefined);

  const close = rewriter.partner(end + 1);
  if (close <= end + 2) return undefined;
  const brackets = rewriter.slice({ from: end + 1, to: close }).tokens.filter(({ text }) => text === '[').length;
  enforceLimit(brackets, LIMITS.nesting, 'brackets in the index of an array', 'Put the index in a variable.');
  const field = rewriter.word(close + 1) === '.' && rewriter.tokens[close + 2]?.text.toLowerCase();
  const read = async (evaluate?: Evaluate): Promise<TypedValue> => {
    const items = frame.scope.find(name)?.declared?.element;
    const type = (field ? items?.members?.[field] : items)?.dataType;
    if (!evaluate) return { value: null, type: type ?? VARCHAR };
    const element = elementAt(name, datum, (await evaluate(rewriter.slice({ from: end + 2, to: close - 1 }))).value);
    const value = field ? fieldOf(name, element, field) : element;
    return { value, type: type ?? (typeof value === 'string' || value === null ? VARCHAR : undefined) };
  };
  return { end: field ? close + 2 : close, read };
}

/** `name`, `@name`, or `row.name` within FOR. */
function named(
  { scope }: StackFrame,
  rewriter: SqlRewriter,
  at: number,
): { name: string; datum: TypedValue; end: number } | undefined {
  const [first, second] = [rewriter.tokens[at], rewriter.tokens[at + 1]];
  const ofConnection = first?.text === '@' && second?.start === first.end;
  if (!ofConnection && first?.kind !== 'word') return undefined;
  const isAttribute = second?.text === '%' && scope.find(`${first.text}%${rewriter.word(at + 2)}`.toLowerCase());
  const end = ofConnection ? at + 1 : second?.text === '.' || isAttribute ? at + 2 : at;
  const name = rewriter.tokens.slice(at, end + 1).reduce((joined, { text }) => joined + text.toLowerCase(), '');
  const datum = scope.find(name)?.datum ?? memberOf(scope, name);
  return datum && { name, datum, end };
}

/** `record.field`. */
function memberOf(scope: VariableScope, name: string): TypedValue | undefined {
  const [owner, field] = name.split('.');
  const variable = field === undefined ? undefined : scope.find(owner);
  const members = variable?.declared?.members;
  if (!members || !Object.hasOwn(members, field)) return undefined;
  return { value: fieldOf(owner, variable.datum.value, field), type: members[field].dataType };
}

const elementsOf = ({ value }: TypedValue): Value[] => (Array.isArray(value) ? value : []);

function elementAt(name: string, array: TypedValue, position: Value): Value {
  const elements = elementsOf(array);
  const element = typeof position === 'number' ? elements[position - 1] : undefined;
  if (position === null || element !== undefined) return element ?? null;
  const range = `${name} has ${counted(elements.length, 'element')}, counted from 1, but the index is ${JSON.stringify(position)}.`;
  throw new EspalierError('INVALID_DATA', range, { sqlstate: '2202E' });
}

function fieldOf(name: string, element: Value, field: string): Value {
  if (element === null) return null;
  const record = typeof element === 'object' && !Array.isArray(element) ? element : {};
  if (Object.hasOwn(record, field)) return record[field];
  const fields = listOf(Object.keys(record)) || 'none';
  throw new EspalierError('COLUMN_NOT_FOUND', `The elements of ${name} have no field ${field}. They have ${fields}.`);
}

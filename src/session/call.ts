import { EspalierError } from '../base/errors.js';
import { type BoundValue, exactNumber, type Outcome, type Value } from '../engines/types.js';
import { matchArguments, noSignature, outputNames } from '../routine/matching.js';
import type { Procedure } from '../routine/procedure.js';
import type { Argument } from '../sql/call.js';
import type { Fragment } from '../sql/cursor.js';
import { type Item, parseParameterString } from '../sql/parameter-string.js';
import { isWord, unquote } from '../sql/tokens.js';
import { asCallOf, type Caller, invoke, outcomeWith, runProcedure } from './invoke.js';
import type { CallOptions } from './options.js';
import type { RoutineCall } from './recognise.js';

export function runCall(
  caller: Caller,
  { routine, arguments: written }: RoutineCall,
  options: CallOptions,
): Promise<Outcome> {
  if (!('signature' in routine)) return invoke(caller, routine, () => itemsOf(caller, written, options), options);
  return asCallOf(caller, routine.name, async () => {
    const returned = returnedOutputs(routine, written);
    const values = new Map<string, Value>();
    for (const [key, { value }] of matchArguments(routine, written)) {
      const { mode } = routine.signature[key];
      if (mode === 'IN' && isMarker(value))
        throw noSignature(routine, `${key} is no OUT parameter, so it needs a value.`);
      if (mode === 'OUT' && !returned.includes(key)) throw noSignature(routine, `${key} is an OUT parameter. Give ?.`);
      values.set(key, mode === 'OUT' || isMarker(value) ? null : await evaluate(caller, value, options));
    }
    return outcomeWith(routine, returned, await runProcedure(caller, routine, values, options));
  });
}

const isMarker = ({ tokens }: Fragment): boolean => tokens.length === 1 && tokens[0].text === '?';

/** The OUT parameters that a call asks to have as its row. */
export function returnedOutputs(procedure: Procedure, written: readonly Argument[]): string[] {
  const matched = matchArguments(procedure, written);
  return outputNames(procedure).filter((key) => {
    const tokens = matched.get(key)?.value.tokens;
    return (
      tokens &&
      (procedure.signature[key].mode === 'INOUT' || (tokens.length === 1 && /^(\?|null|\$\d+)$/i.test(tokens[0].text)))
    );
  });
}

async function evaluate(
  { engine }: Caller,
  { source, tokens }: Fragment,
  { parameters = [] }: CallOptions,
): Promise<Value> {
  const [first] = tokens;
  if (tokens.length === 1) {
    if (/^['"]/.test(first.text)) return unquote(first.text);
    if (/^\d+$/.test(first.text)) return exactNumber(first.text);
    if (isWord(first, 'NULL')) return null;
  }
  const bound: BoundValue[] = [];
  let sql = 'SELECT ';
  for (let at = 0; at < tokens.length; at++) {
    const token = tokens[at];
    const parameter = /^\$\d/.test(token.text) ? parameters[Number(token.text.slice(1)) - 1] : undefined;
    if (at > 0) sql += source.slice(tokens[at - 1].end, token.start);
    if (isWord(token, 'CURRENT') && isWord(tokens[at + 1], 'SCHEMA')) {
      sql += engine.dialect.text((await engine.catalog.currentSchema()).schema);
      at++;
    } else sql += parameter ? `$${bound.push(parameter)}` : token.text;
  }
  return (await engine.execute(sql, bound)).resultSets[0].rows[0][0];
}

async function itemsOf(
  caller: Caller,
  [argument, ...more]: readonly Argument[],
  options: CallOptions,
): Promise<Item[]> {
  if (more.length > 0 || argument?.name !== undefined) {
    throw new EspalierError('SYNTAX_ERROR', "Expected one string of items, as in ('model=m, intable=t').");
  }
  if (!argument) return [];
  const value = await evaluate(caller, argument.value, options);
  if (typeof value !== 'string') {
    throw new EspalierError(
      'INVALID_PARAMETER',
      `Expected a string of items, but the argument is ${JSON.stringify(value)}.`,
    );
  }
  return parseParameterString(value);
}

import { asEspalierError, EspalierError } from '../base/errors.js';
import { counted, listOf, shorten, suggestion } from '../base/wording.js';
import type { Column } from '../engines/types.js';
import type { Procedure } from './procedure.js';
import { anyValue, type TypedValue } from './sql-types.js';

/** Pairs a call's arguments, positional ones first, with the declared names of the parameters that they are for. */
export function matchArguments<Argument extends { readonly name?: string }>(
  procedure: Procedure,
  written: readonly Argument[],
): Map<string, Argument> {
  const parameters = Object.entries(procedure.signature);
  const matched = new Map<string, Argument>();
  for (const [position, argument] of written.entries()) {
    const key = argument.name === undefined ? parameters[position]?.[0] : declaredName(procedure, argument.name);
    if (key === undefined) {
      throw noSignature(
        procedure,
        `It takes at most ${counted(parameters.length, 'argument')}, not ${written.length}.`,
      );
    }
    if (matched.has(key)) throw noSignature(procedure, `${key} is given twice.`);
    matched.set(key, argument);
  }
  for (const [key, { presence, help }] of parameters) {
    const needed = presence === 'required' || presence === 'notNull';
    if (needed && !matched.has(key)) throw noSignature(procedure, `${key} is required. ${help}`);
  }
  return matched;
}

/** Checks the values of IN parameters against their types, and fills in defaults. */
export function convertInputs(
  { signature }: Procedure,
  values: ReadonlyMap<string, TypedValue>,
): Record<string, unknown> {
  const args: Record<string, unknown> = {};
  for (const [key, { type, mode, presence, defaultValue, help }] of Object.entries(signature)) {
    if (mode === 'OUT') continue;
    const { value = null, type: given } = values.get(key) ?? {};
    if (value === null && presence === 'notNull') {
      throw new EspalierError('INVALID_PARAMETER', `${key} cannot be NULL. ${help}`);
    }
    try {
      args[key] = value === null ? (defaultValue ?? null) : type.convert(value, given);
    } catch (error) {
      throw asEspalierError(error).within(key);
    }
  }
  return args;
}

/** What a handler gave for its OUT parameters, as values. */
export function convertOutputs(
  procedure: Procedure,
  returned: Readonly<Record<string, unknown>>,
): Record<string, TypedValue> {
  const outputs = outputNames(procedure).map((key) => {
    const { type } = procedure.signature[key];
    const held = returned[key] ?? null;
    if (held !== null && type === anyValue) return [key, held];
    return [key, { value: held !== null && type.toValue ? type.toValue(held) : held, type: type.dataType }];
  });
  return Object.fromEntries(outputs);
}

export function outputNames({ signature }: Procedure): string[] {
  return Object.keys(signature).filter((key) => signature[key].mode !== 'IN');
}

/** The columns of the row in which these OUT parameters come back. */
export function outputColumns({ signature }: Procedure, keys: readonly string[]): Column[] {
  return keys.map((key) => ({ name: key.toUpperCase(), type: signature[key].type.dataType }));
}

export function noSignature({ signature }: Procedure, reason: string): EspalierError {
  const keys = Object.keys(signature);
  const known = keys.length > 0 ? ` The parameters are ${listOf(keys, 'and', keys.length)}.` : '';
  return new EspalierError('UNKNOWN_ROUTINE', `The arguments do not match the routine. ${reason}${known}`);
}

function declaredName(procedure: Procedure, name: string): string {
  const wanted = name.toLowerCase();
  const keys = Object.keys(procedure.signature);
  const key = keys.find((candidate) => candidate === wanted || procedure.signature[candidate].aliases.includes(wanted));
  if (key === undefined)
    throw noSignature(procedure, `There is no parameter ${shorten(name)}.${suggestion(name, keys)}`);
  return key;
}

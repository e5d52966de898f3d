import { outputNames } from './matching.js';
import type { Procedure } from './procedure.js';
import type { AnyRoutine } from './routine.js';

export interface KeyDescription {
  readonly key: string;
  readonly values: string;
  /** The default value, `required`, or nothing. */
  readonly fallback: string;
  readonly help: string;
}

export function describeKeys(routine: AnyRoutine): KeyDescription[] {
  if ('signature' in routine) return describeSignature(routine);
  return Object.entries(routine.parameters).map(([key, { allowed, presence, defaultText, help }]) => ({
    key,
    values: allowed,
    fallback: presence === 'required' ? 'required' : (defaultText ?? ''),
    help,
  }));
}

function describeSignature(procedure: Procedure): KeyDescription[] {
  const value = procedure.callable === 'function' && outputNames(procedure).at(-1);
  return Object.entries(procedure.signature)
    .filter(([key]) => key !== value)
    .map(([key, { type, mode, presence, defaultValue, aliases, help }]) => ({
      key,
      values: mode === 'IN' ? type.name : `${mode} ${type.name}`,
      fallback: presence === 'defaulted' ? literalOf(defaultValue) : presence === 'optional' ? '' : 'required',
      help: aliases.length > 0 ? `${help} Also called ${aliases.join(' or ')}.` : help,
    }));
}

function literalOf(value: unknown): string {
  return typeof value === 'string' ? `'${value.replaceAll("'", "''")}'` : String(value).toUpperCase();
}

export function describeResult(routine: AnyRoutine): string[] {
  if ('signature' in routine) {
    if (routine.rows) return [`Rows: ${Object.keys(routine.rows).join(', ')}.`];
    const names = outputNames(routine).map((key) => key.toUpperCase());
    const last = names.at(-1);
    if (last === undefined) return [];
    if (routine.callable === 'function')
      return [`A function. Its value has the type ${routine.signature[last.toLowerCase()].type.name}.`];
    const row = `One row, with the OUT parameters given as ?: ${names.join(', ')}.`;
    return routine.callable ? [row, `It is also a function, whose value is ${last}.`] : [row];
  }
  const { result } = routine;
  if ('row' in result) return [`One row: ${Object.keys(result.row).join(', ')}.`];
  return Object.entries(result.sets).map(([title, layout]) => `${title}: ${Object.keys(layout).join(', ')}.`);
}

export function exampleCall(routine: AnyRoutine): string {
  const { module, name, example } = routine;
  if ('signature' in routine && routine.callable === 'function')
    return `SET @result = ${module}.${name}(${example.replace(/(^|,\s*)(result\s*=>\s*)?\?$/, '')});`;
  return `CALL ${module}.${name}(${example === '' || 'signature' in routine ? example : literalOf(example)});`;
}

type CamelCase<Name extends string> = Name extends `${infer Head}_${infer Tail}`
  ? `${Head}${Capitalize<CamelCase<Tail>>}`
  : Name;

export type MethodName<Name extends string> = CamelCase<Lowercase<Name>>;

/** PREDICT_DECTREE is `predictDectree` in the typed API. */
export function methodName({ name }: AnyRoutine): string {
  return name.toLowerCase().replace(/_(.)/g, (_, first: string) => first.toUpperCase());
}

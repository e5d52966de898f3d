import type { Routine } from './routine.js';

export interface KeyDescription {
  readonly key: string;
  readonly values: string;
  /** The default value, `required`, or nothing. */
  readonly fallback: string;
  readonly help: string;
}

export function describeKeys({ parameters }: Routine): KeyDescription[] {
  return Object.entries(parameters).map(([key, { allowed, presence, defaultText, help }]) => ({
    key,
    values: allowed,
    fallback: presence === 'required' ? 'required' : (defaultText ?? ''),
    help,
  }));
}

export function describeResult({ result }: Routine): string[] {
  if ('row' in result) return [`One row: ${Object.keys(result.row).join(', ')}.`];
  return Object.entries(result.sets).map(([title, layout]) => `${title}: ${Object.keys(layout).join(', ')}.`);
}

export function exampleCall({ module, name, example }: Routine): string {
  return `CALL ${module}.${name}(${example === '' ? '' : `'${example.replaceAll("'", "''")}'`});`;
}

type CamelCase<Name extends string> = Name extends `${infer Head}_${infer Tail}`
  ? `${Head}${Capitalize<CamelCase<Tail>>}`
  : Name;

export type MethodName<Name extends string> = CamelCase<Lowercase<Name>>;

/** PREDICT_DECTREE is `predictDectree` in the typed API. */
export function methodName({ name }: Routine): string {
  return name.toLowerCase().replace(/_(.)/g, (_, first: string) => first.toUpperCase());
}

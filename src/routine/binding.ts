import { asEspalierError, EspalierError } from '../base/errors.js';
import { listOf, shorten, suggestion } from '../base/wording.js';
import type { ParameterItem } from '../sql/parameter-string.js';
import { textOfInput } from './input-text.js';
import type { Arguments, Parameter, Parameters } from './parameter.js';
import type { CallContext, Routine } from './routine.js';

export interface Binding extends Pick<CallContext, 'routineName' | 'settings' | 'given' | 'otherItems'> {
  readonly args: Arguments<Parameters>;
}

/** Checks a call's items against the routine's declaration, before any work. */
export function bind(routine: Routine, items: readonly ParameterItem[]): Binding {
  const written = new Map<string, string>();
  const isOwn = ({ key, value }: ParameterItem) =>
    (value === undefined && routine.bareKey) || declaredKey(routine, key);
  const otherItems = routine.takesOtherKeys ? items.filter((item) => !isOwn(item)) : [];
  for (const item of items) {
    if (otherItems.includes(item)) continue;
    const [key, value] = declaredItem(routine, item);
    if (written.has(key)) {
      const both = `${shorten(written.get(key) as string)} and ${shorten(value)}`;
      throw new EspalierError('REPEATED_PARAMETER', `${key} is given twice (${both}). Keep one.`);
    }
    written.set(key, value);
  }

  const args: Record<string, unknown> = {};
  const settings = new Map<string, string>();
  for (const [key, parameter] of Object.entries(routine.parameters)) {
    const value = written.get(key) ?? parameter.defaultText;
    if (value !== undefined) {
      args[key] = parseValue(key, value, parameter);
      settings.set(key, value);
    } else if (parameter.presence === 'required') {
      throw new EspalierError(
        'MISSING_PARAMETER',
        `${key} is required. ${parameter.help} For example: '${routine.example}'.`,
      );
    }
  }
  return { args, routineName: routine.name, settings, given: new Set(written.keys()), otherItems };
}

/** The typed API's arguments as items, so that both ways in share one set of checks. */
export function itemsOf(inputs: object): ParameterItem[] {
  return Object.entries(inputs)
    .filter(([, value]) => value !== undefined && value !== null)
    .map(([key, value]) => ({ key, value: textOfInput(value) }));
}

export function declaredKey({ parameters }: Routine, key: string): string | undefined {
  return Object.keys(parameters).find((candidate) => candidate.toLowerCase() === key.toLowerCase());
}

function declaredItem(routine: Routine, { key, value }: ParameterItem): [key: string, value: string] {
  if (value === undefined) {
    if (routine.bareKey) return [routine.bareKey, key];
    throw new EspalierError(
      'SYNTAX_ERROR',
      `Expected key=value, but found ${shorten(key)}. Commas end a value: split lists with semicolons, and put text that has commas in double quotes.`,
    );
  }
  const keys = Object.keys(routine.parameters);
  const declared = declaredKey(routine, key);
  if (declared) return [declared, value];
  const known = keys.length > 0 ? `The keys are ${listOf(keys, 'and', keys.length)}.` : 'This routine takes no keys.';
  const error = new EspalierError('UNKNOWN_PARAMETER', `There is no such key.${suggestion(key, keys)} ${known}`);
  throw error.within(`${shorten(key)}=${shorten(value)}`);
}

function parseValue(key: string, value: string, parameter: Parameter): unknown {
  const origin = `${key}=${shorten(value)}`;
  try {
    return parameter.parse(value, origin);
  } catch (error) {
    throw asEspalierError(error).within(origin);
  }
}

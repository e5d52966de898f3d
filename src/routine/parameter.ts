import { EspalierError } from '../base/errors.js';
import { listOf, suggestion, withCommas } from '../base/wording.js';
import { QUERY_KEY, queryWithin, startsWithQuery } from '../sql/bracketed-query.js';
import { type Name, parseName, parseQualifiedName, type QualifiedName } from '../sql/names.js';
import { withoutQuotes } from '../sql/parameter-string.js';

type KeyPresence = 'optional' | 'required' | 'defaulted';

/** `origin` is the whole item, such as `intable=sales`, for values that are checked later. */
type Parser<Value> = (written: string, origin: string) => Value;

/** One key of a routine. The handler gets a `Value`, and the typed API takes an `Input`. */
export class Parameter<Value = unknown, Input = unknown, Given extends KeyPresence = KeyPresence> {
  /** Never set: it only carries the type. */
  declare readonly input: Input;

  constructor(
    readonly help: string,
    /** What values it takes, in words. */
    readonly allowed: string,
    readonly parse: Parser<Value>,
    readonly presence: Given,
    readonly defaultText?: string,
  ) {}

  required(): Parameter<Value, Input, 'required'> {
    return new Parameter(this.help, this.allowed, this.parse, 'required');
  }

  /** For a list of `name:property`, which the typed API then also takes as an object. */
  withProperties<Property>(): Parameter<Value, Input | Readonly<Record<string, Property>>, Given> {
    return new Parameter(this.help, this.allowed, this.parse, this.presence, this.defaultText);
  }

  default(value: Input): Parameter<Value, Input, 'defaulted'> {
    return new Parameter(this.help, this.allowed, this.parse, 'defaulted', String(value));
  }
}

export type Optional<Value, Input = string> = Parameter<Value, Input, 'optional'>;
export type Parameters = Readonly<Record<string, Parameter>>;

/** What a handler receives. */
export type Arguments<Declared extends Parameters> = {
  readonly [Key in keyof Declared]: Declared[Key]['presence'] extends 'optional'
    ? ReturnType<Declared[Key]['parse']> | undefined
    : ReturnType<Declared[Key]['parse']>;
};

type RequiredKeys<Declared extends Parameters> = {
  [Key in keyof Declared]: Declared[Key]['presence'] extends 'required' ? Key : never;
}[keyof Declared];

/** What the typed API takes. */
export type Inputs<Declared extends Parameters> = { [Key in RequiredKeys<Declared>]: Declared[Key]['input'] } & {
  [Key in Exclude<keyof Declared, RequiredKeys<Declared>>]?: Declared[Key]['input'];
};

export function custom<Value, Input = string>(
  help: string,
  allowed: string,
  parse: Parser<Value>,
): Optional<Value, Input> {
  return new Parameter(help, allowed, parse, 'optional');
}

/** Items split by semicolons, which the typed API also takes as an array. */
export function list<Value>(
  help: string,
  allowed: string,
  parse: Parser<Value>,
): Optional<Value, string | readonly string[]> {
  return custom(help, allowed, parse);
}

export function expected(allowed: string, hint = ''): EspalierError {
  return new EspalierError('INVALID_PARAMETER', `Expected ${allowed}.${hint}`);
}

export function table(help: string): Optional<QualifiedName> {
  return custom(help, 'table name', parseTable);
}

function parseTable(written: string, origin: string): QualifiedName {
  if (!startsWithQuery(written)) return parseQualifiedName(written, origin);
  if (!origin.startsWith(`${QUERY_KEY}=`))
    throw expected('a table name', ` Only ${QUERY_KEY} takes a query. Make a view of it.`);
  return { name: { text: written, quoted: false, origin }, query: queryWithin(written) };
}

export function model(help: string): Optional<QualifiedName> {
  return custom(help, 'model name', parseQualifiedName);
}

export function column(help: string): Optional<Name> {
  return custom(help, 'column name', parseName);
}

export function schema(help: string): Optional<Name> {
  return custom(help, 'schema name', parseName);
}

export function text(help: string): Optional<string> {
  return custom(help, 'text', withoutQuotes);
}

export function choice<const Word extends string>(
  help: string,
  words: readonly Word[],
  synonyms: Readonly<Record<string, NoInfer<Word>>> = {},
): Optional<Word, Word> {
  const allowed = listOf(words, 'or');
  return custom(help, allowed, (written) => {
    const wanted = withoutQuotes(written).toLowerCase();
    const word = words.find((candidate) => candidate.toLowerCase() === wanted || candidate === synonyms[wanted]);
    if (word === undefined) throw expected(allowed, suggestion(wanted, words));
    return word;
  });
}

export function flag(help: string): Optional<boolean, boolean> {
  return custom(help, 'true or false', (written) => {
    const word = withoutQuotes(written);
    if (!/^(true|false|t|f)$/i.test(word)) throw expected('true or false');
    return /^t/i.test(word);
  });
}

export interface Range {
  readonly min?: number;
  readonly max?: number;
  /** Bounds that are not allowed themselves. */
  readonly above?: number;
  readonly below?: number;
}

export function number(help: string, range: Range = {}): Optional<number, number> {
  return numeric(help, 'a number', range, Number.isFinite);
}

export function integer(help: string, range: Range = {}): Optional<number, number> {
  return numeric(help, 'an integer', range, Number.isSafeInteger);
}

export const DECIMAL_NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

function numeric(
  help: string,
  noun: string,
  { min, max, above, below }: Range,
  accepts: (value: number) => boolean,
): Optional<number, number> {
  const lower = min === undefined ? '' : max === undefined ? ` of at least ${min}` : ` from ${min}`;
  const open = above === undefined ? '' : ` above ${above} and ${below === undefined ? 'up' : `below ${below}`}`;
  const allowed = `${noun}${lower}${open}${max === undefined ? '' : ` to ${withCommas(max)}`}`;
  return custom(help, allowed, (written) => {
    const digits = withoutQuotes(written);
    const value = DECIMAL_NUMBER.test(digits) ? Number(digits) : Number.NaN;
    const isOutside = value <= (above ?? Number.NEGATIVE_INFINITY) || value >= (below ?? Number.POSITIVE_INFINITY);
    if (!accepts(value) || isOutside || value < (min ?? value) || value > (max ?? value)) throw expected(allowed);
    return value;
  });
}

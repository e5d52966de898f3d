// Db2's functions, most of which have the names of types.
import { type DataType, DOUBLE, REAL, VARCHAR } from '../../../engines/types.js';
import { words } from '../../../sql/tokens.js';
import { isIdentifier, readsOrWritesRows, startOfQuery, valuePositions } from '../positions.js';
import type { Span, SqlRewriter } from '../rewriter.js';
import { INTEGER_TYPES, toDecimal, toInteger, translateCast } from './conversions.js';
import { type Db2Pass, isWholeNumber, itemsInBrackets, notTaken } from './reading.js';
import { typesOfCasts } from './types.js';

interface Db2Function {
  readonly least: number;
  readonly most: number;
  /** What to write in place of any other arguments. */
  readonly usage: string;
  write(pass: Db2Pass, args: readonly string[], spans: readonly Span[]): string | undefined;
}

const cast = ({ engine }: Db2Pass, sql: string, type: DataType): string =>
  `CAST(${sql} AS ${engine.dialect.typeName(type)})`;

const ofOne = (write: (pass: Db2Pass, sql: string) => string): Db2Function => ({
  least: 1,
  most: 1,
  usage: 'Give it one value.',
  write: (pass, [sql]) => write(pass, sql),
});

const decimal: Db2Function = {
  least: 1,
  most: 3,
  usage: 'Write DECIMAL(value, precision, scale), and REPLACE any decimal comma first.',
  write: (pass, [sql], spans) => toDecimal(pass, sql, spans.slice(1)),
};

const text = (toLength: (pass: Db2Pass, sql: string, length: string) => string): Db2Function => ({
  least: 1,
  most: 2,
  usage: "Give it a value, and a length or ISO. For other formats, use the engine's own functions.",
  write(pass, [sql, length], spans) {
    const whole = cast(pass, sql, VARCHAR);
    if (length === undefined || length.trim().toUpperCase() === 'ISO') return whole;
    return isWholeNumber(pass.rewriter, spans[1]) ? toLength(pass, whole, length) : undefined;
  },
});

const aggregate = (name: keyof Db2Pass['forms']['aggregates']): Db2Function => ({
  least: 2,
  most: 2,
  usage: 'Give it two numbers.',
  write: ({ forms }, args) => `${forms.aggregates[name]}(${args.join(', ')})`,
});

const FUNCTIONS = new Map<string, Db2Function>(
  Object.entries({
    ...Object.fromEntries(
      Object.entries(INTEGER_TYPES).map(([name, type]) => [name, ofOne((pass, sql) => toInteger(pass, sql, type))]),
    ),
    DEC: decimal,
    DECIMAL: decimal,
    DOUBLE: ofOne((pass, sql) => cast(pass, sql, DOUBLE)),
    FLOAT: ofOne((pass, sql) => cast(pass, sql, DOUBLE)),
    REAL: ofOne((pass, sql) => cast(pass, sql, REAL)),
    DECFLOAT: ofOne(({ forms }, sql) => `CAST(${sql} AS ${forms.types.DECFLOAT})`),
    CHAR: text(({ forms }, sql, length) => forms.padded(sql, length, "' '")),
    VARCHAR: text((_, sql, length) => `substring(${sql}, 1, ${length})`),
    CORRELATION: aggregate('CORRELATION'),
    COVARIANCE: aggregate('COVARIANCE'),
    COVARIANCE_SAMP: aggregate('COVARIANCE_SAMP'),
    NVL: {
      least: 2,
      most: Number.POSITIVE_INFINITY,
      usage: 'Give it two or more values.',
      write: (_, args) => `COALESCE(${args.join(', ')})`,
    },
    RAND: {
      least: 0,
      most: 0,
      usage: 'Write RAND() without a seed. For a sample that repeats, give IDAX.SPLIT_DATA a seed.',
      write: ({ forms }) => forms.random,
    },
    TRANSLATE: {
      least: 1,
      most: 4,
      usage: 'Write TRANSLATE(text, to, from).',
      write({ forms }, [sql, to, from, pad = "' '"]) {
        if (to === undefined) return `upper(${sql})`;
        return from && forms.translate(sql, from, forms.padded(to, `char_length(${from})`, pad));
      },
    },
  } satisfies Record<string, Db2Function>),
);

/** Keywords that a value can follow, and that a column can be named. */
const ALSO_NAMES = words('FIRST NEXT ZONE ESCAPE VALUES BY BETWEEN');

/** Translates calls and, in the dialect, casts. Each is written as it ends, when all that is within it is done. */
export async function translateFunctions(pass: Db2Pass, isExpression: boolean): Promise<void> {
  const { rewriter } = pass;
  const calls = await findCalls(pass, isExpression);
  const casts = new Set(pass.inDialect ? typesOfCasts(rewriter) : []);
  for (const at of rewriter.tokens.keys()) {
    if (casts.has(at)) translateCast(pass, at);
    const name = rewriter.partner(at) - 1;
    if (rewriter.word(at) !== ')' || !calls.has(name)) continue;
    const { least, most, usage, write } = FUNCTIONS.get(rewriter.word(name)) as Db2Function;
    const spans = itemsInBrackets(rewriter, name + 1);
    const fits = spans.length >= least && spans.length <= most && spans.every(({ from, to }) => from <= to);
    const args = spans.map((span) => rewriter.textOf(span));
    const sql = fits ? write(pass, args, spans) : undefined;
    if (!sql) throw notTaken(`${rewriter.word(name)} with these arguments`, usage);
    rewriter.replace({ from: name, to: at }, sql);
  }
}

/** The names of the calls that are Db2's and not the engine's. */
async function findCalls(pass: Db2Pass, isExpression: boolean): Promise<Set<number>> {
  const { rewriter, forms, inDialect } = pass;
  const named = [...rewriter.tokens.keys()].filter(
    (at) => FUNCTIONS.has(rewriter.word(at)) && rewriter.word(at + 1) === '(' && rewriter.partner(at + 1) > at + 1,
  );
  const calls = new Set<number>();
  if (named.length === 0) return calls;
  const start = isExpression || readsOrWritesRows(rewriter) ? 0 : startOfQuery(rewriter);
  const positions = valuePositions(rewriter, 0);
  const verdicts = new Map<string, boolean>();
  let isValid: boolean | undefined;
  for (const at of named) {
    const { text: written } = rewriter.tokens[at];
    const word = rewriter.word(at);
    if (!positions[at] || (at < start && !isInDefinition(rewriter, at)) || namesColumns(rewriter, at)) continue;
    if (word === 'TRANSLATE' && !inDialect) continue;
    const sizes = itemsInBrackets(rewriter, at + 1);
    if (sizes.length > 0 && sizes.every((size) => isWholeNumber(rewriter, size))) {
      // DECIMAL(5, 2) can be a type as well as a call.
      if (standsAsType(rewriter, at, positions)) continue;
      if (forms.typeKeywords.has(word) && !isExpression) {
        isValid ??= !(await pass.engine.checks.syntaxError(rewriter.text()));
        if (isValid) continue;
      }
    }
    if (!verdicts.has(written)) {
      const isSettled = forms.typeKeywords.has(word) || (inDialect && forms.namesakes.has(word));
      verdicts.set(written, isSettled || !(await forms.hasFunction(pass.query, written)));
    }
    if (verdicts.get(written)) calls.add(at);
  }
  return calls;
}

/** In a column's default, its check or its formula. */
function isInDefinition(rewriter: SqlRewriter, at: number): boolean {
  for (let open = rewriter.opener(at); open !== undefined; open = rewriter.opener(open)) {
    if (['CHECK', 'DEFAULT'].includes(rewriter.word(open - 1)) || rewriter.sees(open - 2, 'ALWAYS', 'AS')) return true;
  }
  return rewriter.word(at - 1) === 'DEFAULT';
}

/** As in `WITH a AS (...), correlation(x, y) AS (...)`. */
function namesColumns(rewriter: SqlRewriter, at: number): boolean {
  const after = rewriter.partner(at + 1) + 1;
  return rewriter.word(after) === 'AS' && ['(', 'MATERIALIZED', 'NOT'].includes(rewriter.word(after + 1));
}

/** As in `VARCHAR(3) 'abc'`, `AS t(zone VARCHAR(3))` and `AS MAP(VARCHAR(3), DECIMAL(5, 2))`. */
function standsAsType(rewriter: SqlRewriter, at: number, positions: readonly boolean[]): boolean {
  if (rewriter.tokens[rewriter.partner(at + 1) + 1]?.kind === 'string') return true;
  for (let inner = at; ; ) {
    const before = rewriter.word(inner - 1);
    if (ALSO_NAMES.has(before) && ['(', ','].includes(rewriter.word(inner - 2))) return before !== 'VALUES';
    const head = (rewriter.opener(inner) ?? 0) - 1;
    if (!['(', ','].includes(before) || !isIdentifier(rewriter, head)) return false;
    if (['AS', '::'].includes(rewriter.word(head - 1))) return !['SELECT', 'VALUES'].includes(rewriter.word(head));
    if (!positions[head]) return false;
    inner = head;
  }
}

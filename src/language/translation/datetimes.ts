// Db2's ways with time: SYSDATE, CURRENT TIMESTAMP, TO_DATE, TRUNC, and adding days or `5 MINUTES`.
import type { DatetimeForms, Unit } from '../../engines/dialect.js';
import { DATE, type DataType, isNumeric, TIMESTAMP, TIMESTAMPTZ } from '../../engines/types.js';
import { unquote, words } from '../../sql/tokens.js';
import { translateDateFunction } from './oracle.js';
import { isIdentifier } from './positions.js';
import type { Span, SqlRewriter } from './rewriter.js';

const UNIT = /^(YEAR|MONTH|DAY|HOUR|MINUTE|SECOND)S?$/;
const ARITHMETIC = words('( ) + - * /');

interface DatetimeOptions {
  readonly forms: DatetimeForms;
  readonly positions: readonly boolean[];
  /** In an expression of ours. In a statement, a form that may mean something to the engine is left to it. */
  readonly isExpression: boolean;
  /** Whether `5 MINUTES` may follow something that we do not know to be a time. */
  readonly anyDurations: boolean;
  /** See `findDateFunctions`. */
  readonly dateFunctions: ReadonlySet<number>;
}

/** Goes from right to left, so that what stands in brackets or arguments is known by the time it is needed. */
export function translateDatetimes(rewriter: SqlRewriter, options: DatetimeOptions): void {
  /** Where each sum that starts with a time ends. */
  const sums = new Map<number, number>();
  const converted = new Set<number>();
  for (let at = rewriter.tokens.length - 1; at >= 0; at--) {
    if (options.dateFunctions.has(at)) translateDateFunction(rewriter, at);
    if (options.positions[at] && !rewriter.isGone(at) && !rewriter.values.has(at))
      translateMoment(rewriter, at, options, sums);
    const moment = rewriter.values.get(at);
    if (moment?.type?.kind !== 'timestamp' && moment?.type?.kind !== 'date') continue;
    let end = moment.to;
    for (let next: number | undefined = end; next !== undefined; ) {
      end = next;
      converted.add(end + 1);
      next = translateDuration(rewriter, end + 1, options.forms, moment.type.kind === 'timestamp');
    }
    sums.set(at, end);
  }
  if (!options.anyDurations) return;
  for (const at of rewriter.tokens.keys())
    if (!converted.has(at) && !rewriter.isGone(at)) translateDuration(rewriter, at, options.forms, false);
}

function translateMoment(
  rewriter: SqlRewriter,
  at: number,
  { forms, isExpression }: DatetimeOptions,
  sums: Map<number, number>,
): void {
  const become = (to: number, sql: string, type: DataType = TIMESTAMP): void => {
    rewriter.replace({ from: at, to }, sql);
    rewriter.values.set(at, { from: at, to, type });
  };
  const word = rewriter.word(at);
  const open = word === '(' ? at : at + 1;
  const call = { from: at, to: rewriter.partner(open), type: TIMESTAMP };
  const holdsTime = rewriter.word(open) === '(' && sums.get(open + 1) === call.to - 1;

  if (word === 'SYSDATE' && !['.', '('].includes(rewriter.word(at + 1))) become(at, forms.sysdate);
  else if (rewriter.sees(at, 'CURRENT', 'TIMESTAMP')) become(at + 1, forms.now);
  else if (rewriter.sees(at, 'CURRENT', 'DATE')) become(at + 1, forms.today, DATE);
  else if (word === 'CURRENT_TIMESTAMP' && isExpression)
    rewriter.values.set(at, { from: at, to: at, type: TIMESTAMPTZ });
  else if (word === '(' && holdsTime) rewriter.values.set(at, { ...call, type: rewriter.values.get(at + 1)?.type });
  else if (word === 'TRUNC' && holdsTime) {
    rewriter.replace({ from: at, to: at }, '');
    rewriter.wrap(call, forms.midnight);
    rewriter.values.set(at, call);
  } else if (rewriter.sees(at, 'TO_DATE', '(') && (isExpression || !forms.hasToDate)) {
    const format = { from: call.to - 1, to: call.to - 1 };
    const written = rewriter.word(format.from);
    const reading = rewriter.word(format.from - 1) === ',' && written.startsWith("'") && forms.toDate(unquote(written));
    if (!reading) return;
    rewriter.replace(format, reading.format);
    rewriter.replace({ from: at, to: at }, reading.name);
    rewriter.wrap(call, reading.around);
    rewriter.values.set(at, call);
  }
}

/** Translates `+ n` or `- n UNITS` at `sign`, and gives where it ends. */
function translateDuration(
  rewriter: SqlRewriter,
  sign: number,
  forms: DatetimeForms,
  takesDays: boolean,
): number | undefined {
  if (rewriter.word(sign) !== '+' && rewriter.word(sign) !== '-') return undefined;
  if (rewriter.word(sign + 1) === 'INTERVAL') return sign + (UNIT.test(rewriter.word(sign + 3)) ? 3 : 2);
  const term = termAt(rewriter, sign + 1);
  if (!term) return undefined;
  const unit = UNIT.exec(rewriter.word(term.to + 1))?.[1] as Unit | undefined;
  const numbers = numbersOf(rewriter, term);
  if (!unit && !(takesDays && numbers)) return undefined;
  // 1/24 is an hour, though PostgreSQL would make it 0.
  for (const number of numbers ?? []) rewriter.wrap(number, forms.asDouble);
  if (!unit) rewriter.wrap(term, ['86400 * ', '']);
  rewriter.wrap(term, forms.duration(unit ?? 'SECOND'));
  if (!unit) return term.to;
  rewriter.replace({ from: term.to + 1, to: term.to + 1 }, '');
  return term.to + 1;
}

/** A product or quotient of names, calls, literals and brackets. */
function termAt(rewriter: SqlRewriter, from: number): Span | undefined {
  for (let at = from; at < rewriter.tokens.length; at += 2) {
    if (rewriter.word(at) === '-' || rewriter.word(at) === '+') at++;
    if (rewriter.values.has(at)) at = (rewriter.values.get(at) as Span).to;
    else if (isIdentifier(rewriter, at) && rewriter.partner(at) === at) {
      while (rewriter.word(at + 1) === '.') at += 2;
      if (rewriter.word(at + 1) === '(') at = rewriter.partner(at + 1);
    } else at = Math.max(at, rewriter.partner(at));
    if (at >= rewriter.tokens.length) break;
    if (rewriter.word(at + 1) !== '*' && rewriter.word(at + 1) !== '/') return { from, to: at };
  }
  return undefined;
}

/** The numbers in a term, if it holds nothing else but arithmetic. */
function numbersOf(rewriter: SqlRewriter, { from, to }: Span): Span[] | undefined {
  const numbers: Span[] = [];
  for (let at = from; at <= to; at++) {
    const value = rewriter.values.get(at);
    if (value?.type && isNumeric(value.type)) {
      numbers.push(value);
      at = value.to;
    } else if (rewriter.tokens[at].kind === 'number') numbers.push({ from: at, to: at });
    else if (!ARITHMETIC.has(rewriter.word(at))) return undefined;
  }
  return numbers;
}

// Db2's ways with time: SYSDATE, CURRENT TIMESTAMP, TO_DATE, TRUNC, and adding days or `5 MINUTES`.
import type { DatetimeForms, Unit } from '../../engines/dialect.js';
import { DATE, isNumeric, TIMESTAMP, TIMESTAMPTZ } from '../../engines/types.js';
import { unquote, words } from '../../sql/tokens.js';
import type { Draft, Span } from './draft.js';
import { isIdentifier } from './positions.js';

const UNIT = /^(YEAR|MONTH|DAY|HOUR|MINUTE|SECOND)S?$/;
const ARITHMETIC = words('( ) + - * /');

interface Setting {
  readonly forms: DatetimeForms;
  readonly positions: readonly boolean[];
  /** In an expression of ours. In a statement, a form that may mean something to the engine is left to it. */
  readonly isExpression: boolean;
  /** Whether `5 MINUTES` may follow something that we do not know to be a time. */
  readonly anyDurations: boolean;
}

/** Goes from right to left, so that what stands in brackets or arguments is known by the time it is needed. */
export function translateDatetimes(draft: Draft, setting: Setting): void {
  /** Where each sum that starts with a time ends. */
  const sums = new Map<number, number>();
  const converted = new Set<number>();
  for (let at = draft.tokens.length - 1; at >= 0; at--) {
    if (setting.positions[at] && !draft.values.has(at)) translateMoment(draft, at, setting, sums);
    const moment = draft.values.get(at);
    if (moment?.type?.kind !== 'timestamp' && moment?.type?.kind !== 'date') continue;
    let end = moment.to;
    for (let next: number | undefined = end; next !== undefined; ) {
      end = next;
      converted.add(end + 1);
      next = translateDuration(draft, end + 1, setting.forms, moment.type.kind === 'timestamp');
    }
    sums.set(at, end);
  }
  if (!setting.anyDurations) return;
  for (const at of draft.tokens.keys()) if (!converted.has(at)) translateDuration(draft, at, setting.forms, false);
}

function translateMoment(draft: Draft, at: number, { forms, isExpression }: Setting, sums: Map<number, number>): void {
  const become = (to: number, sql: string, type = TIMESTAMP): void => {
    draft.replace({ from: at, to }, sql);
    draft.values.set(at, { from: at, to, type });
  };
  const word = draft.word(at);
  const open = word === '(' ? at : at + 1;
  const call = { from: at, to: draft.partner(open), type: TIMESTAMP };
  const holdsTime = draft.word(open) === '(' && sums.get(open + 1) === call.to - 1;

  if (word === 'SYSDATE' && !['.', '('].includes(draft.word(at + 1))) become(at, forms.sysdate);
  else if (draft.sees(at, 'CURRENT', 'TIMESTAMP')) become(at + 1, forms.now);
  else if (draft.sees(at, 'CURRENT', 'DATE')) become(at + 1, forms.today, DATE);
  else if (word === 'CURRENT_TIMESTAMP' && isExpression) draft.values.set(at, { from: at, to: at, type: TIMESTAMPTZ });
  else if (word === '(' && holdsTime) draft.values.set(at, { ...call, type: draft.values.get(at + 1)?.type });
  else if (word === 'TRUNC' && holdsTime) {
    draft.replace({ from: at, to: at }, '');
    draft.wrap(call, forms.midnight);
    draft.values.set(at, call);
  } else if (draft.sees(at, 'TO_DATE', '(') && (isExpression || !forms.hasToDate)) {
    const format = { from: call.to - 1, to: call.to - 1 };
    const written = draft.word(format.from);
    const reading = draft.word(format.from - 1) === ',' && written.startsWith("'") && forms.toDate(unquote(written));
    if (!reading) return;
    draft.replace(format, reading.format);
    draft.replace({ from: at, to: at }, reading.name);
    draft.wrap(call, reading.around);
    draft.values.set(at, call);
  }
}

/** Translates `+ n` or `- n UNITS` at `sign`, and gives where it ends. */
function translateDuration(draft: Draft, sign: number, forms: DatetimeForms, takesDays: boolean): number | undefined {
  if (draft.word(sign) !== '+' && draft.word(sign) !== '-') return undefined;
  if (draft.word(sign + 1) === 'INTERVAL') return sign + (UNIT.test(draft.word(sign + 3)) ? 3 : 2);
  const term = termAt(draft, sign + 1);
  if (!term) return undefined;
  const unit = UNIT.exec(draft.word(term.to + 1))?.[1] as Unit | undefined;
  const numbers = numbersOf(draft, term);
  if (!unit && !(takesDays && numbers)) return undefined;
  // 1/24 is an hour, though PostgreSQL would make it 0.
  for (const number of numbers ?? []) draft.wrap(number, forms.asDouble);
  if (!unit) draft.wrap(term, ['86400 * ', '']);
  draft.wrap(term, forms.duration(unit ?? 'SECOND'));
  if (!unit) return term.to;
  draft.replace({ from: term.to + 1, to: term.to + 1 }, '');
  return term.to + 1;
}

/** A product or quotient of names, calls, literals and brackets. */
function termAt(draft: Draft, from: number): Span | undefined {
  for (let at = from; at < draft.tokens.length; at += 2) {
    if (draft.word(at) === '-' || draft.word(at) === '+') at++;
    if (draft.values.has(at)) at = (draft.values.get(at) as Span).to;
    else if (isIdentifier(draft, at) && draft.partner(at) === at) {
      while (draft.word(at + 1) === '.') at += 2;
      if (draft.word(at + 1) === '(') at = draft.partner(at + 1);
    } else at = Math.max(at, draft.partner(at));
    if (at >= draft.tokens.length) break;
    if (draft.word(at + 1) !== '*' && draft.word(at + 1) !== '/') return { from, to: at };
  }
  return undefined;
}

/** The numbers in a term, if it holds nothing else but arithmetic. */
function numbersOf(draft: Draft, { from, to }: Span): Span[] | undefined {
  const numbers: Span[] = [];
  for (let at = from; at <= to; at++) {
    const value = draft.values.get(at);
    if (value?.type && isNumeric(value.type)) {
      numbers.push(value);
      at = value.to;
    } else if (draft.tokens[at].kind === 'number') numbers.push({ from: at, to: at });
    else if (!ARITHMETIC.has(draft.word(at))) return undefined;
  }
  return numbers;
}

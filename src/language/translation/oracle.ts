// Oracle's DUAL, SYSTIMESTAMP, USER and functions of dates, wherever they mean nothing to the engine.
import { EspalierError } from '../../base/errors.js';
import { enforceLimit } from '../../base/limits.js';
import { shorten } from '../../base/wording.js';
import type { Engine } from '../../engines/engine.js';
import { DATE, TIMESTAMP, VARCHAR } from '../../engines/types.js';
import { unquote } from '../../sql/tokens.js';
import { itemsInBrackets } from './db2/reading.js';
import { isAlias } from './positions.js';
import type { SqlRewriter } from './rewriter.js';
import { mayRepeat } from './row-counts.js';

const DAY = "INTERVAL '1 day'";
const WEEKDAYS = ['SUN', 'MON', 'TUE', 'WED', 'THU', 'FRI', 'SAT'];
/** An argument is written several times, so nested calls multiply. */
const LONGEST_ARGUMENT = 100_000;

const startOf = (unit: string, time: string): string => `CAST(date_trunc('${unit}', ${time}) AS TIMESTAMP)`;
const UNITS: readonly (readonly [RegExp, (time: string) => string])[] = [
  [/^(S?YYYY|S?YEAR|Y{1,3})$/, (time) => startOf('year', time)],
  [/^Q$/, (time) => startOf('quarter', time)],
  [/^(MONTH|MON|MM|RM)$/, (time) => startOf('month', time)],
  [/^IW$/, (time) => startOf('week', time)],
  [/^(DAY|DY|D)$/, (time) => `${startOf('week', `${time} + ${DAY}`)} - ${DAY}`],
  [/^(DDD?|J)$/, (time) => startOf('day', time)],
  [/^HH(12|24)?$/, (time) => startOf('hour', time)],
  [/^MI$/, (time) => startOf('minute', time)],
  [/^SS$/, (time) => startOf('second', time)],
];

/** Each takes a timestamp, and the SQL of any second argument. */
const FUNCTIONS: Readonly<Record<string, (time: string, second: string) => string>> = {
  LAST_DAY: (time) => `${startOf('month', time)} + INTERVAL '1 month' - ${DAY} + (${time} - ${startOf('day', time)})`,
  ADD_MONTHS(time, count) {
    const months = `CAST(trunc(CAST(${count} AS FLOAT8)) AS INTEGER) * INTERVAL '1 month'`;
    const isLastDay = `EXTRACT(day FROM ${time} + ${DAY}) = 1`;
    return `CASE WHEN ${isLastDay} THEN ${time} + ${DAY} + ${months} - ${DAY} ELSE ${time} + ${months} END`;
  },
  NEXT_DAY(time, name) {
    const cases = WEEKDAYS.map((day, index) => `WHEN '${day}' THEN ${index}`).join(' ');
    // The cast fails with a message that shows the name.
    const failure = `CAST('NEXT_DAY knows no weekday ' || (${name}) AS INTEGER)`;
    const wanted = `CASE upper(substr(${name}, 1, 3)) ${cases} ELSE ${failure} END`;
    return `${time} + ((${wanted} - CAST(EXTRACT(dow FROM ${time}) AS INTEGER) + 6) % 7 + 1) * ${DAY}`;
  },
  TRUNC(time, unit) {
    const write = UNITS.find(([pattern]) => pattern.test(unquote(unit.trim()).toUpperCase()))?.[1];
    if (write) return write(time);
    const known = 'Give YYYY, Q, MM, IW, DAY, DD, HH, MI or SS.';
    throw new EspalierError('INVALID_PARAMETER', `TRUNC knows no unit ${shorten(unit.trim())}. ${known}`);
  },
};

/** The tokens that start a call for `translateDateFunction`. */
export async function findDateFunctions(
  engine: Engine,
  rewriter: SqlRewriter,
  positions: readonly boolean[],
): Promise<Set<number>> {
  const calls = new Set<number>();
  if (!engine.dialect.datetimes.hasIntervals) return calls;
  for (const at of rewriter.tokens.keys()) {
    const word = rewriter.word(at);
    if (!positions[at] || !Object.hasOwn(FUNCTIONS, word) || rewriter.word(at + 1) !== '(') continue;
    const close = rewriter.partner(at + 1);
    const items = itemsInBrackets(rewriter, at + 1);
    if (rewriter.textOf({ from: close, to: close }) !== ')' || items.length !== (word === 'LAST_DAY' ? 1 : 2)) continue;
    if (word === 'TRUNC' && (items[1].from !== items[1].to || !/^'[a-z]/i.test(rewriter.word(close - 1)))) continue;
    const isTheEngines = await (word === 'TRUNC'
      ? engine.checks.canPlan("SELECT trunc(CURRENT_DATE, 'MM')")
      : engine.dialect.db2.hasFunction((sql) => engine.query(sql), word));
    if (!isTheEngines) calls.add(at);
    else if (word === 'LAST_DAY' && rewriter.sees(at - 2, 'TRUNC', '('))
      rewriter.values.set(at, { from: at, to: close, type: DATE });
  }
  return calls;
}

export function translateDateFunction(rewriter: SqlRewriter, at: number): void {
  const [time, second] = itemsInBrackets(rewriter, at + 1).map((item) => rewriter.textOf(item));
  enforceLimit(time.length, LONGEST_ARGUMENT, 'characters of SQL for a date', 'Put the inner date in a variable.');
  const call = { from: at, to: rewriter.partner(at + 1), type: TIMESTAMP };
  rewriter.replace(call, `(${FUNCTIONS[rewriter.word(at)](`CAST(${time} AS TIMESTAMP)`, second)})`);
  rewriter.values.set(at, call);
}

/** Notes each DUAL that is no table of the user's. */
export async function findDuals(engine: Engine, rewriter: SqlRewriter): Promise<void> {
  const named = [...rewriter.tokens.keys()].filter((at) => rewriter.word(at) === 'DUAL');
  const sources = named.filter((at) => rewriter.word(at - 1) === 'FROM' && rewriter.word(at + 1) !== '.');
  const isDefined = named.some((at) => rewriter.word(at + 1) === '(' || rewriter.sees(at + 1, 'AS', '('));
  const isColumn = (at: number): boolean =>
    rewriter.word(at - 2) === 'DISTINCT' ||
    /^(EXTRACT|SUBSTRING|TRIM|OVERLAY)$/.test(rewriter.word((rewriter.opener(at) ?? 0) - 1));
  if (sources.length === 0 || isDefined || rewriter.word(0) === 'DELETE') return;
  const isTheEngines = await engine.checks.canPlan('SELECT 1 FROM dual');
  // ClickHouse has a DUAL of its own, with one row too.
  if (isTheEngines && !engine.dialect.datetimes.hasDual) return;
  for (const at of sources.filter((source) => !isColumn(source))) {
    rewriter.dummies.add(at);
    const alias = isAlias(rewriter, at + 1) ? '' : ' AS dual';
    if (!isTheEngines) rewriter.replace({ from: at, to: at }, `(SELECT 'X' AS dummy)${alias}`);
  }
}

/** SYSTIMESTAMP and USER. `isValid` says whether the engine takes the SQL as it is, so that they are columns. */
export async function translateRegisters(
  { dialect, catalog }: Engine,
  rewriter: SqlRewriter,
  positions: readonly boolean[],
  isValid: () => Promise<boolean>,
): Promise<void> {
  for (const at of rewriter.tokens.keys()) {
    const word = rewriter.word(at);
    const isOurs = word === 'SYSTIMESTAMP' || (word === 'USER' && dialect.datetimes.lacksUser);
    if (!isOurs || !positions[at] || ['.', '('].includes(rewriter.word(at + 1))) continue;
    const span = { from: at, to: at };
    const isNamed = rewriter.tokens.some((_, index) => rewriter.sees(index, 'AS', word));
    if (isNamed || rewriter.textOf(span) !== rewriter.tokens[at].text) continue;
    if (mayRepeat(rewriter, at) && (word === 'USER' || (await isValid()))) continue;
    rewriter.replace(span, word === 'USER' ? dialect.text(await catalog.currentUser()) : dialect.datetimes.now);
    rewriter.values.set(at, { ...span, type: word === 'USER' ? VARCHAR : TIMESTAMP });
  }
}

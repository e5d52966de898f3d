// An interval may be a cron expression: minute, hour, day of the month, month and day of the week.
import { EspalierError } from '../../base/errors.js';

/** No SQL that gives a time starts with three such fields. */
const CRON = /^\s*([\d*][\d*,/-]*\s+){2}[\d*?L][\d*,/L-]*(\s+[\w*?,/#-]+)*\s*$/i;
const FIELDS = 5;

export const isCron = (interval: string): boolean => CRON.test(interval);

/** The first time on the clock after `now` that matches. Both are without a zone. */
export async function nextOnClock(expression: string, now: string): Promise<string> {
  const { CronExpressionParser } = await import('cron-parser');
  try {
    if (expression.trim().split(/\s+/).length !== FIELDS) throw new Error(`It must have ${FIELDS} fields`);
    const options = { currentDate: new Date(`${now.replace(' ', 'T')}Z`), tz: 'UTC' };
    return CronExpressionParser.parse(expression.trim(), options).next().toDate().toISOString().slice(0, 19);
  } catch (error) {
    throw new EspalierError('INVALID_PARAMETER', `The cron expression is not valid. ${(error as Error).message}.`);
  }
}

// What GLM asks of its keys and of its target.
import { FAMILIES, type Response } from '../../algorithms/linear/families.js';
import { EspalierError } from '../../base/errors.js';
import { counted, withCommas } from '../../base/wording.js';
import { countWhere, type Field, numberSql } from '../../columns/expressions.js';
import type { LabelledRows } from '../../columns/labelled-rows.js';
import type { Context } from '../../engines/engine.js';
import { classesOf, classIndexSql } from '../../models/nominal-values.js';
import { showIdentifier } from '../../sql/names.js';
import { narrowed } from '../../sql/rewrite.js';
import type { GlmKeys } from './keys.js';

const refusal = (message: string): EspalierError => new EspalierError('INVALID_PARAMETER', message);

export function responseOf({ family, link = FAMILIES[family].usualLink, link_param, family_param }: GlmKeys): Response {
  const shape = family_param !== 'quasi' && family_param > 0 ? 1 / family_param : 1;
  return { family, link, linkParameter: link_param, shape };
}

export function checkGlmKeys({ notice }: Context, keys: GlmKeys): void {
  const { family, link, linkParameter } = responseOf(keys);
  if (family === 'binomial' && !keys.trials) {
    throw new EspalierError(
      'MISSING_PARAMETER',
      'family=binomial needs trials, the column that counts them. For one trial in each row, use family=bernoulli.',
    );
  }
  if (family === 'multinomial' && link !== 'logit') throw refusal('family=multinomial takes only link=logit.');
  if (link === 'cannegbinom' && linkParameter <= 0) throw refusal('link=cannegbinom needs a link_param above 0.');
  if (keys.family_param === 'quasi' && !['poisson', 'binomial', 'bernoulli'].includes(family)) {
    throw refusal('family_param=quasi is for the families poisson, binomial and bernoulli.');
  }
  if (family !== 'binomial' && keys.trials) notice('trials has no effect without family=binomial.');
  if (linkParameter !== 1 && !['power', 'oddspower', 'cannegbinom'].includes(link))
    notice(`link_param has no effect with link=${link}.`);
  if (keys.method === 'psgd')
    notice('method=psgd has no effect: every model is fitted by irls, which seeks the same coefficients.');
}

/** Refuses values that the family cannot have. A row of the binomial weighs as much as its trials, and is left out if it has none. */
export async function checkedTargets(
  { engine, notice }: Context,
  { family }: GlmKeys,
  rows: LabelledRows,
  target: Field,
  trials?: Field,
): Promise<LabelledRows> {
  if (target.nominal || family === 'gaussian') return rows;
  const y = numberSql(engine.dialect, target.column);
  const n = trials && numberSql(engine.dialect, trials.column);
  const countOf = async (condition: string): Promise<number> =>
    Number((await engine.query(`SELECT ${countWhere(condition)} FROM ${rows.from}`))[0][0]);
  const [isBad, rule] = n
    ? [`${y} < 0 OR ${y} > ${n}`, `from 0 to ${showIdentifier(trials.column.name)}`]
    : FAMILIES[family].isDispersed
      ? [`${y} <= 0`, 'above 0']
      : [`${y} < 0`, 'of at least 0'];
  const bad = await countOf(isBad);
  if (bad > 0) {
    const name = showIdentifier(target.column.name);
    throw new EspalierError(
      'INVALID_DATA',
      `family=${family} needs a target ${rule}, which ${name} is not in ${counted(bad, 'row')}.`,
    );
  }
  if (!n) return rows;
  const idle = await countOf(`${n} = 0`);
  if (idle === rows.count) throw new EspalierError('NO_ROWS', 'No row has any trials, so there is nothing to work on.');
  if (idle > 0) notice(`Skipped ${counted(idle, 'row')} with no trials.`);
  const weight = rows.weight ? `(${rows.weight} * ${n})` : n;
  return { from: narrowed(rows.from, [`${n} > 0`]), count: rows.count - idle, skipped: rows.skipped + idle, weight };
}

/** The target as the fit reads it. */
export async function targetOf(
  { engine }: Context,
  rows: LabelledRows,
  field: Field,
  trials?: Field,
  keys?: GlmKeys,
): Promise<{ readonly target: string; readonly classes?: readonly string[] }> {
  const { dialect } = engine;
  if (!field.nominal) {
    const y = numberSql(dialect, field.column);
    return { target: trials ? `(${y} / ${numberSql(dialect, trials.column)})` : y };
  }
  const classes = await classesOf(engine, rows, field);
  checkClassCount(field, classes, keys);
  return { classes, target: classIndexSql(dialect, field, classes) };
}

export function checkClassCount(field: Field, classes: readonly string[], keys?: GlmKeys): void {
  if (keys?.family === 'bernoulli' && classes.length > 2) {
    throw new EspalierError(
      'INVALID_DATA',
      `family=bernoulli needs two classes, and ${showIdentifier(field.column.name)} has ${withCommas(classes.length)} values. Use family=multinomial for classes, or family=gaussian for a number.`,
    );
  }
}

// The slopes of the links and the families of algorithms/linear as SQL, in functions that every engine has.
import { type Response, scoresOf, WIDEST_GAP } from '../../../algorithms/linear/families.js';
import type { FamilyName, LinkName } from '../../../algorithms/linear/names.js';
import { outputPairs } from '../../../algorithms/linear/source.js';
import type { Dialect } from '../../../engines/dialect.js';
import type { Named } from '../../../engines/queries/aggregation.js';
import { inverseLinkOf } from '../inverse-links.js';
import type { LinearTerm } from '../model.js';

// On ClickHouse a name hides any column that has it, so these must be no user's.
export const inputName = (input: number): string => `espalier_x${input}`;
export const scoreName = (output: number): string => `espalier_score${output}`;
export const [Y, WEIGHT] = ['espalier_y', 'espalier_w'];
const [SCORE, MEAN, SLOPE, PRECISION] = ['espalier_safe', 'espalier_mean', 'espalier_slope', 'espalier_precision'];
const ERROR = `(${Y} - ${MEAN})`;

/** Bracketed by halves, since engines limit the depth of an expression. */
export function balanced(items: readonly string[], operator: string): string {
  if (items.length === 1) return items[0];
  const half = items.length >> 1;
  return `(${balanced(items.slice(0, half), operator)} ${operator} ${balanced(items.slice(half), operator)})`;
}

const indicator = ({ double }: Dialect, condition: string): string =>
  `CASE WHEN ${condition} THEN ${double(1)} ELSE ${double(0)} END`;

export function termSql(dialect: Dialect, term: LinearTerm): string {
  const factors = term.flatMap((factor) =>
    'level' in factor
      ? [indicator(dialect, `${inputName(factor.input)} = ${factor.level}`)]
      : new Array<string>(factor.power).fill(inputName(factor.input)),
  );
  return `(${factors.join(' * ')})`;
}

/** ClickHouse's natural logarithm is approximate. */
const ln = ({ double }: Dialect, sql: string): string => `(log10(${sql}) * ${double(Math.LN10)})`;

/** What one row adds to a pass. Each stage may use the names of the earlier ones, and the scores. */
export interface PassFormulas {
  readonly stages: readonly Named[];
  /** For each output. */
  readonly residuals: readonly string[];
  /** For each pair of outputs. */
  readonly workingWeights: readonly string[];
  readonly totals: Readonly<Record<'deviance' | 'pearson' | 'outside' | 'shapeSlope' | 'shapeCurve', string>>;
}

export function meanFormulas(dialect: Dialect, response: Response): PassFormulas {
  const { double } = dialect;
  const { family, link, linkParameter } = response;
  const { allowed, safe } = scoresOf(response);
  const score = scoreName(0);
  const shape = double(response.shape);
  const [variance, deviance] = familySql(dialect, family, shape);
  const both = `(${shape} + ${MEAN})`;
  const beyond = allowed.flatMap((bound, at) =>
    Number.isFinite(bound) ? [`${score} ${at ? '>=' : '<='} ${double(bound)}`] : [],
  );
  const hasShape = family === 'negativebinomial';
  return {
    stages: [
      {
        [SCORE]: Number.isFinite(safe[0]) ? `least(greatest(${score}, ${double(safe[0])}), ${double(safe[1])})` : score,
      },
      { [MEAN]: inverseLinkOf(link, linkParameter).sql(SCORE, dialect) },
      { [SLOPE]: slopeSql(dialect, link, linkParameter), [PRECISION]: `${WEIGHT} / (${variance})` },
    ],
    residuals: [`${PRECISION} * ${SLOPE} * ${ERROR}`],
    workingWeights: [`${PRECISION} * ${SLOPE} * ${SLOPE}`],
    totals: {
      deviance: `${WEIGHT} * ${deviance}`,
      pearson: `${PRECISION} * ${ERROR} * ${ERROR}`,
      outside: beyond.length > 0 ? indicator(dialect, beyond.join(' OR ')) : '0',
      shapeSlope: hasShape ? `${WEIGHT} * (${ln(dialect, `${shape} / ${both}`)} - ${ERROR} / ${both})` : '0',
      shapeCurve: hasShape ? `${WEIGHT} * (1 / ${shape} - 1 / ${both} + ${ERROR} / (${both} * ${both}))` : '0',
    },
  };
}

export function classFormulas(dialect: Dialect, outputs: number): PassFormulas {
  const scores = [dialect.double(0), ...Array.from({ length: outputs }, (_, k) => scoreName(k))];
  const odds = scores.map((_, k) => `espalier_odds${k}`);
  const share = (k: number): string => `(${odds[k]} / espalier_sum)`;
  const own = `CASE ${scores.map((_, k) => `WHEN ${Y} = ${k} THEN ${share(k)}`).join(' ')} END`;
  const oddsOf = (score: string): string =>
    dialect.ensembles.exp(`greatest(${score} - espalier_highest, ${dialect.double(-WIDEST_GAP)})`);
  return {
    stages: [
      // On old ClickHouse, greatest takes just two arguments.
      { espalier_highest: scores.reduce((a, b) => `greatest(${a}, ${b})`) },
      Object.fromEntries(scores.map((score, k) => [odds[k], oddsOf(score)])),
      { espalier_sum: balanced(odds, '+') },
    ],
    residuals: scores
      .slice(1)
      .map((_, k) => `${WEIGHT} * (${indicator(dialect, `${Y} = ${k + 1}`)} - ${share(k + 1)})`),
    workingWeights: outputPairs(outputs).map(
      ([a, b]) => `${WEIGHT} * ${share(a + 1)} * (${Number(a === b)} - ${share(b + 1)})`,
    ),
    totals: {
      deviance: `-2 * ${WEIGHT} * ${ln(dialect, own)}`,
      pearson: `${WEIGHT} * (1 / ${own} - 1)`,
      outside: '0',
      shapeSlope: '0',
      shapeCurve: '0',
    },
  };
}

function familySql(dialect: Dialect, family: FamilyName, shape: string): [variance: string, deviance: string] {
  const surprise = (y: string, mean: string): string =>
    `(${y}) * ${ln(dialect, `CASE WHEN ${y} > 0 THEN (${y}) / (${mean}) ELSE ${dialect.double(1)} END`)}`;
  switch (family) {
    case 'gaussian':
      return ['1', `${ERROR} * ${ERROR}`];
    case 'poisson':
      return [MEAN, `2 * (${surprise(Y, MEAN)} - ${ERROR})`];
    case 'negativebinomial':
      return [
        `${MEAN} + ${MEAN} * ${MEAN} / ${shape}`,
        `2 * (${surprise(Y, MEAN)} - ${surprise(`${Y} + ${shape}`, `${MEAN} + ${shape}`)})`,
      ];
    case 'gamma':
      return [`${MEAN} * ${MEAN}`, `2 * (${ERROR} / ${MEAN} - ${ln(dialect, `${Y} / ${MEAN}`)})`];
    case 'wald':
      return [`${MEAN} * ${MEAN} * ${MEAN}`, `${ERROR} * ${ERROR} / (${Y} * ${MEAN} * ${MEAN})`];
    default:
      return [`${MEAN} * (1 - ${MEAN})`, `2 * (${surprise(Y, MEAN)} + ${surprise(`1 - ${Y}`, `1 - ${MEAN}`)})`];
  }
}

function slopeSql({ double, ensembles: { exp } }: Dialect, link: LinkName, a: number): string {
  const logit = `${MEAN} * (1 - ${MEAN})`;
  const normal = `${exp(`-${SCORE} * ${SCORE} / 2`)} / ${double(Math.sqrt(2 * Math.PI))}`;
  const power = (exponent: number): string =>
    exponent === 0 ? MEAN : exponent === 1 ? double(1) : `${MEAN} / (${double(exponent)} * ${SCORE})`;
  const slopes: Record<LinkName, string> = {
    identity: power(1),
    log: MEAN,
    logit,
    canbinom: logit,
    probit: normal,
    gaussit: normal,
    cloglog: exp(`${SCORE} - ${exp(SCORE)}`),
    loglog: exp(`-${SCORE} - ${exp(`-${SCORE}`)}`),
    clog: `-${exp(SCORE)}`,
    cauchit: `1 / (${double(Math.PI)} * (1 + ${SCORE} * ${SCORE}))`,
    sqrt: power(0.5),
    inverse: power(-1),
    invsquare: power(-2),
    invnegative: power(-1),
    power: power(a),
    oddspower: `${logit} / greatest(1 + ${double(a)} * ${SCORE}, ${double(Number.EPSILON)})`,
    cangeom: `${MEAN} * (1 + ${MEAN})`,
    cannegbinom: `${MEAN} * (1 + ${double(a)} * ${MEAN})`,
  };
  return slopes[link];
}

// ClickHouse evaluates every branch of a CASE for every row, so a tree is walked one level at a time, with each
// level's forks in constant arrays. A row costs the tree's depth, and the SQL grows with its size.
import { groupBy } from '../../base/collections.js';
import type { WalkOperand, WalkStep } from '../dialect.js';
import { array, integers } from './literals.js';

interface Fork extends WalkStep {
  readonly index: number;
}

/** The step that a row is at. A lambda is the one way to name a value without the server copying its expression. */
const AT = '_espalier_step';

export function walk(steps: readonly (WalkStep | undefined)[], operands: readonly WalkOperand[]): string {
  const forksAmong = (indexes: readonly number[]): Fork[] =>
    [...new Set(indexes)].flatMap((index) => (steps[index] ? [{ ...steps[index], index }] : []));
  // Every row starts at 0. Old servers do not read a column that only lambdas mention.
  let reached = `[toInt64(ignore(${['0', ...operands.map(({ sql }) => `isNull(${sql})`)].join(', ')}))]`;
  for (
    let level = forksAmong([0]);
    level.length > 0;
    level = forksAmong(level.flatMap(({ left }) => [left, left + 1]))
  ) {
    reached = `arrayMap(${AT} -> ${nextStep(level, operands)}, ${reached})`;
  }
  return `${reached}[1]`;
}

/** Every test is `measure <= bound`. A row that is already at a leaf gets the bound NaN, and stays where it is. */
function nextStep(level: readonly Fork[], operands: readonly WalkOperand[]): string {
  const kinds = [
    ...groupBy(level, ({ operand, test, missingLeft }) => `${operand} ${'atMost' in test} ${missingLeft}`).values(),
  ];
  const forks = kinds.flat();
  const ofFork = (values: string, otherwise: string): string =>
    `transform(${AT}, ${integers(forks.map(({ index }) => index))}, ${values}, ${otherwise})`;
  const measures = kinds.map((alike) => measureOf(alike, operands[alike[0].operand]));
  const kindOfFork = integers(kinds.flatMap((alike, kind) => alike.map(() => kind + 1)));
  const measure = kinds.length === 1 ? measures[0] : `[${measures.join(', ')}][${ofFork(kindOfFork, '1')}]`;
  const bound = ofFork(array(forks.map(({ test }) => ('atMost' in test ? test.atMost : 0))), 'nan');
  return `toInt64(${ofFork(integers(forks.map(({ left }) => left + 1)), AT)} - (${measure} <= ${bound}))`;
}

/** For forks that test one operand in one way. No bound is below -inf, and NaN passes none. */
function measureOf(forks: readonly Fork[], operand: WalkOperand): string {
  const [{ test, missingLeft }] = forks;
  const measure = 'atMost' in test ? operand.sql : notAmong(forks, operand);
  return `ifNull(toFloat64(${measure}), ${missingLeft ? '-inf' : 'nan'})`;
}

/** 0 if the row's value is among those of its fork, else 1. Step and value are coded as one number to look up. */
function notAmong(forks: readonly Fork[], operand: WalkOperand): string {
  const { sql } = operand;
  const pairs = forks.flatMap(({ index, test }) =>
    'among' in test ? test.among.map((value) => ({ index, value })) : [],
  );
  const values = [...new Set(pairs.map(({ value }) => value))];
  if (values.length === 0) return `if(isNull(${sql}), NULL, 1)`;
  const codes = new Map(values.map((value, at) => [value, at + 1]));
  const span = values.length + 1;
  const code = placeAmong(operand, values);
  const passing = pairs.map(({ index, value }) => index * span + (codes.get(value) as number));
  const found = `transform(toUInt64(${AT} * ${span} + ${code}), ${integers(passing)}, ${integers(passing.map(() => 0))}, 1)`;
  return `if(isNull(${sql}), NULL, ${found})`;
}

/** The operand's place among some values, from 1, or 0. The caller must look for NULL itself. */
export function placeAmong({ sql, isText }: WalkOperand, values: readonly (number | string)[]): string {
  // Old servers truncate a double that they look up, so its bits are the key. Adding zero turns -0 into 0.
  const [key, keys] = isText
    ? [`ifNull(${sql}, '')`, array(values)]
    : [
        `reinterpretAsUInt64(reinterpretAsString(ifNull(toFloat64(${sql}), nan) + 0))`,
        `[${new BigUint64Array(Float64Array.from(values, (value) => Number(value) + 0).buffer)}]`,
      ];
  return `transform(${key}, ${keys}, ${integers(values.map((_, at) => at + 1))}, 0)`;
}

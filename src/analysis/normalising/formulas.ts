import { NEGLIGIBLE } from '../../columns/moments.js';
import type { Dialect } from '../../engines/dialect.js';
import { quotientSql } from '../groups.js';
import type { ScalingLetter } from './items.js';

/** How an item's outputs follow from its operands. */
export interface Formula {
  readonly totals: readonly string[];
  /** `read` gives the expression for an operand or a total. */
  outputs(read: (sql: string) => string): string[];
}

/** Below this, a row's largest value would underflow when it is multiplied by NEGLIGIBLE. */
const LEAST_UNIT = 2 ** -900;

const lengthSql = (parts: readonly string[]): string => `sqrt(${parts.map((sql) => `${sql} * ${sql}`).join(' + ')})`;

/** The operand of S is a deviation from the mean. Those of N, U and V are in units in which no square overflows. */
export function formulaFor(dialect: Dialect, scaling: ScalingLetter, operands: readonly string[]): Formula {
  const [x] = operands;
  const over = (total: string): Formula => ({
    totals: [total],
    outputs: (read) => operands.map((sql) => quotientSql(dialect, read(sql), read(total))),
  });
  switch (scaling) {
    case 'L':
      return { totals: [], outputs: (read) => [read(x)] };
    case 'S':
      return standardScore(dialect, x);
    case 'N':
      return over(`max(abs(${x}))`);
    case 'U':
      return over(`sqrt(sum(${x} * ${x}))`);
    case 'V':
      return over(`max(${lengthSql(operands)})`);
    case 'C':
      return { totals: [], outputs: (read) => direction(dialect, operands.map(read)) };
  }
}

/** The deviations' own mean is what rounding left of the first one, and is taken away too. */
function standardScore(dialect: Dialect, x: string): Formula {
  const residue = `avg(${x})`;
  const squares = `abs(sum(${x} * ${x}) - sum(${x}) * ${residue})`;
  const spread = `CASE WHEN min(${x}) < max(${x}) THEN sqrt(${squares} / (count(${x}) - 1)) ELSE ${dialect.double(0)} END`;
  return {
    totals: [residue, spread],
    outputs(read) {
      const score = quotientSql(dialect, `(${read(x)} - ${read(residue)})`, read(spread));
      return [`CASE WHEN ${read(spread)} > 0 THEN ${score} ELSE ${read(x)} - ${read(x)} END`];
    },
  };
}

/** Each row is measured in a unit of its own, since its result must not depend on the size of other rows. */
function direction(dialect: Dialect, [a, b]: readonly string[]): string[] {
  const unit = `greatest(greatest(abs(${a}), abs(${b})), ${dialect.double(LEAST_UNIT)})`;
  const parts = [a, b].map(
    (sql) =>
      `CASE WHEN abs(${sql}) < ${unit} * ${dialect.double(NEGLIGIBLE)} THEN ${dialect.double(0)} ELSE ${sql} / ${unit} END`,
  );
  return parts.map((sql) => quotientSql(dialect, sql, lengthSql(parts)));
}

// The functions of DBMS_LOB as SQL. Each agrees with its handler.
import type { Dialect } from '../../engines/dialect.js';
import { asInteger } from '../../engines/queries/values.js';
import type { ArgumentSql } from '../../routine/procedure.js';
import { LONGEST_BUFFER, LONGEST_LOB } from './limits.js';

const orDefault = (sql: string | undefined, fallback: number): string =>
  sql === undefined ? String(fallback) : `coalesce(${asInteger(sql)}, ${fallback})`;

export function lengthSql({ values: { binary } }: Dialect, { lob_loc = 'NULL' }: ArgumentSql): string | undefined {
  return binary?.length(lob_loc);
}

/** Constant arguments are folded before a CASE can guard them, so they are clamped too. */
function sliceSql({ values: { binary } }: Dialect, lob: string, offset: string, amount: string): string | undefined {
  const slice = binary?.slice(lob, `greatest(${offset}, 1)`, `greatest(${amount}, 0)`);
  return slice && `CASE WHEN ${offset} >= 1 AND ${amount} >= 0 THEN ${slice} END`;
}

export function substrSql(dialect: Dialect, { lob_loc = 'NULL', amount, offset }: ArgumentSql): string | undefined {
  return sliceSql(
    dialect,
    lob_loc,
    orDefault(offset, 1),
    `least(${orDefault(amount, LONGEST_BUFFER)}, ${LONGEST_BUFFER})`,
  );
}

export function compareSql(dialect: Dialect, args: ArgumentSql): string | undefined {
  const amount = orDefault(args.amount, LONGEST_LOB);
  const [first, second] = [1, 2].map((side) =>
    sliceSql(dialect, args[`lob_${side}`] ?? 'NULL', orDefault(args[`offset_${side}`], 1), amount),
  );
  return first && asInteger(`${first} <> ${second}`);
}

export function instrSql({ values: { binary } }: Dialect, args: ArgumentSql): string | undefined {
  if (!binary) return undefined;
  const { lob_loc: lob = 'NULL', pattern = 'NULL' } = args;
  const [offset, nth] = [orDefault(args.offset, 1), orDefault(args.nth, 1)];
  const after = (position: string): string =>
    binary.find(binary.slice(lob, `${position} + 1`, binary.length(lob)), pattern);
  const start = `(greatest(${offset}, 1) - 1)`;
  const position =
    args.nth === undefined
      ? `${start} + nullif(${after(start)}, 0)`
      : `(WITH RECURSIVE espalier_matches (espalier_count, espalier_position) AS (
          SELECT 0, ${start} UNION ALL
          SELECT espalier_count + 1, espalier_position + ${after('espalier_position')} FROM espalier_matches
          WHERE espalier_count < ${nth} AND ${after('espalier_position')} > 0
        ) SELECT espalier_position FROM espalier_matches WHERE espalier_count = ${nth})`;
  const isValid = `(${lob}) IS NOT NULL AND ${binary.length(pattern)} > 0 AND ${offset} >= 1 AND ${nth} >= 1`;
  return `CASE WHEN ${isValid} THEN coalesce(${position}, 0) END`;
}

// The part of an entry's detail that means something in another database. Users can edit it on the way.
import type { Detail, DistributionRow, PlannerColumn } from '../../../engines/statistics/entries.js';

export const portableDetail = ({ range, planner, coldist, expressions, definition, groups }: Detail): Detail => ({
  range,
  planner,
  coldist,
  expressions,
  definition,
  groups,
});

export const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null;
const areTexts = (value: unknown): boolean =>
  isObject(value) && Object.values(value).every((item) => typeof item === 'string');

function isPlannerColumn(value: unknown): value is PlannerColumn {
  if (!isObject(value)) return false;
  const { standsFor, type, nullShare, distinct, width, distribution } = value;
  const within = (number: unknown, least: number, most: number): boolean =>
    typeof number === 'number' && number >= least && number <= most;
  return (
    isObject(standsFor) &&
    typeof type === 'string' &&
    within(nullShare, 0, 1) &&
    within(distinct, -1, Number.MAX_SAFE_INTEGER) &&
    within(width, 0, Number.MAX_SAFE_INTEGER) &&
    areTexts(distribution)
  );
}

function isDistributionRow(value: unknown): value is DistributionRow {
  if (!isObject(value)) return false;
  const { type, seqno, valcount, distcount, colvalue } = value;
  const counts = [seqno, valcount, distcount ?? 0];
  return (type === 'F' || type === 'Q') && counts.every(Number.isSafeInteger) && typeof colvalue === 'string';
}

const CHECKS: Readonly<Record<string, (value: unknown) => boolean>> = {
  range: (range) => Array.isArray(range) && range.length === 2 && areTexts(range),
  planner: isPlannerColumn,
  coldist: (rows) => Array.isArray(rows) && rows.every(isDistributionRow),
  expressions: (columns) => isObject(columns) && Object.values(columns).every(isPlannerColumn),
  definition: (text) => typeof text === 'string',
  groups: (groups) => Array.isArray(groups) && areTexts(groups),
};

/** Gives nothing for what we would not have written. */
export function checkedDetail(value: unknown): Detail | undefined {
  const isSound =
    isObject(value) && Object.entries(CHECKS).every(([name, check]) => value[name] === undefined || check(value[name]));
  return isSound ? portableDetail(value) : undefined;
}

export function parseDetail(text: string): Detail | undefined {
  try {
    return checkedDetail(JSON.parse(text));
  } catch {
    return undefined;
  }
}

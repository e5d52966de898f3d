import type { Detail, PlannerColumn } from '../../engines/statistics/entries.js';

const isObject = (value: unknown): value is Record<string, unknown> => typeof value === 'object' && value !== null;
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

/** The detail in a user statistics table, unless it is not what we wrote there. */
export function parseDetail(text: string): Detail | undefined {
  try {
    const { range, planner } = JSON.parse(text);
    const rangeFits = range === undefined || (Array.isArray(range) && range.length === 2 && areTexts(range));
    return rangeFits && (planner === undefined || isPlannerColumn(planner)) ? { range, planner } : undefined;
  } catch {
    return undefined;
  }
}

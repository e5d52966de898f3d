import type { Engine } from '../engines/engine.js';

const WIDEST_DENSE_RANGE = 500_000_000;
const MOST_RANGE_PER_ROW = 64;

export interface KeyCounts {
  readonly rows: number;
  /** The rows whose key is not NULL. */
  readonly present: number;
  /** The aggregate that counts distinct values, for this key or for one that takes only its values. */
  distinctSql(key: string): string;
}

/** Whole numbers that lie close together, as ids do, are counted many times more quickly in a bitmap. */
export async function countKeys(engine: Engine, from: string, key: string, isInteger: boolean): Promise<KeyCounts> {
  const bounds = isInteger ? `, min(${key}), max(${key})` : '';
  const [[rows, present, min, max]] = await engine.query(`SELECT count(*), count(${key})${bounds} FROM ${from}`);
  const widest = Math.min(MOST_RANGE_PER_ROW * Number(rows), WIDEST_DENSE_RANGE);
  const dense = typeof min === 'number' && typeof max === 'number' && max - min < widest;
  return {
    rows: Number(rows),
    present: Number(present),
    distinctSql: (some) =>
      (dense && engine.dialect.countDistinctBetween?.(some, min, max)) || `count(DISTINCT ${some})`,
  };
}

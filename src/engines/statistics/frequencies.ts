// How often values occur. It is all that estimators, lists of common values and histograms need.
import type { Engine } from '../engine.js';
import type { StoredColumn } from './index.js';

/** A column without its NULLs, or several expressions whose combinations are counted. */
export type KeyToCount =
  | { readonly column: StoredColumn; readonly listing?: ValueListing }
  | { readonly keys: readonly string[]; readonly where?: string };

/** Which values to fetch. The others are only counted. */
export interface ValueListing {
  /** Each value with so many rows. */
  readonly allFrom: number;
  /** Of the rarer values, one for so many rows. */
  readonly oneIn: number;
}

/** So many `values` have `count` rows each. */
export interface FrequencyClass {
  readonly count: number;
  readonly values: number;
}

/** The commonest first. */
export type Spectrum = readonly FrequencyClass[];

export interface ListedValue {
  /** As the planner reads it. */
  readonly text: string;
  readonly count: number;
  /** The rows that it stands for, its own among them. */
  readonly weight: number;
}

export interface Frequencies {
  readonly spectrum: Spectrum;
  /** In the column's order. */
  readonly listed?: readonly ListedValue[];
}

export const valuesIn = (spectrum: Spectrum): number => spectrum.reduce((sum, { values }) => sum + values, 0);
export const rowsIn = (spectrum: Spectrum): number =>
  spectrum.reduce((sum, { count, values }) => sum + count * values, 0);

/** For an engine that stores by column, where a query for each key costs no more than one for all. It lists no values. */
export async function spectraOf(engine: Engine, from: string, keys: readonly KeyToCount[]): Promise<Frequencies[]> {
  const found: Frequencies[] = [];
  for (const key of keys) {
    const [counted, groups] = 'column' in key ? [key.column.value, key.column.value] : ['*', key.keys.join(', ')];
    const rows = await engine.query(`SELECT espalier_count, count(*)
      FROM (SELECT count(${counted}) AS espalier_count FROM ${from} GROUP BY ${groups}) AS counts
      WHERE espalier_count > 0 GROUP BY espalier_count ORDER BY espalier_count DESC`);
    found.push({ spectrum: rows.map(([count, values]) => ({ count: Number(count), values: Number(values) })) });
  }
  return found;
}

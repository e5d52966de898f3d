// What PostgreSQL's ANALYZE will make of a column, worked out from the true frequencies. Running it to find out would
// change the table's row count for good, and one run can be lucky.
import { rowsIn, type Spectrum, valuesIn } from '../../../engines/statistics/frequencies.js';
import { ROWS_PER_BUCKET } from '../gathering/distribution.js';
import { analyzeEstimate } from '../gathering/sampling.js';
import { MATERIAL_ROWS, WORST_QERROR } from './probes.js';

/** The statistics targets that advice chooses among. */
export const TARGETS = [200, 300, 500, 1000, 1500, 2000, 2500, 3000, 4000, 5000, 7500, 10_000];
/** Rows that a sample misses altogether are estimated as one, so fewer of them matter than elsewhere. */
export const MATERIAL_RARE_ROWS = 10;

/** How much luck to allow a sample: the hits that get a value listed, those that get rare rows counted, and the list's room. */
const OUTLOOKS = {
  likely: { toList: 5, toCount: 2.5, room: 1 },
  sure: { toList: 10, toCount: 12, room: 0.85 },
};

/** The share of the rows that ANALYZE draws, given the highest target among the columns. */
export const sampleShare = (rows: number, target: number): number => Math.min(1, (ROWS_PER_BUCKET * target) / rows);

export function expectedDistinct(spectrum: Spectrum, share: number): number {
  let [seen, singles] = [0, 0];
  for (const { count, values } of spectrum) {
    seen += values * (1 - (1 - share) ** count);
    singles += values * count * share * (1 - share) ** (count - 1);
  }
  const rows = rowsIn(spectrum);
  return analyzeEstimate(seen, singles, share * rows, rows);
}

export interface ColumnShape {
  readonly spectrum: Spectrum;
  /** The table's, NULLs included. */
  readonly rows: number;
  /** The highest target among the table's columns. */
  readonly tableTarget: number;
}

export interface ValueErrors {
  /** The q-error for the commonest value that is not listed. */
  readonly common: number;
  /** That for NULLs, other rows or unlisted values, if they are so few that the sample may miss them. */
  readonly rare: number;
}

/** It takes the distinct count to be right, since that has a remedy of its own. */
export function expectedErrors(
  { spectrum, rows, tableTarget }: ColumnShape,
  target: number,
  outlook: keyof typeof OUTLOOKS,
): ValueErrors {
  const { toList, toCount, room } = OUTLOOKS[outlook];
  const share = sampleShare(rows, Math.max(target, tableTarget));
  const present = rowsIn(spectrum);
  let [free, restRows, restValues, commonest] = [Math.floor(room * target), present, valuesIn(spectrum), 0];
  for (const { count, values } of spectrum) {
    const listed = share === 1 || count * share >= toList ? Math.min(values, free) : 0;
    [free, restRows, restValues] = [free - listed, restRows - listed * count, restValues - listed];
    if (listed === values) continue;
    commonest = count;
    break;
  }
  const ifMissed = (mass: number, largest = mass): number =>
    largest >= MATERIAL_RARE_ROWS && share < 1 && mass * share < toCount ? largest : 1;
  // The largest of many counts is high by chance, and says little about the next day's rows.
  const excess = (commonest - 2 * Math.sqrt(commonest)) / (restRows / restValues);
  return {
    common: commonest >= MATERIAL_ROWS ? Math.max(excess, 1) : 1,
    rare: Math.max(ifMissed(present), ifMissed(rows - present), ifMissed(restRows, commonest)),
  };
}

/** The lowest target above `current` that is enough. If none is, the lowest that gives nearly all there is to gain, if much. */
export function targetFor(shape: ColumnShape, current: number): number | undefined {
  const errorAt = (target: number): number => Math.max(...Object.values(expectedErrors(shape, target, 'sure')));
  const higher = TARGETS.filter((target) => target > current);
  const least = Math.min(...higher.map(errorAt));
  const enough = Math.max(0.8 * WORST_QERROR, least > 0.8 * WORST_QERROR ? 1.25 * least : 0);
  return least <= errorAt(current) / 2 ? higher.find((target) => errorAt(target) <= enough) : undefined;
}

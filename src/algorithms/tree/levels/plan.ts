// How a level's work is cut into queries. None of it affects the tree: only the time, and the size of an answer.
import { sum } from '../../../base/floats.js';
import { FIRST_CLASS, ROWS } from '../records.js';
import { type BinRange, type LevelNode, MOST_BINS } from './source.js';

/** The most groups in one answer, which is what bounds memory. */
const MOST_GROUPS = 2 ** 20;
/** A query spells out its nodes or ranges, and engines limit the size of a query. */
const MOST_PARTS = 8192;
const FEWEST_BINS = 8;
/** A range with no more rows is never binned again. */
const FEW_ROWS = 64;

/** A source counts each class apart, so a bin is up to this many groups. */
function groupsPerBin({ summary: { totals, targetStats } }: LevelNode): number {
  return targetStats ? 1 : totals.subarray(FIRST_CLASS).filter((weight) => weight > 0).length;
}

/** The most groups in a histogram of so many rows. Two bins more than asked for may be needed at the ends, and one for missing values. */
export function mostGroups(node: LevelNode, bins: number | undefined, rows = node.summary.totals[ROWS]): number {
  return bins === undefined ? rows : Math.min(rows, (bins + 3) * groupsPerBin(node));
}

/** More bins make the first answer longer and the later ones shorter. On table W, this many measured best. */
export function binsFor(level: readonly LevelNode[], inputCount: number, most: number): number {
  const meanRows = sum(level.map(({ summary }) => summary.totals[ROWS])) / level.length;
  const room = MOST_GROUPS / (inputCount * groupsPerBin(level[0]));
  return Math.max(FEWEST_BINS, 2 ** Math.floor(Math.log2(Math.min(most, 4 * Math.sqrt(meanRows), room))));
}

/** Values settle a range for good, so they are fetched whenever all of them fit in one answer. */
export function refinementFor(ranges: readonly BinRange[]): (range: BinRange) => number | undefined {
  const fit = sum(ranges.map(({ rows }) => rows)) <= MOST_GROUPS;
  return ({ rows }) => (fit || rows <= FEW_ROWS ? undefined : Math.min(MOST_BINS, Math.ceil(rows / FEWEST_BINS)));
}

/** Consecutive items whose answers together stay within the limit. */
export function* queryBatches<Item>(items: readonly Item[], groupsOf: (item: Item) => number): Generator<Item[]> {
  let batch: Item[] = [];
  let groups = 0;
  for (const item of items) {
    const own = groupsOf(item);
    if (batch.length === MOST_PARTS || (batch.length > 0 && groups + own > MOST_GROUPS)) {
      yield batch;
      [batch, groups] = [[], 0];
    }
    batch.push(item);
    groups += own;
  }
  if (batch.length > 0) yield batch;
}

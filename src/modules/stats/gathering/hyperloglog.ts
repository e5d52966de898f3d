// A HyperLogLog sketch: for each bucket of hashes, the most leading zeros that one of them had. Sketches of parts merge
// into exactly the sketch of the whole.
import { deflateRawSync, inflateRawSync } from 'node:zlib';

/** The standard error is 1.04 over the root of the number of buckets: 0.8%. */
export const BUCKET_BITS = 14;
const BUCKETS = 2 ** BUCKET_BITS;
const HIGHEST_RANK = 64 - BUCKET_BITS + 1;

/** The sketch as text, from the least hash in each bucket, as a fraction. */
export function encodeSketch(leastHashes: ReadonlyMap<number, number>): string {
  const ranks = new Uint8Array(BUCKETS);
  for (const [bucket, least] of leastHashes) ranks[bucket] = Math.min(Math.ceil(-Math.log2(least)), HIGHEST_RANK);
  return deflateRawSync(ranks).toString('base64');
}

/** The distinct values in all the sketches together, by Ertl's estimator, which needs no table of corrections. */
export function distinctIn(sketches: readonly string[]): number {
  const merged = new Uint8Array(BUCKETS);
  for (const sketch of sketches) {
    const ranks = inflateRawSync(Buffer.from(sketch, 'base64'));
    for (let bucket = 0; bucket < BUCKETS; bucket++) merged[bucket] = Math.max(merged[bucket], ranks[bucket]);
  }
  let [empty, sum] = [0, 0];
  for (const rank of merged) {
    if (rank === 0) empty++;
    else sum += 2 ** -rank;
  }
  if (empty === BUCKETS) return 0;
  let weightOfEmpty = empty / BUCKETS;
  for (let power = weightOfEmpty ** 2, factor = 1; power > 0; power *= power, factor *= 2)
    weightOfEmpty += power * factor;
  return Math.round(BUCKETS ** 2 / (2 * Math.LN2) / (BUCKETS * weightOfEmpty + sum));
}

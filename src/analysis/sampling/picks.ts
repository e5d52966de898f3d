// Chooses rows by their positions, from 1. The memory needed does not grow with the rows.
import { createHash } from 'node:crypto';
import { sum } from '../../base/floats.js';

/** Gives the next number from 0 up to 1. */
type Draw = () => number;

export type SampleSize = { readonly rows: number } | { readonly fraction: number };

export interface SampleDesign {
  readonly size: SampleSize;
  readonly withReplacement: boolean;
  readonly seed: number;
}

const DRAW_BYTES = 6;
const DRAWS_PER_HASH = 1024;

function drawsFrom(seed: number): Draw {
  let [drawn, bytes] = [0, Buffer.alloc(0)];
  return () => {
    const at = drawn % DRAWS_PER_HASH;
    if (at === 0) {
      bytes = createHash('shake128', { outputLength: DRAW_BYTES * DRAWS_PER_HASH })
        .update(`sample:${seed}:${drawn}`)
        .digest();
    }
    drawn++;
    return bytes.readUIntBE(at * DRAW_BYTES, DRAW_BYTES) / 256 ** DRAW_BYTES;
  };
}

export function* pickRows(count: number, { size, withReplacement, seed }: SampleDesign): Generator<number> {
  const draw = drawsFrom(seed);
  if ('rows' in size) yield* (withReplacement ? anyOf : distinctOf)(0, count, size.rows, draw);
  else yield* (withReplacement ? arrivals : byChance)(count, size.fraction, draw);
}

/** The strata lie one after another. Each gets its share of the sample, rounded up or down by one shared draw. */
export function* pickFromStrata(strata: readonly number[], design: SampleDesign): Generator<number> {
  const { size, withReplacement, seed } = design;
  const draw = drawsFrom(seed);
  const count = sum(strata);
  const wanted = 'rows' in size ? size.rows : Math.floor(count * size.fraction + draw());
  const start = BigInt(Math.floor(draw() * count));
  const dueBy = (position: number): number => Number((BigInt(position) * BigInt(wanted) + start) / BigInt(count));
  let before = 0;
  for (const rows of strata) {
    yield* (withReplacement ? anyOf : distinctOf)(before, rows, dueBy(before + rows) - dueBy(before), draw);
    before += rows;
  }
}

/** Selection sampling, in which every set of `wanted` rows is equally likely. */
function* distinctOf(before: number, count: number, wanted: number, draw: Draw): Generator<number> {
  for (let passed = 0, lacking = wanted; lacking > 0; passed++) {
    if (draw() * (count - passed) >= lacking) continue;
    lacking--;
    yield before + passed + 1;
  }
}

function* anyOf(before: number, count: number, wanted: number, draw: Draw): Generator<number> {
  for (let taken = 0; taken < wanted; taken++) yield before + Math.floor(draw() * count) + 1;
}

function* byChance(count: number, chance: number, draw: Draw): Generator<number> {
  for (let position = 1; position <= count; position++) if (draw() < chance) yield position;
}

/** A Poisson process along the rows, which takes each one `rate` times on average. */
function* arrivals(count: number, rate: number, draw: Draw): Generator<number> {
  const gap = (): number => -Math.log1p(-draw()) / rate;
  for (let at = gap(); rate > 0 && at < count; at += gap()) yield Math.floor(at) + 1;
}

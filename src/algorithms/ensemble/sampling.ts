// Every random choice is a hash of the seed and of what is being chosen for, never the next number of a stream.
// A row takes part through its key, which is a hash of the seed and its id.
import { mix } from '../../base/hash.js';
import { exp } from './arithmetic.js';
import { KEY_RANGE, MOST_DRAWS } from './records.js';

export function seedOfTree(seed: number, tree: number): number {
  return mix(mix(seed % 2 ** 32, Math.floor(seed / 2 ** 32)), tree);
}

/** A row's draw for one tree is `(key * multiplier + offset) % KEY_RANGE`, which is exact in doubles. */
export interface RowDraw {
  readonly multiplier: number;
  readonly offset: number;
}

export function rowDrawOf(treeSeed: number): RowDraw {
  return { multiplier: (mix(treeSeed, -1) % KEY_RANGE) | 1, offset: mix(treeSeed, -2) % KEY_RANGE };
}

export function drawOf(key: number, { multiplier, offset }: RowDraw): number {
  return (Math.imul(key, multiplier) + offset) & (KEY_RANGE - 1);
}

/** The keys from `from` on, `size` of them. */
export interface KeyRange {
  readonly from: number;
  readonly size: number;
}

export const NO_KEYS: KeyRange = { from: 0, size: 0 };
/** The rows of a validation table all have this one key, which no hash gives. */
export const VALIDATION_KEYS: KeyRange = { from: KEY_RANGE, size: 1 };

/** The keys or draws below this are a share of all. */
export function limitFor(share: number): number {
  return Math.ceil(Math.min(1, share) * KEY_RANGE);
}

/** A bootstrap takes a row once for each of these that its draw reaches, which follows Poisson's distribution. */
export function bootstrapLimits(meanDraws: number): number[] {
  let [chance, total] = [exp(-meanDraws), 0];
  return Array.from({ length: MOST_DRAWS }, (_, times) => {
    total += chance;
    chance *= meanDraws / (times + 1);
    return limitFor(total);
  });
}

/** Draws inputs without replacement. Each draw starts from the same order, so that it depends on its seed alone. */
export class InputSampler {
  private readonly order: number[];

  constructor(private readonly inputCount: number) {
    this.order = [...Array(inputCount).keys()];
  }

  /** How many inputs make up a share of all. */
  countFor(share: number): number {
    return Math.max(1, Math.round(share * this.inputCount));
  }

  /** The first `count` of a shuffle. A longer draw from the same seed starts with the shorter one. */
  draw(seed: number, count: number): number[] {
    const { order, inputCount } = this;
    const drawn: number[] = [];
    for (let at = 0; at < count; at++) {
      const other = at + (mix(seed, at) % (inputCount - at));
      drawn.push(order[other]);
      order[other] = order[at];
    }
    // Only the places of the drawn inputs have changed.
    for (let at = 0; at < count; at++) {
      order[at] = at;
      order[drawn[at]] = drawn[at];
    }
    return drawn;
  }
}

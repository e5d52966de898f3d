import { type Floats, inStretches, STRETCH } from '../../../base/collections.js';
import { treeKernel } from '../kernel.js';

const CELLS_PER_BIN = 8;
const LEAST_ROWS_PER_CELL = 2;

interface FoundBins {
  /** 1 for each bin in which another value than its top was found. */
  readonly mixed: Uint8Array;
  readonly hasMissing: boolean;
}

/** Gives each value the number of its bin as its code, and a missing one the next number. The last top is the greatest double. */
export function findBins(values: Floats, tops: Float64Array, codes: Uint16Array): FoundBins {
  const kernel = treeKernel();
  const { run } = kernel;
  const size = tops.length;
  const cells = 1 + Math.floor(Math.min(CELLS_PER_BIN * size, values.length / LEAST_ROWS_PER_CELL));
  return kernel.borrowing(() => {
    const [mixed, room, widened, found] = [size + 1, 8 * STRETCH, 8 * STRETCH, 2 * STRETCH].map((bytes) =>
      kernel.reserve(bytes),
    );
    run.useBins(kernel.put(tops), size, mixed, kernel.reserve(2 * (cells + 1)), cells);
    const foundCodes = new Uint16Array(kernel.bytes.buffer, found, STRETCH);
    const areSingles = values instanceof Float32Array;
    inStretches(0, values.length, (from, to) => {
      const stretch = kernel.copyInto(room, values, from, to);
      if (areSingles) run.widen(stretch, to - from, widened);
      run.findBins(areSingles ? widened : stretch, to - from, found);
      codes.set(foundCodes.subarray(0, to - from), from);
    });
    return { mixed: kernel.bytes.slice(mixed, mixed + size), hasMissing: kernel.bytes[mixed + size] === 1 };
  });
}

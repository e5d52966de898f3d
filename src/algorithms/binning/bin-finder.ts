import { type Floats, inStretches, STRETCH } from '../../base/collections.js';
import { AddressSpace, instantiate, kernelMemory } from '../../base/kernels.js';

const MOST_BINS = 2 ** 14;
const CELLS_PER_BIN = 8;

type BinGrid = readonly [
  tops: number,
  size: number,
  firstBins: number,
  origin: number,
  scale: number,
  lastCell: number,
];

/** assembly/index.ts says what each does. */
interface BinningKernels {
  layOutGrid(...grid: BinGrid): void;
  findBins(...call: [...BinGrid, mixed: number, values: number, count: number, codes: number]): void;
  widen(singles: number, count: number, doubles: number): void;
  narrow(codes: number, count: number, size: number): void;
}

/** One thread's kernels, with room for one input's bins and a stretch of its values. */
class BinningKernel {
  readonly run: BinningKernels;
  readonly tops: Float64Array;
  readonly firstBins: Uint16Array;
  readonly mixed: Uint8Array;
  readonly singles: Float32Array;
  readonly doubles: Float64Array;
  readonly codes: Uint16Array;
  readonly byteCodes: Uint8Array;

  constructor() {
    const space = new AddressSpace();
    const sizes = [8 * MOST_BINS, 2 * CELLS_PER_BIN * MOST_BINS, MOST_BINS, 4 * STRETCH, 8 * STRETCH, 2 * STRETCH];
    const [tops, firstBins, mixed, singles, doubles, codes] = sizes.map((bytes) => space.reserve(bytes));
    const memory = kernelMemory(space.bytes);
    const { buffer } = memory;
    this.run = instantiate('binning', memory);
    this.tops = new Float64Array(buffer, tops, MOST_BINS);
    this.firstBins = new Uint16Array(buffer, firstBins, CELLS_PER_BIN * MOST_BINS);
    this.mixed = new Uint8Array(buffer, mixed, MOST_BINS);
    this.singles = new Float32Array(buffer, singles, STRETCH);
    this.doubles = new Float64Array(buffer, doubles, STRETCH);
    this.codes = new Uint16Array(buffer, codes, STRETCH);
    this.byteCodes = new Uint8Array(buffer, codes, STRETCH);
  }
}

let sharedKernel: BinningKernel | undefined;

/** Gives each value a code: the number of the first bin whose top reaches it. NaN and the infinities are missing. */
export class BinFinder {
  private readonly kernel: BinningKernel;
  private readonly grid: BinGrid;
  private readonly firstBins: Uint16Array;

  /** The tops ascend, and the last is the greatest double. */
  constructor(private readonly tops: Float64Array) {
    sharedKernel ??= new BinningKernel();
    const kernel = sharedKernel;
    const size = tops.length;
    const lastCell = CELLS_PER_BIN * size;
    const density = lastCell / (tops[Math.max(0, size - 2)] - tops[0]);
    const scale = Number.isFinite(density) && density > 0 ? density : 1;
    this.kernel = kernel;
    this.grid = [kernel.tops.byteOffset, size, kernel.firstBins.byteOffset, tops[0], scale, lastCell];
    kernel.tops.set(tops);
    kernel.run.layOutGrid(...this.grid);
    this.firstBins = kernel.firstBins.slice(0, lastCell + 2);
  }

  /** For bins that lie between these thresholds. */
  static between(thresholds: Float64Array): BinFinder {
    const tops = new Float64Array(thresholds.length + 1).fill(Number.MAX_VALUE);
    tops.set(thresholds);
    return new BinFinder(tops);
  }

  /** A missing value gets 255, so there must be no more bins than that. */
  codeInBytes(values: Float64Array, codes: Uint8Array): void {
    const { run, byteCodes } = this.kernel;
    this.find(values, (from, count) => {
      run.narrow(byteCodes.byteOffset, count, this.tops.length);
      codes.set(byteCodes.subarray(0, count), from);
    });
  }

  /** A missing value gets the code after the last bin. `mixed` has a 1 for each bin that holds another value than its top. */
  code(values: Floats, codes: Uint16Array): { mixed: Uint8Array; hasMissing: boolean } {
    const { kernel } = this;
    const size = this.tops.length;
    kernel.mixed.fill(0, 0, size + 1);
    kernel.tops[size] = 0;
    this.find(values, (from, count) => codes.set(kernel.codes.subarray(0, count), from));
    return { mixed: kernel.mixed.slice(0, size), hasMissing: kernel.mixed[size] === 1 };
  }

  private find(values: Floats, take: (from: number, count: number) => void): void {
    const { run, tops, firstBins, mixed, singles, doubles, codes } = this.kernel;
    tops.set(this.tops);
    firstBins.set(this.firstBins);
    inStretches(0, values.length, (from, to) => {
      if (values instanceof Float32Array) {
        singles.set(values.subarray(from, to));
        run.widen(singles.byteOffset, to - from, doubles.byteOffset);
      } else doubles.set(values.subarray(from, to));
      run.findBins(...this.grid, mixed.byteOffset, doubles.byteOffset, to - from, codes.byteOffset);
      take(from, to - from);
    });
  }
}

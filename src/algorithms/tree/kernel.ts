// This thread's instance of the kernels in assembly/. Its memory holds only what is being worked on. The rows stay outside
// and are copied in a stretch at a time, so WebAssembly's 32-bit addresses do not limit a table's size.
import { type Address, growingMemory, growTo, instantiate } from '../../base/kernels.js';
import { TABULATED_LOGS } from './records.js';

/** assembly/ says what each does. */
interface TreeKernels {
  reserve(bytes: number): Address;
  release(address: Address): void;
  clear(address: Address, bytes: number): void;

  useClasses(count: number, classes: Address, weights: Address): void;
  useAmounts(count: number, amounts: Address, weights: Address, centre: number, room: Address): void;
  countCodes(codes: Address, codeBytes: number, places: Address, bins: Address): void;
  finishCounts(bins: Address, figures: number, width: number): void;

  useLogTable(table: Address): void;
  useNode(
    measure: number,
    totals: Address,
    width: number,
    centre: number,
    squares: number,
    least: number,
    greatest: number,
  ): number;
  useSearch(minLeaf: number, sumsRights: boolean, leastBound: number): void;
  useInput(input: number, nominal: boolean, columnWeight: number, missing: Address): void;
  scan(bins: Address, size: number, tops: Address, mixed: Address, before: Address, after: Address): Address;
  offerValues(at: number, chosen: Address, rest: Address): void;

  useOpenCodes(cursors: Address, lowestCode: number, codeCount: number): void;
  pickCodes(codes: Address, count: number, first: number): void;
  copyWithValues(originals: Address, values: Address, count: number, copies: Address): number;
  binByNumber(rows: Address, count: number, bins: Address, size: number): void;
  refine(rows: Address, count: number, openBin: Address): void;
}

/** Gives the least bound that can still win. */
type OfferListener = (input: number, at: number, missingSide: number, improvement: number) => number;

type NumberArray = Uint8Array | Uint16Array | Int32Array | Float32Array | Float64Array;

export class TreeKernel {
  readonly run: TreeKernels;
  /** Views of the whole memory. Any kernel may replace them with longer ones. */
  bytes!: Uint8Array;
  integers!: Int32Array;
  doubles!: Float64Array;
  onOffer: OfferListener = () => 0;
  private readonly memory = growingMemory();
  /** Where the memory starts that is not the kernel's for good. */
  private readonly kept: Address;

  constructor() {
    this.run = instantiate('tree', this.memory, {
      log: Math.log,
      log1p: Math.log1p,
      offer: ((input, at, side, improvement) => this.onOffer(input, at, side, improvement)) satisfies OfferListener,
      growMemory: (end: number) => this.grow(end),
    });
    this.run.useLogTable(this.reserve(8 * TABULATED_LOGS));
    this.kept = this.reserve(0);
  }

  reserve(bytes: number): Address {
    return this.run.reserve(bytes) >>> 0;
  }

  /** Gives back all that `work` reserves. */
  borrowing<Result>(work: () => Result): Result {
    const top = this.reserve(0);
    try {
      return work();
    } finally {
      this.run.release(top);
    }
  }

  /** Gives back what an earlier tree reserved for all its nodes. */
  releaseAll(): void {
    this.run.release(this.kept);
  }

  /** No bin has the address 0. */
  putBins(bins: Float64Array | undefined): Address {
    if (!bins) return 0;
    const address = this.reserve(bins.byteLength);
    this.doubles.set(bins, address / 8);
    return address;
  }

  put(items: NumberArray, from = 0, to = items.length): Address {
    return this.copyInto(this.reserve((to - from) * items.BYTES_PER_ELEMENT), items, from, to);
  }

  /** Starts up to 7 bytes into the room, since shared memory is copied by words only where both sides align. */
  copyInto(room: Address, items: NumberArray, from: number, to: number): Address {
    const size = items.BYTES_PER_ELEMENT;
    const start = items.byteOffset + from * size;
    const address = room + (start % 8);
    this.bytes.set(new Uint8Array(items.buffer, start, (to - from) * size), address);
    return address;
  }

  private grow(end: number): void {
    growTo(this.memory, end);
    const { buffer } = this.memory;
    this.bytes = new Uint8Array(buffer);
    this.integers = new Int32Array(buffer);
    this.doubles = new Float64Array(buffer);
  }
}

let kernel: TreeKernel | undefined;

export function treeKernel(): TreeKernel {
  kernel ??= new TreeKernel();
  return kernel;
}

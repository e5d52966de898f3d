// The kernel works in single precision, on a copy of the rows. It only filters: where its rounding could matter, the
// row is measured again in doubles, so the clusters are those that doubles alone would give.
import { distanceOf, type Geometry, gapBetween, widthOf } from '../geometry.js';
import { assemble, type SharedMemory, sharedMemory, type WasmFunction } from './assembler.js';
import { BATCH_ROWS, CELL_BYTES, type KernelLayout, layoutFor, searchProgram } from './kernel-code.js';

/** Twice the relative rounding error of a float32, for safety. */
const ROUNDING = 2 ** -23;
/** In the kernel's units the rows span about this much, so that sums of squares are far from both ends of its range. */
const SPAN = 2 ** 40;
/** Squares of less than this may have underflowed, and of more than that overflowed. */
const [LEAST_DISTANCE, MOST_DISTANCE] = [2 ** -50, 2 ** 60];

/** What the kernel needs to work on one part of the rows, on any thread. */
export interface KernelWorkspace {
  readonly geometry: Geometry;
  readonly k: number;
  /** The kernel's units in a unit of distance. */
  readonly zoom: number;
  readonly memory: SharedMemory;
}

/** `span` is roughly the greatest distance between two rows. It bears on speed alone. */
export function createWorkspace(geometry: Geometry, k: number, span: number, rowCount: number): KernelWorkspace {
  const memory = sharedMemory(layoutFor(geometry, k).rows + rowCount * widthOf(geometry) * CELL_BYTES);
  return { geometry, k, memory, zoom: span > 0 ? SPAN / span : 1 };
}

let compiled: { shape: string; bind: (memory: SharedMemory) => WasmFunction } | undefined;

/** A thread keeps its latest code, which the engine has by then optimised. */
function searchIn({ geometry, k, memory }: KernelWorkspace, at: KernelLayout): WasmFunction {
  const shape = JSON.stringify([geometry, k]);
  if (compiled?.shape !== shape) compiled = { shape, bind: assemble(searchProgram(geometry, at)) };
  return compiled.bind(memory);
}

export class Kernel {
  /** To fill: the rows to search for, counted from the start of the part. */
  readonly open: Int32Array;
  /** For each of them, the centre that seems nearest. */
  readonly clusters: Int32Array;
  /** And at least how much nearer it is than any other. Where that is not above 0, the centre is in doubt. */
  readonly margins = new Float64Array(BATCH_ROWS);
  private readonly nearest: Float32Array;
  private readonly second: Float32Array;
  private readonly floats: Float32Array;
  private readonly integers: Int32Array;
  private readonly at: KernelLayout;
  private readonly run: WasmFunction;
  /** The share of a distance that summing can lose. It is far more than a tie. */
  private readonly looseness: number;
  /** For each cluster, the most that rounding the coordinates of a row near it can add to the row's margin. */
  private readonly blurs: Float64Array;

  constructor(
    private readonly workspace: KernelWorkspace,
    centres: Float64Array,
  ) {
    const { geometry, k, zoom, memory } = workspace;
    const { buffer } = memory;
    const at = layoutFor(geometry, k);
    this.at = at;
    this.run = searchIn(workspace, at);
    [this.open, this.clusters] = [at.open, at.clusters].map((start) => new Int32Array(buffer, start, BATCH_ROWS));
    [this.nearest, this.second] = [at.nearest, at.second].map((start) => new Float32Array(buffer, start, BATCH_ROWS));
    [this.floats, this.integers] = [new Float32Array(buffer), new Int32Array(buffer)];
    const penalties = geometry.penalties.map((penalty) => penalty * zoom * (geometry.squared ? zoom : 1));
    this.floats.set([Number.POSITIVE_INFINITY, ...penalties], at.constants / CELL_BYTES);
    this.storeCentres(centres);

    this.looseness = 2 * (widthOf(geometry) + 8) * ROUNDING;
    const numbersOnly = { ...geometry, penalties: geometry.penalties.map(() => 0) };
    const origin = new Float64Array(widthOf(geometry));
    this.blurs = Float64Array.from({ length: k }, (_, cluster) => {
      const size = distanceOf(geometry, gapBetween(numbersOnly, centres, cluster, origin, 0));
      return 4 * ROUNDING * size * zoom + LEAST_DISTANCE;
    });
  }

  /** Copies in `count` placed rows, as the part's rows from `first` on. */
  storeRows(placed: Float64Array, first: number, count: number): void {
    const width = widthOf(this.workspace.geometry);
    const start = this.at.rows / CELL_BYTES + first * width;
    for (let row = 0; row < count; row++) this.storePoint(placed, row * width, start + row * width, 1);
  }

  search(count: number): void {
    if (count > 0) this.run(count * CELL_BYTES);
    const { margins, nearest, second, blurs, clusters } = this;
    const [sure, unit] = [1 - this.looseness, 1 / this.workspace.zoom];
    for (let i = 0; i < count; i++) {
      const runnerUp = Math.min(second[i], MOST_DISTANCE);
      margins[i] = (runnerUp * sure - nearest[i] - blurs[clusters[i]]) * unit;
    }
  }

  private storeCentres(centres: Float64Array): void {
    const { geometry, k } = this.workspace;
    const { groupSize } = this.at;
    const width = widthOf(geometry);
    for (let cluster = 0; cluster < Math.ceil(k / groupSize) * groupSize; cluster++) {
      const lane = cluster % groupSize;
      const cell = this.at.centres / CELL_BYTES + (cluster - lane) * (width + 2) + lane;
      // The lanes that fill up the last group start at infinity, and so never win.
      this.floats[cell] = cluster < k ? 0 : Number.POSITIVE_INFINITY;
      if (cluster < k) this.storePoint(centres, cluster * width, cell + groupSize, groupSize);
      this.integers[cell + (width + 1) * groupSize] = cluster;
    }
  }

  private storePoint(placed: Float64Array, from: number, to: number, step: number): void {
    const { floats, integers } = this;
    const { geometry, zoom } = this.workspace;
    const { continuous } = geometry;
    const width = continuous + geometry.penalties.length;
    for (let axis = 0; axis < continuous; axis++) floats[to + axis * step] = placed[from + axis] * zoom;
    for (let axis = continuous; axis < width; axis++) integers[to + axis * step] = placed[from + axis];
  }
}

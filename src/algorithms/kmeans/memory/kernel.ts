// The kernel works in single precision, on a copy of the rows. It only filters: where its rounding could matter, the
// row is measured again in doubles, so the clusters are those that doubles alone would give.
import { instantiate, type KernelMemory, kernelMemory } from '../../../base/kernels.js';
import { distanceOf, type Geometry, gapBetween, widthOf } from '../geometry.js';
import {
  BATCH_ROWS,
  CELL_BYTES,
  CLUSTERS_AT,
  LANES,
  MOST_VECTORS,
  NEAREST_AT,
  OPEN_AT,
  PENALTIES_AT,
  SECOND_AT,
  VECTOR_BYTES,
} from '../records.js';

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
  readonly memory: KernelMemory;
}

/** `span` is roughly the greatest distance between two rows. It bears on speed alone. */
export function createWorkspace(geometry: Geometry, k: number, span: number, rowCount: number): KernelWorkspace {
  const memory = kernelMemory(layoutFor(geometry, k).rows + rowCount * widthOf(geometry) * CELL_BYTES);
  return { geometry, k, memory, zoom: span > 0 ? SPAN / span : 1 };
}

type CentreSearch = (
  count: number,
  centres: number,
  rows: number,
  continuous: number,
  width: number,
  vectors: number,
) => void;

/** What ../assembly exports. */
type SearchExports = Record<'searchSquared' | 'searchAbsolute', CentreSearch>;

/** The addresses that depend on the problem. */
interface KernelLayout {
  /** Groups of centres. A group has a line of cells for where the sums start, one for each axis, and one of indexes. */
  readonly centres: number;
  /** The coordinates of each row in turn. They start where the centres end. */
  readonly rows: number;
  readonly groupSize: number;
}

function layoutFor(geometry: Geometry, k: number): KernelLayout {
  const groupSize = LANES * Math.min(MOST_VECTORS, Math.ceil(k / LANES));
  const centres = PENALTIES_AT + Math.ceil(geometry.penalties.length / LANES) * VECTOR_BYTES;
  const rows = centres + Math.ceil(k / groupSize) * groupSize * (widthOf(geometry) + 2) * CELL_BYTES;
  return { centres, rows, groupSize };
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
  private readonly run: CentreSearch;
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
    this.at = layoutFor(geometry, k);
    this.run = instantiate<SearchExports>('kmeans', memory)[geometry.squared ? 'searchSquared' : 'searchAbsolute'];
    [this.open, this.clusters] = [OPEN_AT, CLUSTERS_AT].map((start) => new Int32Array(buffer, start, BATCH_ROWS));
    [this.nearest, this.second] = [NEAREST_AT, SECOND_AT].map((start) => new Float32Array(buffer, start, BATCH_ROWS));
    [this.floats, this.integers] = [new Float32Array(buffer), new Int32Array(buffer)];
    const penalties = geometry.penalties.map((penalty) => penalty * zoom * (geometry.squared ? zoom : 1));
    this.floats.set(penalties, PENALTIES_AT / CELL_BYTES);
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
    const { geometry } = this.workspace;
    const { centres, rows, groupSize } = this.at;
    this.run(count, centres, rows, geometry.continuous, widthOf(geometry), groupSize / LANES);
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

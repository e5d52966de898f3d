import { type Geometry, widthOf } from '../geometry.js';
import { assemble, type Code, doWhile, f64x2, I32, i32, local, V128, v128 } from './assembler.js';

/** A multiple of the block, and no power of two, at which a row's coordinates would compete for one cache set. */
export const TILE_ROWS = 264;
/** The kernel takes a block of rows at a time: four vectors of two, whose sums are independent and stay in registers. */
const VECTORS = [0, 1, 2, 3];
const VECTOR_BYTES = 16;
const DOUBLE_BYTES = 8;
const TILE_BYTES = TILE_ROWS * DOUBLE_BYTES;

/** Finds the two nearest centres of each row in a tile, with SIMD. All arrays are views of its memory. */
export interface Kernel {
  /** To fill: the coordinates of each centre in turn. */
  readonly centres: Float64Array;
  /** To fill: `TILE_ROWS` coordinates for each axis in turn. */
  readonly tile: Float64Array;
  /** For each row, the nearest centre, the distance to it, and the distance to the runner-up. */
  readonly clusters: Float64Array;
  readonly nearest: Float64Array;
  readonly second: Float64Array;
  search(rowCount: number): void;
}

type Region = 'clusters' | 'nearest' | 'second' | 'tile' | 'penalties' | 'centres';
/** Where each region starts, in bytes. */
type Layout = Record<Region | 'end', number>;

let latest: { shape: string; kernel: Kernel } | undefined;

/** A thread keeps its latest kernel, which the engine has by then optimised. */
export function kernelFor(geometry: Geometry, centreCount: number): Kernel {
  const shape = JSON.stringify([geometry, centreCount]);
  if (latest?.shape !== shape) latest = { shape, kernel: buildKernel(geometry, centreCount) };
  return latest.kernel;
}

function buildKernel(geometry: Geometry, centreCount: number): Kernel {
  const width = widthOf(geometry);
  const tile = 3 * TILE_BYTES;
  const penalties = tile + width * TILE_BYTES;
  const centres = penalties + geometry.penalties.length * DOUBLE_BYTES;
  const end = centres + centreCount * width * DOUBLE_BYTES;
  const at: Layout = { clusters: 0, nearest: TILE_BYTES, second: 2 * TILE_BYTES, tile, penalties, centres, end };
  const { memory, run } = assemble({
    parameters: [I32],
    locals: [...new Array(4).fill(I32), ...new Array(4 + VECTORS.length).fill(V128)],
    body: searchCode(geometry, at),
    memoryBytes: end,
  });
  const view = (from: number, to = from + TILE_BYTES): Float64Array =>
    new Float64Array(memory.buffer, from, (to - from) / DOUBLE_BYTES);
  view(penalties, centres).set(geometry.penalties);
  return {
    centres: view(centres, end),
    tile: view(tile, penalties),
    clusters: view(at.clusters),
    nearest: view(at.nearest),
    second: view(at.second),
    search: (rowCount) => run(rowCount * DOUBLE_BYTES),
  };
}

// The locals: the parameter, four byte offsets, and vectors. The sums of a block come last.
const [ROWS_END, BLOCK, CENTRE, CELL, PENALTY, CLUSTER, COORDINATE, DIFFERENCE, LEAST, SUMS] = Array(10).keys();
const { get, set } = local;
const advance = (offset: number, bytes: number): Code => set(offset, i32.add(get(offset), i32.const(bytes)));
const eachVector = (code: (sum: number, offset: number) => Code[]): Code[] =>
  VECTORS.flatMap((vector) => code(SUMS + vector, vector * VECTOR_BYTES));

function searchCode(geometry: Geometry, at: Layout): Code[] {
  const result = (region: Region, offset: number): Code => v128.load(at[region] + offset, get(BLOCK));
  const store = (region: Region, offset: number, value: Code): Code =>
    v128.store(at[region] + offset, get(BLOCK), value);
  const ofBothNearest = (value: (region: Region, offset: number) => Code): Code[] =>
    eachVector((_, offset) => (['nearest', 'second'] as const).map((key) => store(key, offset, value(key, offset))));
  const rank = eachVector((sum, offset) => [
    set(LEAST, result('nearest', offset)),
    store('second', offset, f64x2.pmin(result('second', offset), f64x2.pmax(get(LEAST), get(sum)))),
    store('clusters', offset, v128.bitselect(get(CLUSTER), result('clusters', offset), f64x2.lt(get(sum), get(LEAST)))),
    store('nearest', offset, f64x2.pmin(get(LEAST), get(sum))),
  ]);
  const block = [
    ...ofBothNearest(() => f64x2.const(Number.POSITIVE_INFINITY)),
    set(CENTRE, i32.const(at.centres)),
    set(CLUSTER, f64x2.const(0)),
    doWhile(
      [...gapCode(geometry, at), ...rank, set(CLUSTER, f64x2.add(get(CLUSTER), f64x2.const(1)))],
      i32.ltU(get(CENTRE), i32.const(at.end)),
    ),
    ...(geometry.squared ? ofBothNearest((region, offset) => f64x2.sqrt(result(region, offset))) : []),
    advance(BLOCK, VECTORS.length * VECTOR_BYTES),
  ];
  return [doWhile(block, i32.ltU(get(BLOCK), get(ROWS_END)))];
}

/** Leaves the gaps from a block of rows to one centre in the sums, and moves on to the next centre. */
function gapCode({ squared, continuous, penalties }: Geometry, at: Layout): Code[] {
  const overAxes = (end: number, add: (sum: number, cells: Code) => Code[], ...more: Code[]): Code =>
    doWhile(
      [
        set(COORDINATE, v128.load64Splat(0, get(CENTRE))),
        ...eachVector((sum, offset) => add(sum, v128.load(at.tile + offset, get(CELL)))),
        advance(CENTRE, DOUBLE_BYTES),
        advance(CELL, TILE_BYTES),
        ...more,
      ],
      i32.ltU(get(CELL), i32.const(end * TILE_BYTES)),
    );
  const term = squared ? f64x2.mul(get(DIFFERENCE), get(DIFFERENCE)) : f64x2.abs(get(DIFFERENCE));
  const differences = overAxes(continuous, (sum, cells) => [
    set(DIFFERENCE, f64x2.sub(get(COORDINATE), cells)),
    set(sum, f64x2.add(get(sum), term)),
  ]);
  const penalty = v128.load64Splat(0, get(PENALTY));
  const mismatches = overAxes(
    continuous + penalties.length,
    (sum, cells) => [set(sum, f64x2.add(get(sum), v128.and(f64x2.ne(get(COORDINATE), cells), penalty)))],
    advance(PENALTY, DOUBLE_BYTES),
  );
  return [
    ...eachVector((sum) => [set(sum, f64x2.const(0))]),
    set(CELL, get(BLOCK)),
    ...(continuous > 0 ? [differences] : []),
    ...(penalties.length > 0 ? [set(PENALTY, i32.const(at.penalties)), mismatches] : []),
  ];
}

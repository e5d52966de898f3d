// The SIMD search for a row's two nearest centres. Each lane of a vector works on another centre.
import { type Geometry, widthOf } from '../geometry.js';
import { doWhile, f32x4, I32, i32, i32x4, local, V128, v128, type WasmCode, type WasmProgram } from './assembler.js';

export const BATCH_ROWS = 512;
export const CELL_BYTES = 4;
const LANES = 4;
const VECTOR_BYTES = LANES * CELL_BYTES;
/** The sums of this many vectors are independent of each other, and stay in registers. */
const MOST_VECTORS = 4;

/** Where each part of the kernel's memory starts, in bytes. Every cell is a float32, or an int32 for an index or a code. */
export interface KernelLayout {
  /** For each row of a batch: its index, and then what the search finds. */
  readonly open: number;
  readonly clusters: number;
  readonly nearest: number;
  readonly second: number;
  /** One cell that holds infinity, and then each nominal input's penalty. */
  readonly constants: number;
  /** Groups of centres. A group has a line of cells for where the sums start, one for each axis, and one of indexes. */
  readonly centres: number;
  /** The coordinates of each row in turn. */
  readonly rows: number;
  readonly groupSize: number;
}

export function layoutFor(geometry: Geometry, k: number): KernelLayout {
  const groupSize = LANES * Math.min(MOST_VECTORS, Math.ceil(k / LANES));
  const [open, clusters, nearest, second, constants] = [0, 1, 2, 3, 4].map((i) => i * BATCH_ROWS * CELL_BYTES);
  const centres = constants + Math.ceil((1 + geometry.penalties.length) / LANES) * VECTOR_BYTES;
  const rows = centres + Math.ceil(k / groupSize) * groupSize * (widthOf(geometry) + 2) * CELL_BYTES;
  return { open, clusters, nearest, second, constants, centres, rows, groupSize };
}

// The locals: byte offsets, of which the first is the parameter, and then vectors, of which the sums come last.
const OFFSETS = 7;
const [BATCH_END, ITEM, ROW, LINE, CELL, CELLS_END, PENALTY, NEAREST, SECOND, CLUSTER, VALUE, OTHER, SUMS] =
  Array(13).keys();
const { get, set } = local;
const plus = (offset: number, bytes: number): WasmCode => i32.add(get(offset), i32.const(bytes));
const advance = (offset: number, bytes: number): WasmCode => set(offset, plus(offset, bytes));

export function searchProgram(geometry: Geometry, at: KernelLayout): WasmProgram {
  const infinity = v128.load32Splat(at.constants, i32.const(0));
  const distance = (gap: number): WasmCode => (geometry.squared ? f32x4.sqrt(get(gap)) : get(gap));
  const row = [
    set(ROW, i32.mul(i32.load(at.open, get(ITEM)), i32.const(widthOf(geometry) * CELL_BYTES))),
    set(NEAREST, infinity),
    set(SECOND, infinity),
    set(LINE, i32.const(at.centres)),
    doWhile(groupCode(geometry, at), i32.ltU(get(LINE), i32.const(at.rows))),
    ...mergeLanes([2, 3, 0, 1]),
    ...mergeLanes([1, 0, 3, 2]),
    v128.storeFirstLane(at.clusters, get(ITEM), get(CLUSTER)),
    v128.storeFirstLane(at.nearest, get(ITEM), distance(NEAREST)),
    v128.storeFirstLane(at.second, get(ITEM), distance(SECOND)),
    advance(ITEM, CELL_BYTES),
  ];
  return {
    parameters: [I32],
    locals: [...Array(OFFSETS - 1).fill(I32), ...Array(SUMS - OFFSETS + MOST_VECTORS).fill(V128)],
    body: [doWhile(row, i32.ltU(get(ITEM), get(BATCH_END)))],
  };
}

/** Measures the row against one group of centres, and moves on to the next group. */
function groupCode({ squared, continuous, penalties }: Geometry, at: KernelLayout): WasmCode[] {
  const overLine = (code: (sum: number, cells: WasmCode) => WasmCode[]): WasmCode[] => [
    ...Array.from({ length: at.groupSize / LANES }, (_, i) =>
      code(SUMS + i, v128.load(i * VECTOR_BYTES, get(LINE))),
    ).flat(),
    advance(LINE, at.groupSize * CELL_BYTES),
  ];
  const overAxes = (count: number, body: WasmCode[]): WasmCode[] => {
    const axis = [set(VALUE, v128.load32Splat(at.rows, get(CELL))), ...body, advance(CELL, CELL_BYTES)];
    return count > 0
      ? [set(CELLS_END, plus(CELL, count * CELL_BYTES)), doWhile(axis, i32.ltU(get(CELL), get(CELLS_END)))]
      : [];
  };
  const add = (sum: number, term: WasmCode): WasmCode => set(sum, f32x4.add(get(sum), term));
  const differences = overLine((sum, cells) => [
    set(OTHER, f32x4.sub(get(VALUE), cells)),
    add(sum, squared ? f32x4.mul(get(OTHER), get(OTHER)) : f32x4.abs(get(OTHER))),
  ]);
  const mismatches = [
    advance(PENALTY, CELL_BYTES),
    set(OTHER, v128.load32Splat(at.constants, get(PENALTY))),
    ...overLine((sum, cells) => [add(sum, v128.and(i32x4.ne(get(VALUE), cells), get(OTHER)))]),
  ];
  return [
    set(CELL, get(ROW)),
    set(PENALTY, i32.const(0)),
    ...overLine((sum, cells) => [set(sum, cells)]),
    ...overAxes(continuous, differences),
    ...overAxes(penalties.length, mismatches),
    ...overLine(rank),
  ];
}

/** Keeps, in each lane, the two least gaps and the cluster of the least. */
function rank(gaps: number, clusters: WasmCode): WasmCode[] {
  return [
    set(SECOND, f32x4.pmin(get(SECOND), f32x4.pmax(get(NEAREST), get(gaps)))),
    set(CLUSTER, v128.bitselect(clusters, get(CLUSTER), f32x4.lt(get(gaps), get(NEAREST)))),
    set(NEAREST, f32x4.pmin(get(NEAREST), get(gaps))),
  ];
}

/** Each lane takes in what its partner found. */
function mergeLanes(partners: readonly number[]): WasmCode[] {
  const ofPartner = (vector: number): WasmCode => i32x4.permute(get(vector), partners);
  return [
    set(SECOND, f32x4.pmin(get(SECOND), ofPartner(SECOND))),
    set(OTHER, ofPartner(NEAREST)),
    ...rank(OTHER, ofPartner(CLUSTER)),
  ];
}

// What stays the same for a whole fit. Each thread has an instance of its own, and so its own globals.
import { INPUT_SLOTS } from '../records';

/** The code of a row's input is at `codes + row * rowBytes + input`. */
export let codes: usize;
export let rowBytes: usize;
/** A copy of the codes that is kept by column, or 0. */
let columns: usize;
export let rowCount: usize;
export let targets: usize;
/** 0 if all rows weigh 1. */
export let weights: usize;
export let keys: usize;

export function useTable(
  codesAt: usize,
  bytesOfRow: usize,
  columnsAt: usize,
  rows: usize,
  targetsAt: usize,
  weightsAt: usize,
  keysAt: usize,
): void {
  codes = codesAt;
  rowBytes = bytesOfRow;
  columns = columnsAt;
  rowCount = rows;
  targets = targetsAt;
  weights = weightsAt;
  keys = keysAt;
}

export let countBits: i64;
/** 2 to the number of bits that a row may add to a sum. */
export let sumScale: f64;
export let gradientScale: f64;
export let hessianScale: f64;

export function usePrecision(bitsOfCount: i32, ofSums: f64, ofGradients: f64, ofHessians: f64): void {
  countBits = bitsOfCount;
  sumScale = ofSums;
  gradientScale = ofGradients;
  hessianScale = ofHessians;
}

let inputs: usize;
export let outputs: i32;
export let minLeaf: f64;
export let l2: f64;
export let isConstrained: bool;
export let jitter: f64;
/** The logarithms of the factorials up to that of the number of codes. */
export let logFactorials: usize;

export function useRules(
  inputsAt: usize,
  outputCount: i32,
  leastRows: f64,
  penalty: f64,
  hasConstraints: bool,
  randomness: f64,
  logFactorialsAt: usize,
): void {
  inputs = inputsAt;
  outputs = outputCount;
  minLeaf = leastRows;
  l2 = penalty;
  isConstrained = hasConstraints;
  jitter = randomness;
  logFactorials = logFactorialsAt;
}

export let bins: usize;
export let sortedBins: usize;
/** Cells and flags for one input, which are all zero between two searches. */
export let sparseCells: usize;
export let sparseFlags: usize;
export let block: usize;
export let totals: usize;
/** Room for a second histogram, while one is being counted. */
export let twin: usize;

export function useScratch(
  binsAt: usize,
  sortedBinsAt: usize,
  cellsAt: usize,
  flagsAt: usize,
  blockAt: usize,
  totalsAt: usize,
  twinAt: usize,
): void {
  bins = binsAt;
  sortedBins = sortedBinsAt;
  sparseCells = cellsAt;
  sparseFlags = flagsAt;
  block = blockAt;
  totals = totalsAt;
  twin = twinAt;
}

export function get(record: usize, slot: i32): f64 {
  return load<f64>(record + (usize(slot) << 3));
}

export function set(record: usize, slot: i32, value: f64): void {
  store<f64>(record + (usize(slot) << 3), value);
}

export function add(record: usize, slot: i32, value: f64): void {
  set(record, slot, get(record, slot) + value);
}

export function inputRecord(input: i32): usize {
  return inputs + usize(input * INPUT_SLOTS) * 8;
}

export function weightOf(row: usize): f64 {
  return weights ? load<f64>(weights + (row << 3)) : 1;
}

/** A node with few of the rows would use one byte of each line of a column, while its whole rows are still in the cache. */
export function readsByColumn(nodeRows: i32): bool {
  return columns !== 0 && usize(nodeRows) * 128 >= rowCount;
}

/** The address of the input's code in row 0. The next row's is 1 further by column, and otherwise `rowBytes`. */
export function firstCode(input: i32, byColumn: bool): usize {
  return byColumn ? columns + usize(input) * rowCount : codes + usize(input);
}

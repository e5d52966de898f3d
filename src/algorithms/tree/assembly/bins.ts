// The bins of the node that is being searched. A bin is known by its address.
import { FIRST_CLASS } from '../records';

/** The figures in a bin. */
export let width: i32;
export let binBytes: usize;
/** All the node's rows, as a bin. */
export let totals: usize;

export function useTotals(address: usize, figures: i32): void {
  totals = address;
  width = figures;
  binBytes = usize(figures) << 3;
}

export function get(bin: usize, figure: i32): f64 {
  return load<f64>(bin + (usize(figure) << 3));
}

export function set(bin: usize, figure: i32, value: f64): void {
  store<f64>(bin + (usize(figure) << 3), value);
}

export function add(to: usize, one: usize, other: usize): void {
  for (let at: usize = 0; at < binBytes; at += 8) store<f64>(to + at, load<f64>(one + at) + load<f64>(other + at));
}

/** Either may be 0, for no rows. */
export function addOptional(to: usize, one: usize, other: usize): void {
  for (let k = 0; k < width; k++) set(to, k, (one ? get(one, k) : 0) + (other ? get(other, k) : 0));
}

export function subtract(to: usize, whole: usize, part: usize): void {
  for (let at: usize = 0; at < binBytes; at += 8) store<f64>(to + at, load<f64>(whole + at) - load<f64>(part + at));
}

export function classWeight(bin: usize): f64 {
  let weight: f64 = 0;
  for (let k = FIRST_CLASS; k < width; k++) weight += get(bin, k);
  return weight;
}

/** Which of the totals' figures is the heaviest class. */
export function heaviestClass(): i32 {
  let heaviest = FIRST_CLASS;
  for (let k = FIRST_CLASS; k < width; k++) if (get(totals, k) > get(totals, heaviest)) heaviest = k;
  return heaviest;
}

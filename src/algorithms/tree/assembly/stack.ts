// All memory is taken from one stack, by the kernels and by their callers. It is not cleared.
import { growMemory } from './host';

const PAGE_BYTES = 65536.0;

/** Address 0 is left unused, so that it can mean "none". */
let top: usize = 16;

/** The address is that of a vector, and a vector may run past the end. */
export function reserve(bytes: f64): usize {
  const address = top;
  const end = f64(address) + bytes + 32;
  if (end > memory.size() * PAGE_BYTES) growMemory(end);
  top = usize(end) & ~15;
  return address;
}

export function reserveEach(count: i32, bytes: usize): usize {
  return reserve(f64(count) * f64(bytes));
}

/** Gives back all that lies from this address on. */
export function release(address: usize): void {
  top = (address + 15) & ~15;
}

/** It may clear up to a vector more, which a reservation allows for. */
export function clear(address: usize, bytes: usize): void {
  for (const end = address + bytes; address < end; address += 16) v128.store(address, i32x4.splat(0));
}

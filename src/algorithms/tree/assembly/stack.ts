// All memory is taken from one stack, by the kernels and by their callers. It is not cleared.
import { growMemory } from './host';

const PAGE_BITS = 16;

/** Address 0 is left unused, so that it can mean "none". */
let top: usize = 16;
/** Asking the memory for its size each time is slow. */
let limit: u64 = 0;

/** The address is that of a vector, and a vector may run past the end. */
export function reserveEach(count: i32, bytes: usize): usize {
  return take(u64(count) * u64(bytes));
}

export function reserve(bytes: f64): usize {
  return take(u64(bytes));
}

function take(bytes: u64): usize {
  const address = top;
  const end = u64(address) + bytes + 32;
  if (end > limit) {
    growMemory(f64(end));
    limit = u64(memory.size()) << PAGE_BITS;
  }
  top = usize(end) & ~15;
  return address;
}

/** Gives back all that lies from this address on. */
export function release(address: usize): void {
  top = (address + 15) & ~15;
}

/** It may clear up to a vector more, which a reservation allows for. */
export function clear(address: usize, bytes: usize): void {
  for (const end = address + bytes; address < end; address += 16) v128.store(address, i32x4.splat(0));
}

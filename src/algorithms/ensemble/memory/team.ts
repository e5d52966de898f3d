// Every thread of a team runs the whole fit on its own share of the rows. They meet only to add up their totals, and
// as all get the same sums, all take the same decisions.
import type { AddressSpace, KernelMemory } from '../../../base/kernels.js';

/** The most numbers in one exchange. */
const EXCHANGED = 1024;
/** The others are usually microseconds behind, and going to sleep takes longer than that. */
const SPINS = 20_000;
const [ARRIVED, GENERATION] = [0, 16];

export interface TeamAddresses {
  readonly size: number;
  readonly barrier: number;
  readonly exchange: number;
}

export function reserveTeam(space: AddressSpace, size: number): TeamAddresses {
  return { size, barrier: space.reserve(4 * (GENERATION + 1)), exchange: space.reserve(8 * EXCHANGED * size) };
}

export class Team {
  readonly size: number;
  private readonly barrier: Int32Array;
  private readonly exchange: Float64Array;

  constructor(
    { buffer }: KernelMemory,
    { size, barrier, exchange }: TeamAddresses,
    readonly member: number,
  ) {
    this.size = size;
    this.barrier = new Int32Array(buffer, barrier, GENERATION + 1);
    this.exchange = new Float64Array(buffer, exchange, EXCHANGED * size);
  }

  /** Returns when all have called it. */
  meet(): void {
    const { barrier, size } = this;
    if (size === 1) return;
    const generation = Atomics.load(barrier, GENERATION);
    if (Atomics.add(barrier, ARRIVED, 1) === size - 1) {
      Atomics.store(barrier, ARRIVED, 0);
      Atomics.add(barrier, GENERATION, 1);
      Atomics.notify(barrier, GENERATION);
    }
    for (let spins = 0; Atomics.load(barrier, GENERATION) === generation; spins++) {
      if (spins > SPINS) Atomics.wait(barrier, GENERATION, generation);
    }
  }

  /** Replaces each of some whole numbers by its sum over the team. */
  sum(values: Float64Array): void {
    const { exchange, size, member } = this;
    for (let from = 0; from < values.length && size > 1; from += EXCHANGED) {
      const part = values.subarray(from, from + EXCHANGED);
      exchange.set(part, member * EXCHANGED);
      this.meet();
      part.fill(0);
      for (let other = 0; other < size; other++) {
        for (let at = 0; at < part.length; at++) part[at] += exchange[other * EXCHANGED + at];
      }
      this.meet();
    }
  }
}

import { createHash, randomUUID } from 'node:crypto';

/** A connection's sequence. Each draw hashes the seed and a count, so a seed means the same on every platform. */
export class RandomSequence {
  private seed?: string;
  private drawn = 0;

  restart(seed: string): void {
    this.seed = seed;
    this.drawn = 0;
  }

  /** In [0, 1). */
  uniform(): number {
    // Unlike the clock, this differs between connections that start together.
    this.seed ??= randomUUID();
    const digest = createHash('sha256')
      .update(`${this.drawn++}:${this.seed}`)
      .digest();
    return digest.readUIntBE(0, 6) / 2 ** 48;
  }

  /** By Box and Muller's method. */
  normal(): number {
    return Math.sqrt(-2 * Math.log(1 - this.uniform())) * Math.cos(2 * Math.PI * this.uniform());
  }

  text(alphabet: string, length: number): string {
    return Array.from({ length }, () => alphabet[Math.floor(this.uniform() * alphabet.length)]).join('');
  }
}

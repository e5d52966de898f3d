/** A 32-bit hash of an earlier hash and a number, by the finaliser of MurmurHash3. */
export function mix(hash: number, value: number): number {
  let mixed = Math.imul(hash, 0x9e3779b1) + value;
  mixed = Math.imul(mixed ^ (mixed >>> 16), 0x85ebca6b);
  mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
  return (mixed ^ (mixed >>> 16)) >>> 0;
}

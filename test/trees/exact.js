// Arithmetic for the oracle. Sums are exact integers; a quotient or logarithm is an integer count of 1e-40.
import { bignumber } from 'mathjs';

export const ONE = 10n ** 40n;

export const quotient = (numerator, denominator) => (numerator * ONE) / denominator;
export const toNumber = (fixed) => Number(fixed) / Number(ONE);
export const sum = (integers) => integers.reduce((total, integer) => total + integer, 0n);

export function greatest(integers) {
  let most = 0n;
  for (const integer of integers) {
    if (integer > most) most = integer;
  }
  return most;
}

/** A setting as its author wrote it: 0.1 is one tenth. */
export const fromDecimal = (number) => BigInt(bignumber(number).times(ONE.toString()).toFixed(0));

/** The least power of two that makes every one of these doubles an integer, without rounding. */
export function binaryScale(doubles) {
  let scale = 1;
  for (const double of doubles) {
    while (!Number.isInteger(double * scale)) scale *= 2;
  }
  return scale;
}

export function fromDouble(double) {
  const scale = binaryScale([double]);
  return quotient(BigInt(double * scale), BigInt(scale));
}

function leastFactor(integer) {
  for (let factor = 2; factor * factor <= integer; factor++) {
    if (integer % factor === 0) return factor;
  }
  return integer;
}

const logs = new Map([[1n, 0n]]);

/** The natural logarithm of a positive integer. Long logarithms are slow, so only those of primes are computed. */
export function log(integer) {
  if (!logs.has(integer)) {
    const factor = BigInt(leastFactor(Number(integer)));
    logs.set(integer, factor === integer ? logOfPrime(integer) : log(factor) + log(integer / factor));
  }
  return logs.get(integer);
}

// ln p = ln(p - 1) + 2 atanh(1 / (2p - 1)), whose series needs only a few terms.
function logOfPrime(prime) {
  const base = 2n * prime - 1n;
  let atanh = 0n;
  for (let power = ONE / base, odd = 1n; power > 0n; power /= base * base, odd += 2n) atanh += power / odd;
  return log(prime - 1n) + 2n * atanh;
}

const QUICK_RUNS = 300;

/** How long seeded searches go on, and from which seed. scripts/fuzz.js sets both. */
export const numRuns = Number(process.env.ESPALIER_FUZZ_RUNS ?? QUICK_RUNS);
export const seed = Number(process.env.ESPALIER_FUZZ_SEED ?? 1115);

/** For searches that start processes, of which a quick run can afford only one pass. */
export const passes = Math.ceil(numRuns / QUICK_RUNS);

/** A function that gives seeded numbers between 0 and 1, by Park and Miller's generator. */
export function randomFrom(start) {
  const modulus = 2 ** 31 - 1;
  let state = (Math.abs(start) % (modulus - 1)) + 1;
  const next = () => {
    state = (state * 48271) % modulus;
    return state / modulus;
  };
  // The first number is small whenever the seed is.
  next();
  return next;
}

const inputs = Array.from({ length: 20 }, (_, index) => `x${index}`);

// A hash rather than random(), so that every run sees the same rows. Steps of 2^-22 are exact in float32, and wider
// than the 1e-7 within which scikit-learn takes two values as one: both sides see the same candidate splits.
export const uniform = (stream) => `(hash(id * 32 + ${stream}) >> 42)::DOUBLE / ${2 ** 22}`;

const friedman = (label, input, roundedY) => ({
  label,
  fullRows: 1_000_000,
  inputs,
  targets: { classification: 'cls', regression: 'y' },
  select: (rows) => `
    SELECT *, y > 14.4 AS cls FROM (
      SELECT id, ${inputs.map((name, index) => `${input(index)} AS ${name}`).join(', ')},
        (10 * sin(pi() * x0 * x1) + 20 * (x2 - 0.5) ^ 2 + 10 * x3 + 5 * x4 + 4 * ${input(20)} - 2)${roundedY} AS y
      FROM range(${rows}) AS ids(id))`,
});

/** Friedman's first function of five inputs, beside fifteen that are noise. */
export const tableW = friedman('W', uniform, '::FLOAT::DOUBLE');

/** The same with all the digits of a double, as users' tables have. */
export const tableWInDoubles = friedman('W', (stream) => `(hash(id * 32 + ${stream}) >> 11)::DOUBLE / ${2 ** 53}`, '');

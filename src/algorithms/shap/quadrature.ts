/** Points in (0, 1) with their weights. */
export interface Quadrature {
  readonly points: readonly number[];
  readonly weights: readonly number[];
}

const NEWTON_STEPS = 8;

/** Gauss and Legendre's rule, which integrates polynomials of a degree below twice `count` exactly. */
export function gaussLegendre(count: number): Quadrature {
  const roots = Array.from({ length: count }, (_, at) => {
    let x = Math.cos((Math.PI * (at + 0.75)) / (count + 0.5));
    for (let step = 0; step < NEWTON_STEPS; step++) {
      const { value, slope } = legendre(count, x);
      x -= value / slope;
    }
    return x;
  });
  return {
    points: roots.map((x) => (1 - x) / 2),
    weights: roots.map((x) => 1 / ((1 - x * x) * legendre(count, x).slope ** 2)),
  };
}

function legendre(degree: number, x: number): { value: number; slope: number } {
  let [lower, value] = [1, x];
  for (let n = 2; n <= degree; n++) [lower, value] = [value, ((2 * n - 1) * x * value - (n - 1) * lower) / n];
  return { value, slope: (degree * (x * value - lower)) / (x * x - 1) };
}

import type { LinearInput, LinearTerm } from './model.js';

/** As the key `effect` writes it, such as `age^2*sex=male`. */
export function termName(inputs: readonly LinearInput[], term: LinearTerm): string {
  const factors = term.map((factor) => {
    const { name, labels } = inputs[factor.input];
    if ('level' in factor) return `${name}=${labels[factor.level]}`;
    return factor.power === 1 ? name : `${name}^${factor.power}`;
  });
  return term.length === 0 ? '(Intercept)' : factors.join('*');
}

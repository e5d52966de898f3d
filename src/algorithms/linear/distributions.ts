// These libraries are hundreds of small files, which take as long to load as a large fit takes to run. So each is
// loaded by its first call.
import { createRequire as requireFrom } from 'node:module';

const load = requireFrom(import.meta.url);

type RealFunction = (...values: number[]) => number;

function onFirstCall(path: string): RealFunction {
  let loaded: RealFunction | undefined;
  return (...values) => {
    loaded ??= load(path) as RealFunction;
    return loaded(...values);
  };
}

export const normalCdf = onFirstCall(load.resolve('@stdlib/stats-base-dists-normal-cdf'));
export const normalQuantile = onFirstCall(load.resolve('@stdlib/stats-base-dists-normal-quantile'));
export const tCdf = onFirstCall(load.resolve('@stdlib/stats-base-dists-t-cdf'));
export const digamma = onFirstCall(load.resolve('@stdlib/math-base-special-digamma'));
export const trigamma = onFirstCall(load.resolve('@stdlib/math-base-special-trigamma'));

// From each trial's figures on the folds to the winner, and to the rows of `_TRIALS`.
import type { EspalierError } from '../../base/errors.js';
import { sum } from '../../base/floats.js';
import type { Cell } from '../../engines/types.js';
import { type Candidate, parametersOf } from './candidates.js';
import type { MetricName } from './metric-names.js';
import { gainOver, settled } from './metrics.js';

export interface TrialOutcome {
  readonly candidate: Candidate;
  /** The metric on each fold, or NaN on one that cannot give it. A trial that failed has none. */
  readonly figures: readonly number[];
  readonly failure?: EspalierError;
  readonly seconds: number;
}

/** Of many equally good trials one will lead by chance, so a lead counts only past this many standard errors. */
const CREDIBLE_ERRORS = 2;

export function spreadOf(figures: readonly number[]): { mean: number; deviation: number; count: number } {
  const known = figures.filter((figure) => !Number.isNaN(figure));
  const mean = sum(known) / known.length;
  const squares = sum(known.map((figure) => (figure - mean) ** 2));
  return { mean: settled(mean), deviation: settled(Math.sqrt(squares / (known.length - 1))), count: known.length };
}

/** The trials that did not fail, best first. Of equals, the earlier wins. */
export function byMean(metric: MetricName, outcomes: readonly TrialOutcome[]): TrialOutcome[] {
  return outcomes
    .filter(({ failure }) => !failure)
    .sort((a, b) => gainOver(metric, spreadOf(b.figures).mean, spreadOf(a.figures).mean));
}

/** The best trial that is credibly better than the favourite, or else the favourite. Folds are compared pair by pair. */
export function winnerAgainst(
  metric: MetricName,
  ranked: readonly TrialOutcome[],
  favourite: TrialOutcome,
): TrialOutcome {
  const isCrediblyBetter = ({ figures }: TrialOutcome): boolean => {
    const gains = spreadOf(figures.map((figure, fold) => gainOver(metric, figure, favourite.figures[fold])));
    return gains.mean > (CREDIBLE_ERRORS * gains.deviation) / Math.sqrt(gains.count);
  };
  return ranked.find(isCrediblyBetter) ?? favourite;
}

/** A trial that failed has no rank. */
export function trialRow(
  metric: MetricName,
  { candidate, figures, seconds }: TrialOutcome,
  rank: number | null,
): Cell[] {
  const { mean, deviation } = spreadOf(figures);
  const known = [mean, deviation].map((figure) => (Number.isNaN(figure) ? null : figure));
  return [rank, candidate.modelType, parametersOf(candidate), metric, ...known, Math.round(1000 * seconds) / 1000];
}

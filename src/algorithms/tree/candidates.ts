import { TIE } from '../../base/floats.js';

/** Where a candidate sends the rows that lack its input; `none` when the node has no such rows. */
export type MissingSide = 'left' | 'right' | 'none';

export interface SplitCandidate {
  readonly input: number;
  /** Values up to this one go left or, for a nominal input, the value of this rank or the set of this number. */
  readonly at: number;
  readonly missing: MissingSide;
  readonly improvement: number;
}

export interface BestSplit extends SplitCandidate {
  /** The ranks that go left, when the candidate is a set of values. */
  readonly values?: readonly number[];
}

function precedes(a: SplitCandidate, b: SplitCandidate): boolean {
  if (a.input !== b.input) return a.input < b.input;
  return a.at !== b.at ? a.at < b.at : a.missing === 'left';
}

/** The least that ties with an improvement. Column weights can take it above 1, and its rounding error with it. */
const leastTie = (improvement: number): number => improvement - TIE * Math.max(1, improvement);

/** Picks the first of the candidates that tie with the best, whatever the order they are offered in. */
export class BestSplitTracker {
  best = Number.NEGATIVE_INFINITY;
  /** Candidates below this cannot win. */
  cutoff: number;
  /** Those that could still win: none of them is both later and no better than another. */
  candidates: SplitCandidate[] = [];

  constructor(floor: number) {
    this.cutoff = floor - TIE;
  }

  offer(input: number, at: number, missing: MissingSide, improvement: number): void {
    if (improvement >= this.cutoff) this.admit({ input, at, missing, improvement });
  }

  /** Bounds are rounded too, hence the slack. */
  get leastBound(): number {
    return leastTie(this.cutoff);
  }

  /** Whether a split that improves by at most so much could win. */
  canWin(bound: number): boolean {
    return bound >= this.leastBound;
  }

  bestSplit(): SplitCandidate {
    return this.candidates.reduce((first, other) => (precedes(other, first) ? other : first));
  }

  private admit(candidate: SplitCandidate): void {
    const { improvement } = candidate;
    const bestBefore = this.best;
    this.best = Math.max(bestBefore, improvement);
    this.cutoff = Math.max(this.cutoff, leastTie(improvement));
    if (bestBefore < this.cutoff) {
      this.candidates = [candidate];
      return;
    }
    const outranks = (a: SplitCandidate, b: SplitCandidate): boolean =>
      a.improvement >= b.improvement && precedes(a, b);
    if (this.candidates.some((other) => outranks(other, candidate))) return;
    this.candidates = this.candidates.filter(
      (other) => other.improvement >= this.cutoff && !outranks(candidate, other),
    );
    this.candidates.push(candidate);
  }
}

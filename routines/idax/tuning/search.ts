// Running TUNE's trials, and training the winner.
import { type EspalierError, SQLSTATES } from '../../../src/base/errors.js';
import { counted } from '../../../src/base/wording.js';
import { refusalOf } from '../../../src/engines/failures.js';
import type { Cell } from '../../../src/engines/types.js';
import type { ModelContent } from '../../../src/models/save.js';
import { type Candidate, showCandidate } from '../../../src/models/tuning/candidates.js';
import { type Contest, FoldTrial } from '../../../src/models/tuning/fold-trial.js';
import { byMean, type TrialOutcome, trialRow, winnerAgainst } from '../../../src/models/tuning/ranking.js';
import { bind, itemsOf } from '../../../src/routine/binding.js';
import { asCallOf } from '../../../src/routine/invoke.js';
import type { ParameterItem } from '../../../src/sql/parameter-string.js';
import { findTrainer, runWithin, trainWithin } from '../trainers.js';
import type { Workplace } from './workplace.js';

export class Search {
  constructor(
    private readonly workplace: Workplace,
    /** What every trainer is given. */
    private readonly shared: readonly ParameterItem[],
    private readonly contest: Contest,
  ) {}

  /** Gives the winner, trained on all rows, and the rows of `_TRIALS`. With `favoursFirst`, only a credible lead beats that one. */
  async run(
    candidates: readonly Candidate[],
    favoursFirst: boolean,
  ): Promise<{ content: ModelContent; trials: Cell[][] }> {
    const { context, standIns } = this.workplace;
    const { metric } = this.contest;
    // A mistake in the last candidate's keys is refused before the first is tried.
    for (const candidate of candidates)
      await asCallOf(candidate.modelType, async () => bind(...this.callOf(candidate)));
    const outcomes: TrialOutcome[] = [];
    for (const candidate of candidates) {
      context.progress('tuning', outcomes.length / candidates.length);
      outcomes.push(await this.try(candidate));
    }

    const ranked = byMean(metric, outcomes);
    const failed = outcomes.filter(({ failure }) => failure);
    if (ranked.length === 0) {
      throw (failed[0].failure as EspalierError).within(
        failed.length > 1 ? `All ${counted(failed.length, 'trial')} failed. The first` : 'The trial failed',
      );
    }
    for (const { candidate, failure } of failed)
      context.notice(`The trial of ${showCandidate(candidate)} failed. ${failure?.message}`);
    const winner = favoursFirst && !outcomes[0].failure ? winnerAgainst(metric, ranked, outcomes[0]) : ranked[0];
    if (winner !== ranked[0]) {
      context.notice(
        `${showCandidate(ranked[0].candidate)} has the best mean, but its lead may be chance, so ${showCandidate(winner.candidate)} wins.`,
      );
    }
    const order = [winner, ...ranked.filter((outcome) => outcome !== winner), ...failed];
    const { content } = await context.engine.atomically(() =>
      trainWithin(context, ...this.callOf(winner.candidate), standIns),
    );
    return { content, trials: order.map((outcome, at) => trialRow(metric, outcome, outcome.failure ? null : at + 1)) };
  }

  private callOf({ modelType, keys }: Candidate) {
    return [findTrainer(this.workplace.context, modelType), [...this.shared, ...itemsOf(keys)]] as const;
  }

  private async try(candidate: Candidate): Promise<TrialOutcome> {
    const { context, standIns } = this.workplace;
    // The winner's own training says what the user needs to hear.
    const quiet = { ...context, notice: () => {}, progress: () => {} };
    const trial = new FoldTrial(quiet, this.contest);
    const start = performance.now();
    const failure = await refusalOf(
      context.engine.atomically(() => runWithin({ ...quiet, trial }, ...this.callOf(candidate), standIns)),
    );
    // Another connection got in the way, which says nothing about the trial.
    if (failure?.sqlstate === SQLSTATES.WRITE_CONFLICT) throw failure;
    return { candidate, failure, figures: failure ? [] : trial.figures, seconds: (performance.now() - start) / 1000 };
  }
}

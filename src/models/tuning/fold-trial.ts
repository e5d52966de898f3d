import { EspalierError } from '../../base/errors.js';
import type { Context } from '../../engines/engine.js';
import { TestRows, type TestTable } from '../judging/test-rows.js';
import type { TrainedModel } from '../kind.js';
import { type FoldKeys, rowsWhere } from '../validation/folds.js';
import { cannotPredict } from '../validation/held-out.js';
import { foldModels } from '../validation/schemes.js';
import type { FittedModel, ReadyTraining, Trial } from '../validation/trial.js';
import { METRICS, type MetricName } from './metric-names.js';
import { type JudgingKeys, measure, predictedBy } from './metrics.js';

/** What all trials of a search share. */
export interface Contest extends FoldKeys, JudgingKeys {
  readonly metric: MetricName;
  /** The name that the winner will have. */
  readonly name: string;
  /** Every row with a target, even those that some trainer cannot learn from. */
  readonly judged: TestTable;
}

/** Judges a trainer on each fold by the model of the other folds, and stores nothing. */
export class FoldTrial implements Trial {
  readonly reads = [];
  readonly discards = true;
  /** By fold. */
  readonly figures: number[];

  constructor(
    private readonly context: Context,
    private readonly contest: Contest,
  ) {
    this.figures = new Array<number>(contest.folds).fill(Number.NaN);
  }

  async run<Model extends TrainedModel>(training: ReadyTraining<Model>): Promise<FittedModel<Model>> {
    const { name, judged, metric } = this.contest;
    const { batchScorer } = await training.kind.scoring();
    let last: Model | undefined;
    for await (const { context, model, condition, constants } of foldModels(this.context, training, this.contest)) {
      if (!batchScorer) throw cannotPredict(training.algorithm);
      if (predictedBy(model) !== METRICS[metric].judges) {
        const message = `It predicts ${predictedBy(model)}, and the trials are judged by ${metric}.`;
        throw new EspalierError('WRONG_MODEL_KIND', message);
      }
      last = model;
      const rows = await rowsWhere(context.engine, judged.rows, condition);
      if (rows.count === 0) continue;
      const test = new TestRows(context, model, batchScorer(model), { ...judged, rows });
      this.figures[Number(constants?.[0]) - 1] = await measure(name, test, metric, this.contest);
    }
    if (!last || this.figures.every(Number.isNaN)) {
      throw new EspalierError(
        'INVALID_DATA',
        `No fold has the rows to give ${metric}. Use fewer folds, or another metric.`,
      );
    }
    return { model: last, details: {}, outcome: {}, rows: training.rows };
  }
}

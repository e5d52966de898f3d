// Whether a model that was trained again may take over.
import { EspalierError } from '../../base/errors.js';
import type { Context } from '../../engines/engine.js';
import type { QualifiedName } from '../../sql/names.js';
import { openTestRows } from '../judging/test-rows.js';
import type { TrainedModel } from '../kind.js';
import type { ModelContent } from '../save.js';
import type { ReadableModel } from '../stored-model.js';
import { isSupervised } from '../target.js';
import type { MetricName } from '../tuning/metric-names.js';
import { gainOver, type JudgingKeys, measure, metricFor, predictedBy } from '../tuning/metrics.js';

export interface GateKeys extends JudgingKeys {
  readonly testtable: QualifiedName;
}

export class Gate {
  private constructor(
    private readonly context: Context,
    private readonly keys: GateKeys,
    private readonly stored: ReadableModel,
    private readonly old: TrainedModel,
    readonly metric: MetricName,
    readonly oldFigure: number,
  ) {}

  /** Judges the model in service, so that a fault in the test table is found before the training. */
  static async before(context: Context, stored: ReadableModel, keys: GateKeys): Promise<Gate> {
    const test = await openTestRows(context, stored, { intable: keys.testtable });
    const metric = metricFor(predictedBy(test.model), keys);
    const figure = await measure(stored.name, test, metric, keys);
    if (Number.isNaN(figure)) {
      throw new EspalierError(
        'INVALID_DATA',
        `The rows of testtable give no ${metric}. Add rows, or use another metric.`,
      );
    }
    return new Gate(context, keys, stored, test.model, metric, figure);
  }

  async judge({ kind, algorithm }: ModelContent, model: TrainedModel): Promise<{ figure: number; passes: boolean }> {
    const { context, keys, metric, old } = this;
    if (predictedBy(model) !== predictedBy(old) || targetOf(model) !== targetOf(old)) {
      const message =
        'The new model predicts something else than the old one, so testtable cannot compare them. Leave it out.';
      throw new EspalierError('INVALID_PARAMETER', message);
    }
    const asIfStored = { ...this.stored, algorithm, kind: { ...kind, fromTables: async () => model } };
    const test = await openTestRows(context, asIfStored, { intable: keys.testtable });
    const figure = await measure(this.stored.name, test, metric, keys);
    return { figure, passes: gainOver(metric, figure, this.oldFigure) >= 0 };
  }
}

const targetOf = (model: TrainedModel): string => (isSupervised(model) ? model.target.name.toLowerCase() : '');

// The seam between `trainModel` and the routines that judge a trainer. They run the trainer's own handler, so its keys
// are checked and its model is stored as always, and they take over only the fitting.
import type { Context } from '../../engines/engine.js';
import type { TableRef } from '../../engines/types.js';
import type { FitResult, ModelKind, SelectedRows, TrainedModel, TrainingPlan } from '../kind.js';
import type { ModelContent, ModelSlot } from '../save.js';

export interface FittedModel<Model> extends FitResult<Model> {
  /** Those that it learned from. */
  readonly rows: SelectedRows;
}

/** A training call that has resolved its names and checked its rows. */
export interface ReadyTraining<Model extends TrainedModel = TrainedModel> {
  readonly kind: Pick<ModelKind<Model>, 'algorithms' | 'scoring'>;
  readonly algorithm: string;
  readonly plan: TrainingPlan;
  readonly rows: SelectedRows;
  readonly slot: ModelSlot;
  readonly reads: readonly TableRef[];
  readonly writes: readonly TableRef[];
  fit(context: Context, rows: SelectedRows): Promise<FittedModel<Model>>;
}

export interface Trial {
  /** What it reads beside the trainer's tables. */
  readonly reads: readonly TableRef[];
  /** Whether only its measures are wanted, so that nothing is stored. */
  readonly discards?: true;
  /** Fits as often as it needs, and gives the model to store. */
  run<Model extends TrainedModel>(training: ReadyTraining<Model>): Promise<FittedModel<Model>>;
}

/** What a routine that runs a trainer's handler adds to the handler's context. */
export interface TrainingOverrides {
  readonly trial?: Trial;
  /** Takes the finished model in place of storing it. */
  receive?(content: ModelContent, model: TrainedModel): Promise<void>;
}

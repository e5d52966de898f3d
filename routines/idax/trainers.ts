// For the routines that run a trainer's own handler.
import { EspalierError } from '../../src/base/errors.js';
import { listOf, shorten, suggestion } from '../../src/base/wording.js';
import type { TrainedModel } from '../../src/models/kind.js';
import type { ModelContent } from '../../src/models/save.js';
import type { TrainingOverrides } from '../../src/models/validation/trial.js';
import { bind } from '../../src/routine/binding.js';
import { asCallOf } from '../../src/routine/invoke.js';
import type { CallContext, Routine } from '../../src/routine/routine.js';
import type { ParameterItem } from '../../src/sql/parameter-string.js';
import { trainersOf } from './keys.js';

export function findTrainer(context: CallContext, written: string): Routine {
  const trainers = trainersOf(context);
  const found = trainers.find(({ name }) => name === written.toUpperCase().replace(/^IDAX\./, ''));
  if (found) return found;
  const names = trainers.map(({ name }) => name);
  const hint = suggestion(written, names) || ` The trainers are ${listOf(names, 'and', names.length)}.`;
  throw new EspalierError('INVALID_PARAMETER', `modelType=${shorten(written)}: No such routine trains a model.${hint}`);
}

/** Runs a routine within the call in hand. `standIns` replace some of its arguments, and leave its settings as written. */
export function runWithin(
  context: CallContext & TrainingOverrides,
  routine: Routine,
  items: readonly ParameterItem[],
  standIns: object = {},
): Promise<unknown> {
  return asCallOf(routine.name, () => {
    const { args, ...written } = bind(routine, items);
    return routine.run({ ...args, ...standIns }, { ...context, ...written });
  });
}

/** Those of the keys that the caller wrote, as items. */
export function givenItems({ given, settings }: CallContext, keys: readonly string[]): ParameterItem[] {
  return keys.filter((key) => given.has(key)).map((key) => ({ key, value: settings.get(key) }));
}

interface UnstoredModel {
  readonly content: ModelContent;
  readonly model: TrainedModel;
}

/** Gives the model that a trainer would have stored. */
export async function trainWithin(
  context: CallContext,
  trainer: Routine,
  items: readonly ParameterItem[],
  standIns?: object,
): Promise<UnstoredModel> {
  const received: UnstoredModel[] = [];
  const receive = async (content: ModelContent, model: TrainedModel) => void received.push({ content, model });
  await runWithin({ ...context, receive }, trainer, items, standIns);
  if (received.length === 0) throw new Error(`${trainer.name} did not hand its context to trainModel.`);
  return received[0];
}

export const withOtherKeys = <Declared>(routine: Declared) => ({ ...routine, takesOtherKeys: true as const });

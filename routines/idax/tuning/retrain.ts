import { EspalierError } from '../../../src/base/errors.js';
import { findTable, sameTable } from '../../../src/columns/tables.js';
import { storeCopy } from '../../../src/models/alter.js';
import { challenge, standardOf } from '../../../src/models/retraining/gate.js';
import { storedKeys } from '../../../src/models/retraining/stored-keys.js';
import { noticeNamesake, noticeNewInputs } from '../../../src/models/retraining/surprises.js';
import { type ModelContent, planModel, saveModel } from '../../../src/models/save.js';
import { findReadableModel, type ReadableModel } from '../../../src/models/stored-model.js';
import { requireOwnQuery } from '../../../src/models/stored-query.js';
import { declaredKey, itemsOf } from '../../../src/routine/binding.js';
import type { Arguments } from '../../../src/routine/parameter.js';
import type { CallContext, Routine } from '../../../src/routine/routine.js';
import { errorAbout, exactlyWritten, parseQualifiedName, showIdentifier } from '../../../src/sql/names.js';
import type { ParameterItem } from '../../../src/sql/parameter-string.js';
import { findTrainer, trainWithin } from '../trainers.js';
import { followModel } from './follow.js';
import type { retrainKeys } from './keys.js';
import { KNOWN_TRAINERS } from './known-trainers.js';

type RetrainArguments = Arguments<typeof retrainKeys>;

export async function retrain(args: RetrainArguments, context: CallContext) {
  const { engine } = context;
  const { testtable, keep, replace } = args;
  refuseIdleKeys(args);
  const stored = await findReadableModel(context, args.model, 'change');
  const trainer = trainerOf(context, stored);
  const items = itemsFor(context, trainer, stored);
  const usesStoredInput = !context.otherItems.some(({ key }) => key.toLowerCase() === 'intable');
  if (usesStoredInput) await requireOwnQuery(engine, stored);
  const reads = testtable ? [await findTable(engine, testtable)] : [];
  const planFor = (
    name: typeof args.model,
    { kind, tables }: Pick<ModelContent, 'kind' | 'tables'>,
    mayReplace: boolean,
  ) => planModel(engine, name, { kind, suffixes: Object.keys(tables), replace: mayReplace, reads });
  if (keep) {
    const { replaces } = await planFor(keep, { kind: stored.kind, tables: {} }, true);
    if (replaces && sameTable(replaces, stored))
      throw errorAbout(keep.name, 'INVALID_PARAMETER', 'That is the model itself. Choose another name.');
    await planFor(keep, { kind: stored.kind, tables: {} }, replace);
  }

  const standard = testtable && (await standardOf(context, stored, { ...args, testtable }));
  const trained = await trainWithin(context, trainer, items);
  if (usesStoredInput) await noticeNamesake(context, stored);
  await noticeNewInputs(context, stored, trained.model);
  const verdict = standard && (await challenge(context, standard, trained.content, trained.model));
  const content = await withHeritage(context, stored, trained.content);
  const takesOver = verdict?.passes ?? true;
  if (takesOver) {
    if (keep) await storeCopy(context, stored, keep, stored.params, replace);
    const slot = await planFor(parseQualifiedName(exactlyWritten(stored)), content, true);
    await saveModel(context, slot, content);
    await followModel(context, slot.place, args.refresh);
  } else {
    context.notice(`The new model does worse on testtable, so ${showIdentifier(stored.name)} stays as it was.`);
    if (keep) await saveModel(context, await planFor(keep, content, replace), content);
  }
  return {
    WINNER: takesOver ? 'new' : 'old',
    METRIC: standard?.metric ?? null,
    OLDVALUE: standard?.figure ?? null,
    NEWVALUE: verdict?.figure ?? null,
    NUMROWS: Number(content.params.get('rowsused')),
  };
}

function refuseIdleKeys({ testtable, metric, positive }: RetrainArguments): void {
  const idle = metric ? 'metric' : positive !== undefined && 'positive';
  if (idle && !testtable)
    throw new EspalierError(
      'MISSING_PARAMETER',
      `${idle} needs testtable, the table on which the models are compared.`,
    );
}

function trainerOf(context: CallContext, { name, algorithm, params }: ReadableModel): Routine {
  const known = Object.keys(KNOWN_TRAINERS).find((trainer) => KNOWN_TRAINERS[trainer]?.algorithm === algorithm);
  if (known && params.has('intable')) return findTrainer(context, known);
  const reason = known
    ? 'was trained by another program or copied from a group, so it has no keys to train with'
    : `is a ${algorithm} model, whose trainer RETRAIN does not know`;
  const message = `${showIdentifier(name)} ${reason}. Call ${known ?? 'its trainer'} with replace=true.`;
  throw new EspalierError('WRONG_MODEL_KIND', message);
}

/** The call's keys, and the stored ones that it does not override. A key without a value is left out. */
function itemsFor(context: CallContext, trainer: Routine, stored: ReadableModel): ParameterItem[] {
  const keys = storedKeys(stored.params, Object.keys(trainer.parameters));
  const given = context.otherItems.filter(({ key, value }) => {
    const declared = declaredKey(trainer, key);
    if (declared) keys.delete(declared);
    if (declared === 'outtable' && value !== '')
      throw new EspalierError('INVALID_PARAMETER', 'RETRAIN writes no outtable. Call PREDICT afterwards.');
    return !declared || value !== '';
  });
  const outtable = keys.get('outtable');
  if (keys.delete('outtable')) context.notice(`${outtable} is not written again. PREDICT scores with the new model.`);
  if (stored.params.has('splitfraction'))
    context.notice('The old model learned from a share of the rows, and the new one from all.');
  return [...itemsOf({ ...Object.fromEntries(keys), model: exactlyWritten(stored), replace: true }), ...given];
}

/** Adds what still holds of the old model. Its trials explain its settings, so they stay as long as those do. */
async function withHeritage(
  { otherItems }: CallContext,
  old: ReadableModel,
  content: ModelContent,
): Promise<ModelContent> {
  const labels = [...old.params].filter(([key]) => key === 'description' || key === 'category');
  const keepsSettings = otherItems.every(({ key }) => /^(intable|execution)$/i.test(key));
  const trials = keepsSettings && old.has('TRIALS') && { TRIALS: await old.read('TRIALS') };
  return { ...content, params: new Map([...content.params, ...labels]), tables: { ...content.tables, ...trials } };
}

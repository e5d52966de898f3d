// A model for each group is one model that holds many of one kind, its members. This folder is blind to that kind.
import { EspalierError } from '../../base/errors.js';
import { counted, shorten } from '../../base/wording.js';
import type { Column } from '../../engines/types.js';
import { doubleQuoted, showIdentifier } from '../../sql/names.js';
import type { FitDetails, ModelKind, TrainedModel } from '../kind.js';
import type { ModelColumn } from '../model-columns.js';
import type { Params } from '../model-tables.js';

/** In `_PARAMS`, the columns of `by` as JSON. It marks a model that has groups. */
export const KEY_PARAM = 'groupkey';

/** A label for each column of `by`, or null where the value is missing. */
export type GroupKey = readonly (string | null)[];

export interface KeyColumn extends ModelColumn {
  /** As the model's tables have it. */
  readonly stored: Column;
}

export interface Grouping<Model extends TrainedModel = TrainedModel> {
  /** The kind of each group's model. */
  readonly member: ModelKind<Model>;
  readonly by: readonly KeyColumn[];
}

export interface RowGroup {
  readonly key: GroupKey;
  /** Its rows in the training table, those that were skipped included. */
  readonly count: number;
}

export interface TrainedGroup<Model = TrainedModel> extends RowGroup {
  readonly model: Model;
  /** What a fresh fit has to store beside the model. */
  readonly fit?: { readonly details: FitDetails; readonly params: Params };
}

export interface FailedGroup extends RowGroup {
  readonly reason: string;
}

/** If the members have a target, so has this, and its classes are all those of any group. */
export interface GroupedModel<Model extends TrainedModel = TrainedModel> extends TrainedModel, Grouping<Model> {
  /** In the order of their keys. There is at least one. */
  readonly groups: readonly TrainedGroup<Model>[];
  readonly failures: readonly FailedGroup[];
}

export const isGrouped = <Model extends TrainedModel>(
  model: Model | GroupedModel<Model>,
): model is GroupedModel<Model> => 'groups' in model && 'member' in model;

/** The model itself, or those of its groups. */
export function membersOf<Model extends TrainedModel>(model: Model | GroupedModel<Model>): Model[] {
  return isGrouped(model) ? model.groups.map((group) => group.model) : [model];
}

/** A key as text that is equal exactly when the keys are. */
export const keyText = (key: GroupKey): string => JSON.stringify(key);

/** Bare, such a label would be taken for the missing value, lose its blanks, or end early. */
const NEEDS_QUOTES = /^(null)?$|^\s|\s$|[;,"]/i;

/** As the key `group` takes it. */
function showLabel(label: string | null): string {
  if (label === null) return 'NULL';
  return NEEDS_QUOTES.test(label) ? doubleQuoted(shorten(label)) : shorten(label);
}

/** As in `region=north, store=7`. */
export function showKey(by: readonly Column[], key: GroupKey): string {
  return by.map(({ name }, at) => `${showIdentifier(name)}=${showLabel(key[at])}`).join(', ');
}

/** As in `2 rows whose key (region, store) has no model`. */
export function rowsWithoutModel(by: readonly Column[], count: number): string {
  return `${counted(count, 'row')} whose key (${by.map(({ name }) => showIdentifier(name)).join(', ')}) has no model`;
}

export const ONE_GROUP_ALONE = "COPY_MODEL with the key group makes a model of one group's alone.";

/** `work` is what needs a single model, as it starts a clause. */
export function needsOneModel(work: string, name?: string): EspalierError {
  const subject = name === undefined ? 'This' : showIdentifier(name);
  return new EspalierError(
    'WRONG_MODEL_KIND',
    `${subject} has a model for each group, and ${work} needs a single one. ${ONE_GROUP_ALONE}`,
  );
}

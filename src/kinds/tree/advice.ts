// Notices for the cases in which a tree's released defaults hurt. Each names the key that helps.
import type { Task } from '../../base/task.js';
import { rounded, shorten, withCommas } from '../../base/wording.js';
import { isNearlyUnique, warnIfNearlyUnique } from '../../columns/read.js';
import type { ColumnKeys } from '../../columns/roles.js';
import type { TrainingData, TrainingKeys } from '../../models/training-data.js';
import { showIdentifier } from '../../sql/names.js';
import type { TreeModel } from './model.js';

/** Among so many values, some set parts the classes by chance alone. */
const MANY_VALUES = 50;
const RARE_SHARE = 0.1;

export function adviseOnInputs(
  task: Task,
  { inputs }: TrainingData,
  model: TreeModel,
  keys: ColumnKeys & { readonly nomsplit: string },
  rows: number,
): void {
  for (const [at, input] of inputs.entries()) {
    const { column, nominal, isNamed } = input;
    const [name, values] = [showIdentifier(column.name), model.inputs[at].labels.length];
    const isDate = column.type.kind === 'date' || column.type.kind === 'timestamp';
    if (isDate && nominal && !isNamed && !keys.coldeftype && !keys.colPropertiesTable) {
      task.notice(
        `${name} is a ${column.type.name} and is taken as nominal, so a new one matches no split. To split on earlier and later, add incolumn=${name}:cont.`,
      );
    } else if (keys.nomsplit === 'subset' && values >= MANY_VALUES && !isNearlyUnique(values, rows)) {
      task.notice(
        `${name} has ${withCommas(values)} values, among which nomsplit=subset finds sets that fit by chance. Prune with folds=10, or use nomsplit=value.`,
      );
    } else warnIfNearlyUnique(task, input, values, rows);
  }
}

export function adviseOnRareClass(task: Task, { root, classes }: TreeModel, { weights }: TrainingKeys): void {
  if (root.branch || weights || !classes || !root.classWeights) return;
  const least = Math.min(...root.classWeights);
  if (least >= RARE_SHARE * root.weight) return;
  const rare = shorten(classes[root.classWeights.indexOf(least)]);
  task.notice(
    `The class ${rare} has only ${rounded((100 * least) / root.weight, 2)}% of the rows, so no split pays for finding it. Add weights=balanced.`,
  );
}

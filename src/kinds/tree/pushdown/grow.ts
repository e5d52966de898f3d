import type { GrowthRules } from '../../../algorithms/tree/growth.js';
import { growByLevels } from '../../../algorithms/tree/levels/grow.js';
import type { LabelledRows } from '../../../columns/labelled-rows.js';
import type { Context } from '../../../engines/engine.js';
import type { LabelledTree } from '../model.js';
import type { TrainingData } from '../training-data.js';
import { profileRows } from './profile.js';
import { EngineSource } from './source.js';

export async function growInEngine(
  context: Context,
  { inputs, target }: TrainingData,
  rows: LabelledRows,
  rules: GrowthRules,
): Promise<LabelledTree> {
  context.progress('profiling');
  const profile = await profileRows(context.engine, rows, inputs, target);
  const tree = await growByLevels(new EngineSource(context.engine, profile), rules, context);
  const classes = target.nominal ? profile.target.labels : undefined;
  return { ...tree, classes, labels: profile.inputs.map(({ labels }) => labels) };
}

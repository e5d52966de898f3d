import type { LabelledRows } from '../../../columns/labelled-rows.js';
import type { Work } from '../../../engines/work.js';
import type { GrowthRules } from '../../../tree/growth.js';
import { growByLevels } from '../../../tree/levels/grow.js';
import type { LabelledTree } from '../model.js';
import type { TrainingData } from '../training-data.js';
import { profileRows } from './profile.js';
import { EngineSource } from './source.js';

export async function growInEngine(
  work: Work,
  { inputs, target }: TrainingData,
  rows: LabelledRows,
  rules: GrowthRules,
): Promise<LabelledTree> {
  work.progress('profiling');
  const profile = await profileRows(work.engine, rows, inputs, target);
  const tree = await growByLevels(new EngineSource(work.engine, profile), rules, work);
  const classes = target.nominal ? profile.target.labels : undefined;
  return { ...tree, classes, labels: profile.inputs.map(({ labels }) => labels) };
}

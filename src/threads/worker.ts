// Where a worker thread starts. The build joins all that it imports into this one file.
import { boostingFunctions } from '../algorithms/ensemble/memory/boosting.js';
import { forestFunctions } from '../algorithms/ensemble/memory/forest.js';
import { scoringFunctions } from '../algorithms/ensemble/scoring/blocks.js';
import { kmeansFunctions } from '../algorithms/kmeans/memory/source.js';
import { shapFunctions } from '../algorithms/shap/blocks.js';
import { treeFunctions } from '../algorithms/tree/memory/grow.js';
import { growSmallTrees } from '../algorithms/tree/small-trees.js';
import type { WorkerFunctions } from '../base/task.js';
import type { WorkerCall } from './runner.js';

/** Everything that a worker thread can be asked to do. */
const functions: WorkerFunctions = {
  ...treeFunctions,
  growSmallTrees,
  ...kmeansFunctions,
  ...boostingFunctions,
  ...forestFunctions,
  ...scoringFunctions,
  ...shapFunctions,
};

export default function perform({ name, input }: WorkerCall): unknown {
  return functions[name](input as never);
}

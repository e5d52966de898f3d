import { dectree } from './dectree.js';
import { dropModel } from './drop-model.js';
import { growDectree } from './grow-dectree.js';
import { growRegtree } from './grow-regtree.js';
import { help } from './help.js';
import { initialize } from './initialize.js';
import { listModels } from './list-models.js';
import { modelExists } from './model-exists.js';
import { predictDectree } from './predict-dectree.js';
import { predictRegtree } from './predict-regtree.js';
import { printModel } from './print-model.js';
import { pruneDectree } from './prune-dectree.js';
import { pruneRegtree } from './prune-regtree.js';
import { regtree } from './regtree.js';

/** In the order that HELP and the reference show them. */
export const idaxRoutines = [
  initialize,
  dectree,
  growDectree,
  pruneDectree,
  predictDectree,
  regtree,
  growRegtree,
  pruneRegtree,
  predictRegtree,
  printModel,
  listModels,
  modelExists,
  dropModel,
  help,
] as const;

import { alterModel } from './alter-model.js';
import { copyModel } from './copy-model.js';
import { dropModel } from './drop-model.js';
import { initialize } from './initialize.js';
import { listModels } from './list-models.js';
import { modelExists } from './model-exists.js';
import { printModel } from './print-model.js';

export const modelRoutines = [
  initialize,
  printModel,
  listModels,
  modelExists,
  copyModel,
  alterModel,
  dropModel,
] as const;

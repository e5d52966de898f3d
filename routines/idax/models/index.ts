import { listModels } from './list-models.js';
import { alterModel, copyModel, dropModel, initialize, modelExists } from './manage.js';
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

// The kernels that train and score an ensemble, in AssemblyScript. kernel.ts and scoring/ declare them for callers.
export { addHistogram, clearHistogram, countRows, searchHistogram, searchRows, subtractHistogram } from './histograms';
export {
  logisticLoss,
  poissonLoss,
  quantileLoss,
  softmaxLoss,
  squaredLoss,
  storePairs,
  sumLosses,
  unitLoss,
} from './losses';
export { addBySplit, divideRows, useShuffles } from './partition';
export {
  addToScores,
  bootstrap,
  countResiduals,
  drawRows,
  fetchRows,
  sumRows,
  sumScatter,
} from './rows';
export { usePrecision, useRules, useScratch, useTable } from './settings';
export { searchBins } from './splits';
export { addByTurns, findTurns, maskCodes } from './sweep';
export { addLeaves, findLeaves, replaceMissing } from './walk';

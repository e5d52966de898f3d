// The kernels that train an ensemble. They are AssemblyScript, and `kernel.ts` declares them for their callers.
export { addHistogram, countRows, searchHistogram, searchRows, subtractHistogram } from './histograms';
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
export {
  addToScores,
  bootstrap,
  countResiduals,
  divideAtBin,
  divideBySet,
  drawRows,
  sumRows,
  sumScatter,
} from './rows';
export { usePrecision, useRules, useScratch, useTable } from './settings';
export { searchBins } from './splits';

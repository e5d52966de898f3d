// The kernels that grow a tree, in AssemblyScript. kernel.ts declares them for callers.
export { countCodes, finishCounts, useAmounts, useClasses } from './counting';
export { useNode } from './criterion';
export { useLogTable } from './entropy';
export { useInput, useSearch } from './node';
export { binByNumber } from './picked-rows';
export { pickCodes, useOpenCodes } from './picking';
export { copyWithValues, refine } from './refine';
export { scan } from './scan';
export { clear, release, reserve } from './stack';
export { offerValues } from './values';

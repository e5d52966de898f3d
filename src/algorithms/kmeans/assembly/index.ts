// The kernels of k-means, in AssemblyScript. memory/kernel.ts declares them for callers.
export { encodeCoarse, searchCoarse } from './coarse';
export { measureRows, spreadRows } from './measure';
export { collectOpenRows, settleRows } from './moves';
export { useClusters, useRows, useScalings } from './settings';
export { fetchSingles, searchAbsolute, searchSquared } from './single';

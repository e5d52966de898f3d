import { chooseBins } from './binning.js';
import { encode } from './codes.js';
import { workShift } from './shift.js';

/** The parts of tree growth that run on worker threads. */
export const treeJobs = { chooseBins, encode, workShift };

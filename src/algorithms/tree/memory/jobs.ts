import { encode } from './codes.js';
import { workShift } from './shift.js';
import { prepareRoot } from './training-set.js';

/** The parts of tree growth that run on worker threads. */
export const treeJobs = { prepareRoot, encode, workShift };

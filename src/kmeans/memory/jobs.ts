import { assign } from './assign.js';
import { medians, modes } from './middles.js';
import { measureGaps, whiten } from './rows.js';

/** The parts of k-means that run on worker threads. */
export const kmeansJobs = { assign, measureGaps, medians, modes, whiten };

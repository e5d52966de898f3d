import { assign } from './assign.js';
import { frequencies, medians, modes, spreads } from './by-column.js';
import { measure } from './rows.js';

/** The parts of k-means that run on worker threads. */
export const kmeansJobs = { assign, frequencies, measure, medians, modes, spreads };

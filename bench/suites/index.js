import { flights } from './flights.js';
import { trees } from './trees.js';

/** A suite takes the run's setting, prints what it measures and returns its targets. */
export const suites = { trees, flights };

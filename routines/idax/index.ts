import { clusterRoutines } from './clusters/index.js';
import { dataRoutines } from './data/index.js';
import { exportRoutines } from './exports/index.js';
import { metricRoutines } from './metrics/index.js';
import { modelRoutines } from './models/index.js';
import { sessionRoutines } from './session/index.js';
import { treeRoutines } from './trees/index.js';

/** In the order that HELP and the reference show them. */
export const idaxRoutines = [
  ...treeRoutines,
  ...clusterRoutines,
  ...dataRoutines,
  ...metricRoutines,
  ...modelRoutines,
  ...exportRoutines,
  ...sessionRoutines,
] as const;

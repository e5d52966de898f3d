import { kmeans } from './kmeans.js';
import { predictKmeans } from './predict-kmeans.js';

export const clusterRoutines = [kmeans, predictKmeans] as const;

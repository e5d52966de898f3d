import { kmeansJobs } from '../algorithms/kmeans/memory/jobs.js';
import { treeJobs } from '../algorithms/tree/memory/jobs.js';

/** Everything that a worker thread can be asked to do. */
export const jobs = { ...treeJobs, ...kmeansJobs };

export interface Request {
  readonly name: keyof typeof jobs;
  readonly input: unknown;
}

export function perform({ name, input }: Request): unknown {
  return jobs[name](input as never);
}

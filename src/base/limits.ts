import { EspalierError } from './errors.js';
import { withCommas } from './wording.js';

export const LIMITS = {
  parameterBytes: 2 ** 20,
  inputColumns: 4096,
  classes: 1000,
  nodes: 1_000_000,
  /** Node ids double with each level and must fit a BIGINT. */
  levels: 62,
  modelName: 64,
  modelDocument: 400_000_000,
  clusters: 10_000,
  groups: 100_000,
  nesting: 64,
  /** Stored routines that run within each other, as in Db2. */
  calls: 64,
} as const;

export function enforceLimit(count: number, limit: number, things: string, wayOut: string): void {
  if (count > limit) {
    throw new EspalierError('LIMIT_EXCEEDED', `There are more than ${withCommas(limit)} ${things}. ${wayOut}`);
  }
}

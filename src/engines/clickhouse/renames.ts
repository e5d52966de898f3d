import { EspalierError } from '../../base/errors.js';
import { qualified } from './literals.js';
import { LEASE_SECONDS, type Servers } from './scratch.js';

/** A journal that is committed, an old table that makes way, or a new one that takes its place, in that order. */
export interface Move {
  readonly schema: string;
  readonly from: string;
  readonly to: string;
}

const LONGEST_STEP_MS = (1000 * LEASE_SECONDS) / 2;

/** Makes the moves in order: with one RENAME, or with one each where a database has replicas and refuses more. */
export async function rename({ connection, replication }: Servers, moves: readonly Move[]): Promise<void> {
  let oneByOne = false;
  for (const { schema } of moves) oneByOne ||= await replication.isReplicated(schema);
  const pairs = moves.map(
    ({ schema, from, to }) => `${qualified({ schema, name: from })} TO ${qualified({ schema, name: to })}`,
  );
  let lastStep = Date.now();
  for (const step of oneByOne || pairs.length === 0 ? pairs : [pairs.join(', ')]) {
    // A process that was suspended may have been taken for dead. Its next move could then displace a published table.
    if (Date.now() - lastStep > LONGEST_STEP_MS) {
      throw new EspalierError(
        'CONNECTION_FAILED',
        'The call stalled while it published its tables. It is undone, unless another call has finished it meanwhile.',
      );
    }
    lastStep = Date.now();
    await connection.query(`RENAME TABLE ${step}`);
  }
}

import type { Coordination } from '../../coordination.js';
import type { Engine } from '../../engine.js';
import { advisoryLocks } from './locks.js';
import { pipesInTables } from './pipes.js';
import { createOnce, seesCommits, sharedTable } from './tables.js';

export const postgresCoordination = (engine: Engine): Coordination => ({
  locks: advisoryLocks(engine),
  pipes: pipesInTables(engine),
  ensureSharedTable: (name, definitions) => createOnce(engine, name, sharedTable(name, definitions)),
  seesCommits: () => seesCommits(engine),
});

import { EspalierError } from '../../../base/errors.js';
import type { LockOutcome, LockSupport } from '../../coordination.js';
import type { Engine } from '../../engine.js';
import { withSettings } from '../transaction.js';

/** The first key of our advisory locks, which keeps them apart from an application's own. It spells "ESPL". */
const LOCK_CLASS = 0x4553504c;

const OUR_LOCKS = `pg_catalog.pg_locks WHERE locktype = 'advisory' AND objsubid = 2 AND classid = ${LOCK_CLASS}
  AND database = (SELECT oid FROM pg_catalog.pg_database WHERE datname = pg_catalog.current_database())`;

const REFUSALS: Readonly<Partial<Record<string, LockOutcome>>> = { '55P03': 'timeout', '40P01': 'deadlock' };

/** Advisory locks of the session: the server queues the waiters, finds deadlocks, and frees what a dead client held. */
export function advisoryLocks(engine: Engine): LockSupport {
  const call = (name: string, id: number): string => `SELECT pg_catalog.${name}(${LOCK_CLASS}, ${id})`;
  const shielded = (sql: string) => engine.cancellable(undefined, () => engine.query(sql));
  return {
    async acquire(id, seconds) {
      const [[isGranted]] = await shielded(call('pg_try_advisory_lock', id));
      if (isGranted || seconds === 0) return isGranted ? 'granted' : 'timeout';
      const settings = { lock_timeout: String(Math.ceil(1000 * seconds)) };
      try {
        // A wait that fails must not take the caller's transaction with it.
        await engine.atomically(() => withSettings(engine, settings, () => engine.query(call('pg_advisory_lock', id))));
        return 'granted';
      } catch (error) {
        // The lock may have come just as the wait was ended, and no rollback frees it.
        await shielded(
          `${call('pg_advisory_unlock', id)} FROM ${OUR_LOCKS} AND objid::int4 = ${id} AND pid = pg_catalog.pg_backend_pid()`,
        );
        const refusal = error instanceof EspalierError && REFUSALS[error.sqlstate];
        if (refusal) return refusal;
        throw error;
      }
    },
    release: async (id) => void (await shielded(call('pg_advisory_unlock', id))),
    async list() {
      const rows = await engine.query(`SELECT objid::int4, granted FROM ${OUR_LOCKS}`);
      return rows.map(([id, granted]) => ({ id: Number(id), isHeld: granted === true }));
    },
  };
}

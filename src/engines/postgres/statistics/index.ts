import type { Engine } from '../../engine.js';
import type { EngineStatistics } from '../../statistics/index.js';
import { withSettings } from '../transaction.js';
import { postgresChanges } from './activity.js';
import { PostgresPlanner } from './planner.js';
import { postgresSketches } from './sketches.js';
import { postgresStores } from './stores.js';
import { postgresTables } from './tables.js';

/** Longer than it takes the server to cancel an automatic vacuum that is in our way. */
const LOCK_PATIENCE = '5s';

export function postgresStatistics(engine: Engine): EngineStatistics {
  const tables = postgresTables(engine);
  return {
    tables,
    stores: postgresStores(engine),
    changes: postgresChanges(engine),
    planner: new PostgresPlanner(engine),
    sketches: postgresSketches(engine, tables),
    async impatiently(work) {
      const [[own]] = await engine.query("SELECT current_setting('lock_timeout')");
      return own === '0' ? withSettings(engine, { lock_timeout: LOCK_PATIENCE }, work) : work();
    },
  };
}

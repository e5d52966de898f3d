import { connect } from 'espalier';
import { postgresBins, postgresTool } from '../../test/support/servers/postgres-programs.js';
import { adviceThatLasts, gatherBesideAnalyze, improvedJoin } from '../support/planner/estimates.js';
import { createFlights, createTables, onServer } from '../support/planner/site.js';
import { gatherBesideQuery, gatherByWidth, incrementalGather } from '../support/planner/times.js';

/** The estimates of PostgreSQL's planner against true counts, with ANALYZE beside us, and the time that gathering takes. */
export async function planner(setting) {
  if (!postgresTool.found) throw new Error(`This suite needs PostgreSQL. To get it: ${postgresTool.install}`);
  const targets = [];
  for (const bin of postgresBins) {
    await onServer(bin, async (site) => {
      for (const tables of ['misleading', 'varied']) await createTables(site, tables);
      // Before 18, an owner's gather gives the planner nothing.
      if (site.version < 18) return targets.push(...(await adviceThatLasts(site)));
      await createFlights(site, setting);
      for (const part of [gatherBesideAnalyze, gatherBesideQuery, adviceThatLasts, improvedJoin, incrementalGather]) {
        targets.push(...(await part(site, setting)));
      }
      targets.push(...(await gatherByWidth(site.db, 'PostgreSQL')));
    });
  }
  const db = await connect(':memory:', { threads: setting.threads });
  targets.push(...(await gatherByWidth(db, 'DuckDB').finally(() => db.close())));
  return targets;
}

import { EspalierError } from '../../base/errors.js';
import type { Engine } from '../../engines/engine.js';
import type { ResultSet } from '../../engines/types.js';

/** Runs a query of the engine's inspection, or refuses `what` by name if the engine has no such query. */
export async function known(engine: Engine, what: string, query: string | undefined): Promise<ResultSet> {
  if (query === undefined) throw new EspalierError('NOT_SUPPORTED', `This engine keeps no figures for ${what}.`);
  return (await engine.execute(query)).resultSets[0];
}

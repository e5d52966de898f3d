import type { Engine, JobSupport } from '../engine.js';

/** DuckDB has no roles, and only one process at a time has the database open. */
export const duckDbJobs = (engine: Engine): JobSupport => ({
  now: 'now()',
  stampChanges: async () => {},
  requireTrust: async () => {},
  holdsOurRights: () => 'true',
  holding: (_token, work) => work(),
  isHeldElsewhere: async () => false,
  async enterSchema(schema) {
    const { dialect } = engine;
    const [[path]] = await engine.query("SELECT current_setting('search_path')");
    await engine.query(`SET search_path = ${dialect.text(dialect.identifier(schema))}`);
    return path === '' ? 'RESET search_path' : `SET search_path = ${dialect.text(String(path))}`;
  },
});

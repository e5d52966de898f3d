import type { Engine } from '../../engine.js';

/** As `atomically`, but each statement sees what was committed before it, as it must after waiting for a lock. */
export async function readingCommits<Result>(engine: Engine, work: () => Promise<Result>): Promise<Result> {
  const isOurs = !(await engine.inTransaction());
  return engine.atomically(async () => {
    if (isOurs) await engine.query('SET TRANSACTION ISOLATION LEVEL READ COMMITTED');
    return work();
  });
}

export async function seesCommits(engine: Engine): Promise<boolean> {
  if (!(await engine.inTransaction())) return true;
  const [[level]] = await engine.query("SELECT pg_catalog.current_setting('transaction_isolation')");
  return String(level).startsWith('read ');
}

export async function hasSharedTable(engine: Engine, name: string): Promise<boolean> {
  const rows = await engine.query(`
    SELECT FROM pg_catalog.pg_class AS c JOIN pg_catalog.pg_namespace AS n ON n.oid = relnamespace
    WHERE nspname = 'systools' AND relname = '${name}'`);
  return rows.length > 0;
}

/** No publication takes an unlogged table, so its rows can be changed under one, and subscribers need not have it. */
export const sharedTable = (name: string, definitions: string): string => `
  CREATE UNLOGGED TABLE systools.${name} (${definitions});
  GRANT SELECT, INSERT, UPDATE, DELETE ON systools.${name} TO PUBLIC;`;

/** Runs `creation` unless the table `name` is there. Connections that come at once take turns. */
export async function createOnce(engine: Engine, name: string, creation: string): Promise<void> {
  if (await hasSharedTable(engine, name)) return;
  await readingCommits(engine, async () => {
    await engine.query("SELECT pg_catalog.pg_advisory_xact_lock(pg_catalog.hashtext('espalier shared tables'))");
    if (await hasSharedTable(engine, name)) return;
    const schema = await engine.query("SELECT FROM pg_catalog.pg_namespace WHERE nspname = 'systools'");
    if (schema.length === 0) await engine.query('CREATE SCHEMA systools');
    await engine.query(`${creation} GRANT USAGE ON SCHEMA systools TO PUBLIC`);
  });
}

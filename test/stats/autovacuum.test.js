import { expect, onTestFinished, test, vi } from 'vitest';
import { connect } from '../../dist/src/index.js';
import { onEngines } from '../support/engines.js';
import { startCluster } from '../support/servers/postgres-cluster.js';
import { select } from '../support/tables.js';
import { call, estimate } from './support.js';

onEngines(['postgres'], 'a lock', ({ engine }) => {
  // The shared server looks for work once a minute, so this test starts one of its own.
  test('holds off automatic analysis, and vacuuming goes on', async () => {
    const server = await startCluster(engine.bin, { settings: { autovacuum: 'on', autovacuum_naptime: 1 } });
    const db = await connect(server.url);
    onTestFinished(() => db.close().then(server.stop));
    await db.query('CREATE TABLE locked (x int); CREATE TABLE free (x int)');
    await call(db, "SET_COLUMN_STATS(NULL, 'LOCKED', 'X', distcnt => 7)");
    await call(db, "LOCK_TABLE_STATS(NULL, 'LOCKED')");
    await db.query(`INSERT INTO locked SELECT generate_series(1, 2000); INSERT INTO free SELECT generate_series(1, 2000);
      SELECT pg_stat_force_next_flush()`);
    const visits = `SELECT relname, autovacuum_count > 0, autoanalyze_count > 0 FROM pg_stat_user_tables
      WHERE relname IN ('locked', 'free') AND NOT EXISTS (SELECT FROM pg_stat_activity WHERE query LIKE 'autovacuum:%locked') ORDER BY 1`;
    const expected = [
      ['free', true, true],
      ['locked', true, false],
    ];
    await vi.waitFor(async () => expect(await select(db, visits)).toEqual(expected), {
      timeout: 45_000,
      interval: 200,
    });
    expect(await estimate(db, 'SELECT DISTINCT x FROM locked')).toBe(7);
  });
});

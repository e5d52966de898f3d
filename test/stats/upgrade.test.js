import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { onEngines } from '../support/engines.js';
import { openClient } from '../support/postgres-sessions.js';
import { select } from '../support/tables.js';
import { columnView, historyOf } from './support.js';

onEngines(['postgres'], "the first release's store and views", (context) => {
  test('are upgraded in place, beneath a view of the user', async () => {
    const client = await openClient(context.db.database.url);
    await client.query(readFileSync(new URL('format-1-postgres.sql', import.meta.url), 'utf8'));
    await client.query('CREATE VIEW mine AS SELECT tabname, card FROM sysstat.tables');
    const { db } = context;
    expect(await historyOf(db, 'STAFF')).toEqual([
      [null, 4],
      [null, 5000],
    ]);
    expect([await select(db, 'TABLE mine'), await columnView(db, 'STAFF', 'DEPT')]).toEqual([
      [['STAFF', 5000]],
      [2, 1, 4],
    ]);
    await db.query('RUNSTATS ON TABLE staff ON COLUMNS (dept) WITH DISTRIBUTION');
    const { rows } = await client.query("SELECT colvalue, card::int FROM sysstat.coldist, mine WHERE type = 'F'");
    expect(rows).toEqual([{ colvalue: '10', card: 4 }]);
  });
});

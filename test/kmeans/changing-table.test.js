import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { onEngines } from '../support/engines.js';
import { failure, tableNames } from '../support/tables.js';
import { EXECUTIONS } from './clusters.js';

const CLI = new URL('../../dist/src/cli/main.js', import.meta.url).pathname;

onEngines(['clickhouse'], 'k-means without snapshots', (context) => {
  test.each(EXECUTIONS)('a row that is replaced between two rounds fails the call: %s', async (execution) => {
    const { db } = context;
    const fill = (last) => `INSERT INTO t VALUES (1, 1), (2, 2), (3, 8), (4, ${last})`;
    await db.native(`CREATE TABLE t (id Int32, x Float64) ENGINE = MergeTree ORDER BY id; ${fill(9)}`);
    let changed = false;
    const onProgress = ({ phase, fraction }) => {
      if (changed || phase !== 'clustering' || fraction === 0) return;
      changed = true;
      // Another process, so that the change is complete before the next round starts.
      execFileSync(process.execPath, [CLI, '--quiet', '--db', db.database.url, '-c', `TRUNCATE TABLE t; ${fill(7)}`]);
    };
    const keys = { model: 'm', intable: 't', id: 'id', k: 2, outtable: 'o', execution };
    expect((await failure(db.kmeans(keys, { onProgress }))).code).toBe('TABLE_CHANGED');
    expect(await tableNames(db)).toEqual(['t']);
  });
});

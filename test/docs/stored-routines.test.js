// The page's two procedures, as it shows them, by the ways in that it names.
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { connect } from '../../dist/src/index.js';
import { install } from '../../dist/src/server/procedures/installation.js';
import { rowsOf, TRANSACTIONAL, valueFrom } from '../blocks/support.js';
import { startWorker } from '../procedures/support.js';
import { served } from '../serve/served.js';
import { scratchFile } from '../support/cli.js';
import { psql } from '../support/clients/psql.js';
import { loadDataset } from '../support/datasets.js';
import { onEngines } from '../support/engines.js';
import { startSmtpServer } from '../support/smtp.js';
import { hasTool } from '../support/tools.js';

const hasPsql = hasTool({ ...psql, found: psql.isInstalled(), tests: 'the calls of a stored procedure from psql' });
const page = readFileSync(new URL('../../docs/maintenance/stored-routines.md', import.meta.url), 'utf8');
const shown = (name) =>
  [...page.matchAll(/^```sql\n(.*?)^```/gms)].find(([, sql]) => sql.includes(`PROCEDURE ${name}(`))[1];

/** Gentoos have the longest flippers, and Adelies the shortest bills. */
const CALLS = ["CALL score_one('species', 47, 220)", "CALL score_one('species', 36, 185)"];
const fromPsql = (url, statements) =>
  psql.run(
    url,
    statements.map((sql) => ({ sql, parameters: [], times: 1 })),
  );

if (hasPsql)
  onEngines(['duckdb'], 'scoring one row', () => {
    test('psql calls it through the server', async () => {
      const { url } = await served();
      const db = await connect(url);
      onTestFinished(() => db.close());
      await loadDataset(db, 'penguins');
      await db.query(shown('score_one'));
      expect(await fromPsql(url, CALLS)).toMatchObject([{ rows: [['Gentoo']] }, { rows: [['Adelie']] }]);
    });
  });

if (hasPsql)
  onEngines(['postgres'], 'scoring one row', (context) => {
    test('psql calls it through the worker', async () => {
      const { db } = context;
      await install(db.database.url);
      await startWorker(db.database.url);
      await loadDataset(db, 'penguins');
      await db.query(shown('score_one'));
      const results = await fromPsql(
        db.database.url,
        CALLS.flatMap((call) => [call, 'FETCH ALL FROM idax_result']),
      );
      expect(results.map(({ rows, error }) => error ?? rows)).toEqual([[], [['Gentoo']], [], [['Adelie']]]);
    });
  });

onEngines(TRANSACTIONAL, 'the nightly procedure', (context) => {
  test('gathers, goes on after a failure, trains, reports and mails', async () => {
    const folder = dirname(scratchFile('nightly.txt'));
    const { address, messages } = await startSmtpServer();
    const db = await context.engine.open({ allowFiles: folder, smtp: address });
    onTestFinished(() => db.close());
    await loadDataset(db, 'penguins');
    await db.query(`${shown('nightly')} INSERT INTO upkeep (tabname) VALUES ('GONE');
      CALL IDAX.DECTREE('model=species, intable=penguins, id=id, target=species, maxdepth=1');
      CALL UTL_DIR.CREATE_DIRECTORY('reports', '${folder}')`);
    await db.query(`CALL DBMS_JOB.RUN(${await valueFrom(db, "CALL DBMS_JOB.SUBMIT(?, 'nightly')")})`);

    const lines = readFileSync(join(folder, 'nightly.txt'), 'utf8').trimEnd().split('\n');
    expect(lines.filter((line) => !line.startsWith('Gathered: '))).toEqual(['Failed: GONE']);
    expect(lines).toContain('Gathered: PENGUINS');
    expect(await valueFrom(db, "SELECT card FROM SYSSTAT.TABLES WHERE tabname = 'PENGUINS'")).toBe(344);
    expect(await rowsOf(db, 'SELECT * FROM upkeep')).toEqual([['GONE', expect.stringContaining('GONE')]]);
    expect(await valueFrom(db, 'SELECT count(*) FROM species_nodes')).toBeGreaterThan(3);
    expect(messages).toMatchObject([{ to: ['dba@example.com'], headers: { subject: 'Nightly run' } }]);
    expect(JSON.stringify(messages)).toContain(`${lines.length - 1} gathered, 1 failed.`);
  });
});

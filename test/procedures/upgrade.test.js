import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { createBirds, fixture, MODELS } from '../formats/format-1.js';
import { runCli } from '../support/cli.js';
import { select } from '../support/tables.js';
import { startWorker, train, withDatabase } from './support.js';

const RELEASED = gunzipSync(readFileSync(new URL('../formats/format-1-procedures.sql.gz', import.meta.url))).toString();

const SIGNATURES = `SELECT concat(pronamespace::regnamespace, '.', proname, '(', pg_get_function_identity_arguments(oid))
  FROM pg_proc WHERE prokind = 'p'`;

withDatabase('a database with the procedures of the first release', (context) => {
  test('is upgraded in place by installing again, and its models and calls go on working', async () => {
    const { db, url } = context;
    const client = await context.caller();
    await client.query(RELEASED);
    await db.query(fixture('models.sql'));
    await createBirds(db);
    const [{ scoring, scores }] = MODELS;
    await client.query(`CREATE VIEW sizes AS SELECT * FROM sysstat.tables;
      CREATE PROCEDURE nightly() LANGUAGE plpgsql AS $$ DECLARE n bigint; BEGIN CALL idax.${scoring.replace(/\)$/, ', n)')}; END $$`);
    const released = await select(db, SIGNATURES);
    expect(await runCli(['worker', '--db', url])).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('Run espalier install again'),
    });

    expect(await runCli(['install', '--db', url])).toMatchObject({ status: 0 });
    // A procedure may have gained parameters at its end.
    const upgraded = (await select(db, SIGNATURES)).map(String);
    expect(released.map(String).filter((signature) => !upgraded.some((now) => now.startsWith(signature)))).toEqual([]);
    await startWorker(url);
    await client.query('CALL nightly()');
    expect(await select(db, 'SELECT class FROM scores ORDER BY id')).toEqual(scores.map(([sex]) => [sex]));
    expect((await client.query(train())).rows).toEqual([{ numnodes: '7' }]);
    await client.query("CALL idax.predict('model=m, intable=(SELECT * FROM iris WHERE id = 1), outtable=one')");
    expect(await select(db, 'TABLE one')).toEqual([[1, 'setosa']]);
    await client.query("CALL dbms_stats.gather_table_stats(NULL, 'iris')");
    expect(await select(db, "SELECT card FROM sizes WHERE upper(tabname) = 'IRIS'")).toEqual([[150]]);
  });
});

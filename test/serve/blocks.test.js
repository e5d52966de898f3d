import { expect, test, vi } from 'vitest';
import { scratchFile } from '../support/cli.js';
import { clients } from '../support/clients/index.js';
import { rowsOf, served } from './served.js';
import { query } from './wire.js';

const BLOCK = "BEGIN CALL DBMS_OUTPUT.PUT_LINE('one'); CALL DBMS_OUTPUT.PUT_LINE('two'); END";

test.each(clients)(
  '$name runs a block, and gets its output and the OUT parameters of a call',
  async ({ name, run }) => {
    const { url } = await served();
    // Both would split the block at its semicolons.
    const [, block, , , got] = await run(name === 'JDBC' ? `${url}?preferQueryMode=extendedForPrepared` : url, [
      'SET SERVEROUTPUT ON',
      name === 'psql' ? BLOCK.replaceAll(';', '\\;') : BLOCK,
      'CREATE TABLE t AS FROM range(3)',
      { sql: "CALL DBMS_STATS.SET_TABLE_STATS('main', $1, numrows => $2)", parameters: ['t', 5_000_000_000] },
      {
        sql: "CALL DBMS_STATS.GET_TABLE_STATS('main', $1, numrows => NULL, numblks => NULL, avgrlen => NULL)",
        parameters: ['t'],
        binary: true,
      },
    ]);
    expect(block.notices).toEqual(['one', 'two']);
    expect(got.rows[0][got.columns.indexOf('NUMROWS')]).toBe('5000000000');
  },
);

test("variables are each client's own", async () => {
  const server = await served();
  const [mine, other] = [await server.connect(), await server.connect()];
  await mine.query('SET @x = 5');
  await other.query('SET @x = 6');
  expect(await rowsOf(mine, 'SELECT CAST(@x + $1::int AS INTEGER)', [1])).toEqual([[6]]);
});

test("the status follows a block's own COMMIT", async () => {
  const wire = await (await served()).wire();
  await wire.ask(query('BEGIN; CREATE TABLE t (a INT)'));
  expect(await wire.ask(query('BEGIN INSERT INTO t VALUES (1); COMMIT; END'))).toEqual(['Complete BLOCK', 'Ready I']);
  expect(await wire.ask(query('SELECT 1; FROM t'))).not.toContainEqual(expect.stringMatching(/^ERROR/));
});

test("due jobs run while the server is up, with a client's limits on files", async () => {
  const events = [];
  const client = await (await served({ onJobEvent: (event) => events.push(event) })).connect();
  await client.query('CREATE TABLE t (a INT)');
  for (const values of ['VALUES (1)', `FROM '${scratchFile('a.csv', 'a\n2\n')}'`]) {
    await client.query('CALL DBMS_JOB.SUBMIT(NULL, $1)', [`BEGIN INSERT INTO t ${values}; END;`]);
  }
  await vi.waitFor(() => expect(events).toHaveLength(2), { timeout: 60_000 });
  expect(events).toMatchObject([{ kind: 'completed' }, { kind: 'failed', error: { sqlstate: '42501' } }]);
  expect(await rowsOf(client, 'FROM t')).toEqual([[1]]);
});

import { readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect, test } from 'vitest';
import { connect } from '../../dist/src/index.js';
import { withDatabase } from '../procedures/support.js';
import { runCli, scratchFile } from '../support/cli.js';
import { startSmtpServer } from '../support/smtp.js';

const ALIAS = "CALL UTL_DIR.CREATE_DIRECTORY('d', '.')";
const SEND = "CALL UTL_MAIL.SEND('db@example.com', 'ann@example.com', NULL, NULL, 'Run', 'Done')";

test('espalier jobs lets a job mail only with --smtp', async () => {
  const [file, server] = [scratchFile('jobs.duckdb'), await startSmtpServer()];
  const statusWith = async (...args) => {
    const db = await connect(file);
    await db.query(`CALL DBMS_JOB.SUBMIT(?, '${SEND.replaceAll("'", "''")}', SYSDATE)`).finally(() => db.close());
    return (await runCli(['jobs', '--once', '--db', file, ...args])).status;
  };
  expect([await statusWith('--smtp', server.address), await statusWith()]).toEqual([0, 1]);
  expect(server.messages).toHaveLength(1);
});

withDatabase("the worker's flags", (context) => {
  test('let a client of PostgreSQL write a file and send mail', async () => {
    const [path, server] = [scratchFile('a.txt'), await startSmtpServer()];
    await context.serve('--allow-files', dirname(path), '--smtp', server.address);
    const caller = await context.caller();
    const call = async (sql, ...values) => (await caller.query(sql, values)).rows[0];
    await call(ALIAS);
    const { result: file } = await call("CALL utl_file.fopen('d', 'a.txt', 'w')");
    await call(`CALL utl_file.put_line(${file}, 'one')`);
    await call(`CALL utl_file.fclose(${file})`);
    expect(readFileSync(path, 'utf8')).toBe('one\n');
    await call(SEND);
    expect(server.messages).toHaveLength(1);
    const { connection } = await call(`CALL utl_smtp.open_connection('${server.host}', ${server.port})`);
    expect((await call('CALL utl_smtp.quit($1)', connection)).reply.code).toBe(221);
  });
});

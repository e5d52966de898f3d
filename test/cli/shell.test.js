import { readFileSync, statSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { canOpenTerminal, openShell, scratchFile } from '../support/cli.js';

const [CTRL_C, CTRL_D, UP] = ['\x03', '\x04', '\x1b[A'];

describe.runIf(canOpenTerminal)('the shell', () => {
  test('runs statements that span lines, times them, and outlives an error', async () => {
    const { type, finished } = await openShell();
    await type("SELECT 'a;\r", /\.\.\.> $/);
    expect(await type("b' AS text, -- why;\r  10 AS n;\r")).toMatch(
      /text {4}n\n----- {2}--\na;\\nb {2}10\n\(1 row\)\nTime: \d/,
    );
    expect(await type('SELEC 1; SELECT 6 * 7;\r')).toMatch(/error ENGINE_ERROR(?!.*\n +42\n)/s);
    expect(await type('help\r')).toContain('SHOW TABLES');
    await type('quit\r', /quit/);
    expect((await finished).status).toBe(0);
  });

  test('runs a pasted script line by line, and takes its tabs for text', async () => {
    const { type } = await openShell();
    const screen = await type('CREATE TABLE t (\r\ta INTEGER);\rDESCRIBE t;\r', /row\)\nTime.*\nespalier> $/);
    expect(screen).toMatch(
      /\.\.\.> \s+a INTEGER\);\nCREATE\nTime.*\nespalier> DESCRIBE t;\nname +type\n.*\na +INTEGER/,
    );
  });

  test('keeps a block whole, and takes a client command without a terminator', async () => {
    const { type } = await openShell();
    await type(';server-output on\r');
    await type("BEGIN\r  CALL DBMS_OUTPUT.PUT_LINE('one' || 'two');\r", /;\n {5}\.\.\.> $/);
    expect(await type('END;\r')).toMatch(/^onetwo$/m);
    expect(await type('/\r')).not.toContain('error');
    expect(await type('SELECT 6 * 7 AS n\r/\r')).toMatch(/\n42\n/);
  });

  test('at Ctrl-C drops what is typed, or cancels the statement and those typed ahead', async () => {
    const { type, finished } = await openShell();
    await type('CREATE TABLE kept AS SELECT 1 AS a;\r');
    await type('DROP TABLE\rkept;', /kept;$/);
    await type(CTRL_C);
    await type('SELECT sum(hash(range)) FROM range(1000000000000);\rDROP TABLE kept;\r', /\);\n/);
    expect(await type(CTRL_C)).toContain('error CANCELLED');
    expect(await type('SHOW TABLES;\r')).toMatch(/kept +table/);
    await type(CTRL_D, /\n/);
    expect((await finished).status).toBe(0);
  });

  test('completes with Tab, across the lines of a statement', async () => {
    const { type } = await openShell();
    await type('CREATE TABLE plants (height INTEGER);\r');
    await type("CALL IDAX.DECTREE('intable=plants,\rtarget=h", /=h$/);
    await type('\t', /eight$/);
  });

  test('keeps whole statements in a private history file, without passwords', async () => {
    const env = { ESPALIER_HISTORY: scratchFile('history', '') };
    const first = await openShell([], env);
    await first.type("SELECT length('a\rb') -- three\r* 11 AS n;\r");
    await first.type("SELECT 'password hunter2';\r");
    await first.type(CTRL_D, /\n/);
    await first.finished;
    expect(readFileSync(env.ESPALIER_HISTORY, 'utf8')).toBe("SELECT length('a␤b') -- three␤* 11 AS n;\n");
    expect(statSync(env.ESPALIER_HISTORY).mode & 0o777).toBe(0o600);
    expect(await (await openShell([], env)).type(`${UP}\r`)).toMatch(/\n33\n/);
  });

  test('works on when the history cannot be saved', async () => {
    const { type, greeting } = await openShell([], { ESPALIER_HISTORY: `${scratchFile('missing')}/history` });
    expect(greeting).toContain('History is not saved');
    expect(await type('SELECT 6 * 7 AS n;\r')).toMatch(/\n42\n/);
  });
});

import { existsSync, linkSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { realpath } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { connect } from '../../dist/src/index.js';
import { runCli, scratchFile } from '../support/cli.js';
import { onEngines, onEveryEngine } from '../support/engines.js';
import { failure, select } from '../support/tables.js';

/** A connection whose alias `d` is the allowed folder. */
async function withFolder(open = (options) => connect(join(options.allowFiles, 'own.duckdb'), options)) {
  const folder = scratchFile('allowed');
  mkdirSync(folder);
  const db = await open({ allowFiles: folder });
  onTestFinished(() => db.close());
  await db.query("CALL UTL_DIR.CREATE_DIRECTORY('d', '.')");
  const call = async (text) => Object.values((await db.query(`CALL ${text}`)).rows[0] ?? {})[0];
  const at = (name) => join(folder, name);
  return {
    db,
    at,
    call,
    file: (text) => call(`UTL_FILE.${text}`),
    stateOf: async (text) => (await failure(call(`UTL_FILE.${text}`))).sqlstate,
    read: (name) => readFileSync(at(name), 'utf8'),
  };
}

onEveryEngine('UTL_DIR and UTL_FILE', (context) => {
  test('are off unless a folder is named', async () => {
    for (const call of ["UTL_DIR.CREATE_DIRECTORY('d', '.')", "UTL_FILE.FOPEN('d', 'a', 'r', 9, ?)"]) {
      const { sqlstate, message } = await failure(context.db.query(`CALL ${call}`));
      expect([sqlstate, message]).toEqual(['42501', expect.stringContaining('--allow-files')]);
    }
  });

  test('aliases are made, replaced and dropped', async () => {
    const { call } = await withFolder(context.engine.open);
    expect((await failure(call("UTL_DIR.CREATE_DIRECTORY('d', 'x')"))).sqlstate).toBe('23505');
    expect((await failure(call("UTL_DIR.CREATE_DIRECTORY('e', '..')"))).sqlstate).toBe('42501');
    await call("UTL_DIR.CREATE_OR_REPLACE_DIRECTORY('d', 'it''s')");
    expect(await call("UTL_DIR.GET_DIRECTORY_PATH('d', ?)")).toBe("it's");
    await call("UTL_DIR.DROP_DIRECTORY('d')");
    expect((await failure(call("UTL_DIR.GET_DIRECTORY_PATH('d', ?)"))).sqlstate).toBe('58F11');
  });

  test('lines are written, appended and read', async () => {
    const { db, file, read, stateOf } = await withFolder(context.engine.open);
    const out = await file("FOPEN('d', 'a.txt', 'w', 20, ?)");
    await file(`PUT(${out}, 'é')`);
    await file(`PUT_LINE(${out}, 'b')`);
    await db.files.putf({ file: out, format: '%s-%s\\n%s.', arg1: '%s', arg2: '\\n' });
    await file(`NEW_LINE(${out}, 2)`);
    await file(`FFLUSH(${out})`);
    expect(read('a.txt')).toBe('éb\n%s-\\n\n.\n\n');
    expect(await file(`IS_OPEN(${out}, ?)`)).toBe(true);
    expect((await db.files.fclose({ file: out })).rows).toEqual([{ FILE: 0 }]);
    expect(await file(`IS_OPEN(${out}, ?)`)).toBe(false);
    await file(`PUT(${await file("FOPEN('d', 'a.txt', 'A', 20, ?)")}, 'end')`);
    await file('FCLOSE_ALL()');
    const back = await file("FOPEN('d', 'a.txt', 'r', 20, ?)");
    for (const line of ['éb', '%s-\\n', '.', '', 'end']) expect(await file(`GET_LINE(${back}, ?)`)).toBe(line);
    expect(await stateOf(`GET_LINE(${back}, ?)`)).toBe('02000');
  });

  test('files are copied, moved and removed', async () => {
    const { at, file, read } = await withFolder(context.engine.open);
    const lines = Array.from({ length: 30_000 }, (_, line) => `${line + 1}\n`);
    writeFileSync(at('a'), `${lines.join('')}end`);
    await file("FCOPY('d', 'a', 'd', 'b', 2, 20000)");
    await file("FCOPY('d', 'a', 'd', 'c')");
    expect([read('b'), read('c')]).toEqual([lines.slice(1, 20_000).join(''), read('a')]);
    await file("FRENAME('d', 'b', 'd', 'c', 1)");
    await file("FREMOVE('d', 'a')");
    expect([readdirSync(at('.')), read('c').slice(0, 4)]).toEqual([['c'], '2\n3\n']);
  });
});

onEngines(['duckdb', 'postgres'], 'SYSTOOLS.DIRECTORIES', (context) => {
  test('lists the aliases, and editing it widens nothing', async () => {
    const { db, stateOf } = await withFolder(context.engine.open);
    expect(await select(db, 'SELECT * FROM SYSTOOLS.DIRECTORIES')).toEqual([['d', '.']]);
    await db.query("UPDATE SYSTOOLS.DIRECTORIES SET DIRECTORY_PATH = '..'");
    expect(await stateOf("FOPEN('d', 'a', 'w', 9, ?)")).toBe('42501');
  });
});

test('each fault has its condition', async () => {
  const { at, file, read, stateOf } = await withFolder();
  writeFileSync(at('in'), Buffer.from('abc\r\n\xff\nabcd\n', 'latin1'));
  writeFileSync(at('idle'), 'x\n');
  const [source, out] = [await file("FOPEN('d', 'in', 'r', 3, ?)"), await file("FOPEN('d', 'out', 'w', 3, ?)")];
  expect(await file(`GET_LINE(${source}, ?)`)).toBe('abc');
  await file(`PUT(${out}, 'ab')`);
  for (const [call, sqlstate] of [
    [`GET_LINE(${source}, ?)`, '58F01'],
    [`GET_LINE(${source}, ?)`, '58F12'],
    ["FOPEN('d', 'out', 'w', 9, ?)", '58F03'],
    ["FREMOVE('d', 'in')", '58F03'],
    ["PUT(99, 'x')", '58F05'],
    ["FOPEN('d', 'none', 'r', 9, ?)", '58F06'],
    ["FREMOVE('d', 'none')", '58F06'],
    ["FOPEN('d', 'x', 'w', 32673, ?)", '58F07'],
    ["FOPEN('d', 'x', 'rw', 9, ?)", '58F08'],
    ["FCOPY('d', 'in', 'd', 'idle', 4)", '58F09'],
    [`PUT(${source}, 'x')`, '58F10'],
    [`GET_LINE(${out}, ?)`, '58F10'],
    ["FOPEN('d', '.', 'r', 9, ?)", '58F10'],
    ["FOPEN('d', 'none/x', 'w', 9, ?)", '58F11'],
    ["FRENAME('d', 'idle', 'd', 'idle')", '58F13'],
    [`PUT_LINE(${out}, 'é')`, '58F14'],
  ]) {
    expect(await stateOf(call), call).toBe(sqlstate);
  }
  expect([read('out'), read('idle')]).toEqual(['ab', 'x\n']);
});

test("no name leads out of the folder, or to the database's files", async () => {
  const { db, at, file, read, stateOf } = await withFolder();
  const outside = `${at('.')}-not`;
  mkdirSync(join(outside, 'deep'), { recursive: true });
  writeFileSync(join(outside, 'kept'), 'kept');
  writeFileSync(at('a'), 'a');
  const links = {
    live: join(outside, 'kept'),
    dangling: join(outside, 'new'),
    deep: join(outside, 'deep'),
    soft: 'own.duckdb',
    inner: 'b',
  };
  for (const [name, target] of Object.entries(links)) symlinkSync(target, at(name));
  linkSync(at('own.duckdb'), at('hard'));
  await db.query('CREATE MACRO duckdb_databases() AS TABLE SELECT NULL AS path');
  const escapes = ['../new', '../allowed-not/kept', '../none/x', 'live', 'dangling', 'deep/new', 'deep/../new'];
  for (const name of [...escapes, 'own.duckdb', 'own.duckdb.wal', 'own.duckdb.tmp', 'soft', 'hard']) {
    expect(await stateOf(`FOPEN('d', '${name}', 'w', 9, ?)`), name).toBe('42501');
  }
  for (const name of ['live', 'dangling', 'own.duckdb']) {
    for (const call of [
      `FOPEN('d', '${name}', 'r', 9, ?)`,
      `FCOPY('d', 'a', 'd', '${name}')`,
      `FRENAME('d', 'a', 'd', '${name}', 1)`,
      `FRENAME('d', '${name}', 'd', 'z')`,
      `FREMOVE('d', '${name}')`,
    ]) {
      expect(await stateOf(call), call).toBe('42501');
    }
  }
  expect([readdirSync(outside), existsSync(join(dirname(outside), 'new'))]).toEqual([['deep', 'kept'], false]);
  await file("FCOPY('d', '../allowed/a', 'd', 'inner')");
  expect(read('b')).toBe('a');
});

test.runIf(process.platform === 'linux')('files close with the connection', async () => {
  const { db, at, file } = await withFolder();
  await file("FOPEN('d', 'a', 'w', 9, ?)");
  const target = (fd) => realpath(`/proc/self/fd/${fd}`).catch(() => '');
  const openPaths = () => Promise.all(readdirSync('/proc/self/fd').map(target));
  const path = await realpath(at('a'));
  expect(await openPaths()).toContain(path);
  await db.close();
  expect(await openPaths()).not.toContain(path);
});

test('a block writes a file', async () => {
  const { db, read } = await withFolder();
  await db.query(`BEGIN
    DECLARE f UTL_FILE.FILE_TYPE;
    SET f = UTL_FILE.FOPEN('d', 'a', 'w');
    IF UTL_FILE.IS_OPEN(f) THEN CALL UTL_FILE.PUT_LINE(f, 'open'); END IF;
    CALL UTL_FILE.FCLOSE(f);
  END`);
  expect(read('a')).toBe('open\n');
});

test("handlers catch the end of a file, and the module's conditions", async () => {
  const { db, at } = await withFolder();
  writeFileSync(at('a'), 'one\ntwo\n');
  const lines = [];
  await db.query(
    `SET SERVEROUTPUT ON;
    DECLARE
      f UTL_FILE.FILE_TYPE;
      line VARCHAR(20);
    BEGIN
      BEGIN
        f := UTL_FILE.FOPEN('d', 'none', 'r');
      EXCEPTION
        WHEN UTL_FILE.INVALID_PATH THEN DBMS_OUTPUT.PUT_LINE('no folder');
        WHEN UTL_FILE.INVALID_FILENAME THEN DBMS_OUTPUT.PUT_LINE('no file');
      END;
      f := UTL_FILE.FOPEN('d', 'a', 'r');
      FOR i IN 1..5 LOOP
        UTL_FILE.GET_LINE(f, line);
        DBMS_OUTPUT.PUT_LINE(line);
      END LOOP;
    EXCEPTION
      WHEN NO_DATA_FOUND THEN DBMS_OUTPUT.PUT_LINE('end');
    END;`,
    { onOutput: (line) => lines.push(line) },
  );
  expect(lines).toEqual(['no file', 'one', 'two', 'end']);
});

test('the command takes --allow-files', async () => {
  const source = scratchFile('a.txt', 'one\n');
  const sql = "CALL UTL_DIR.CREATE_DIRECTORY('d', '.'); CALL UTL_FILE.FCOPY('d', 'a.txt', 'd', 'b.txt')";
  expect((await runCli(['--allow-files', dirname(source), '-c', sql])).status).toBe(0);
  expect(readFileSync(join(dirname(source), 'b.txt'), 'utf8')).toBe('one\n');
});

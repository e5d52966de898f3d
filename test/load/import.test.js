import { expect, test } from 'vitest';
import { scratchFile } from '../support/cli.js';
import { onEngines } from '../support/engines.js';

const importInto = async (db, content, clauses) => {
  const notices = [];
  const command = `IMPORT FROM "${scratchFile('in file.csv', content)}" OF DEL ${clauses}`;
  const { rowCount } = await db.importFile(command, { onNotice: (text) => notices.push(text) });
  return { rowCount, notices };
};
const rowsOf = async (db, sql) => (await db.execute(sql)).resultSets[0].rows;

onEngines(['duckdb', 'postgres'], 'IMPORT', (context) => {
  const run = (content, clauses) => importInto(context.db, content, clauses);
  const all = () => rowsOf(context.db, 'SELECT * FROM t ORDER BY 1');

  test('skips what cannot be converted, cuts fractions and counts each', async () => {
    await context.db.query('CREATE TABLE t (id SMALLINT NOT NULL PRIMARY KEY, price DECIMAL(4,2), note TEXT)');
    const lines = ['\ufeffid,price,note', '1.9,-2.999," a,\r\nb"', '2,1e-1,""', '3,, c ,extra', '', '4', '2,0,again'];
    const bad = ['40000,1,wide', '5,100,large', ',1,no id', '6,1,"x"y'];
    expect(await run([...lines, ...bad].join('\r\n'), 'INSERT INTO t')).toEqual({
      rowCount: 4,
      notices: [
        'Skipped 5 rows (first on line 1) that could not be converted: "id" is no SMALLINT for id.',
        'Cut the fraction of 2 numbers (first on line 2).',
        'Left out the fields beyond the last column in 1 row (line 5).',
        'Filled 1 short row (line 7) with NULLs.',
        'Skipped 1 row whose primary key was taken.',
      ],
    });
    expect(await all()).toEqual([
      [1, -2.99, ' a,\nb'],
      [2, 0.1, ''],
      [3, null, 'c'],
      [4, null, null],
    ]);
    expect((await run('4\n5\n', 'INSERT INTO t (id)')).rowCount).toBe(1);
    await run('h\n1\n4\n9\n', 'SKIPCOUNT 1 ROWCOUNT 2 REPLACE INTO t(ID)');
    expect((await all()).map(([id]) => id)).toEqual([1, 4]);
    await run('', 'REPLACE INTO t');
    expect(await all()).toEqual([]);
  });

  test('fills identity columns in the order of the file', async () => {
    await context.db.query("CREATE SEQUENCE s; CREATE TABLE t (id INTEGER NOT NULL DEFAULT nextval('s'), v TEXT)");
    await run('a\nb\n', 'INSERT INTO t (v)');
    await run('c\n', 'MODIFIED BY IDENTITYMISSING INSERT INTO t');
    await run('77,d\n', 'MODIFIED BY identityignore INSERT INTO t');
    await run(',e\n50,f\n', 'INSERT INTO t');
    expect((await all()).join(' ')).toBe('1,a 2,b 3,c 4,d 5,e 50,f');
  });

  test("reads modifiers and Db2's times", async () => {
    await context.db.query('CREATE TABLE t (x FLOAT8, d DATE, ts TIMESTAMP, s TEXT)');
    await run('1,20240229,2024-03-01-13.05.09.250000,a\n9,2023-02-29,,b\n', 'INSERT INTO t');
    const { notices } = await run(
      Buffer.from("'\xe9;\"''';2,5;31/12/1999\n", 'latin1'),
      `MODIFIED BY COLDEL0x3B CHARDEL'' DECPT, CODEPAGE=1252 DATEFORMAT="DD/MM/YYYY" METHOD P (2, 3, 1)
       COMMITCOUNT 10 -- a comment
       INSERT INTO t (x, d, s)`,
    );
    expect(notices).toEqual(['These have no effect here: COMMITCOUNT 10.']);
    expect(await all()).toEqual([
      [1, '2024-02-29', expect.stringMatching(/^2024-03-01.13:05:09\.25/), 'a'],
      [2.5, '1999-12-31', null, 'é;"\''],
    ]);
  });

  test('leaves the table as it was when it fails', async () => {
    await context.db.query('CREATE TABLE t (n INTEGER CHECK (n < 5)); INSERT INTO t VALUES (1)');
    await expect(run('2\n7\n', 'REPLACE INTO t')).rejects.toThrow(/check/i);
    await expect(run('2\n"3\n', 'REPLACE INTO t')).rejects.toThrow('never closed');
    await expect(run('2\n', 'MODIFIED BY LOBSINFILE REPLACE INTO t')).rejects.toThrow('do not take LOBSINFILE');
    await expect(run('2\n', 'REPLACE INTO t (m)')).rejects.toThrow('no column m');
    await expect(context.db.importFile('LOAD FROM absent.csv OF DEL REPLACE INTO t')).rejects.toThrow('no such file');
    expect(await all()).toEqual([[1]]);
    expect((await context.db.tables()).map(({ name }) => name)).toEqual(['t']);
  });

  test('leaves computed columns to the engine', async () => {
    const stored = context.engine.kind === 'postgres' ? 'STORED' : '';
    await context.db.query(`CREATE TABLE t (n INTEGER, twice INTEGER GENERATED ALWAYS AS (n * 2) ${stored})`);
    await run('4\n', 'INSERT INTO t');
    expect(await all()).toEqual([[4, 8]]);
  });
});

onEngines(['postgres'], 'IMPORT', (context) => {
  test('cuts text to its length, and gives no value to a column that is always generated', async () => {
    await context.db.query('CREATE TABLE t (id INTEGER GENERATED ALWAYS AS IDENTITY, s VARCHAR(3))');
    const { notices } = await importInto(context.db, ',añejo\n8,b\n', 'INSERT INTO t');
    expect(notices).toEqual([expect.stringContaining('IDENTITYIGNORE'), expect.stringContaining('Cut 1 text')]);
    expect(await rowsOf(context.db, 'SELECT * FROM t')).toEqual([[1, 'añe']]);
  });
});

onEngines(['clickhouse'], 'IMPORT', (context) => {
  test('adds and replaces rows', async () => {
    const { db } = context;
    await db.execute('CREATE TABLE t (n UInt8, s Nullable(String)) ENGINE = MergeTree ORDER BY n');
    await importInto(db, '9,z\n', 'INSERT INTO t');
    await importInto(db, 'n,s\n1.5,a\n256,b\n,c\n2,\n', 'REPLACE INTO t');
    expect(await rowsOf(db, 'SELECT * FROM t ORDER BY n')).toEqual([
      [1, 'a'],
      [2, null],
    ]);
  });
});

import { expect, test } from 'vitest';
import { connect } from '../../dist/src/index.js';
import { onEngines } from '../support/engines.js';

const PEOPLE = `CREATE TABLE people AS SELECT CAST(i AS INTEGER) AS id, CASE WHEN i % 3 = 0 THEN 'a' ELSE 'b' END AS town,
  CAST(20 + (i * 7) % 41 AS INTEGER) AS age, CAST(i % 11 AS INTEGER) AS "net pay",
  CASE WHEN (i * 7) % 41 + i % 13 > 25 THEN 'yes' ELSE 'no' END AS buys FROM generate_series(1, 200) AS s(i)`;

const TRAINERS = {
  DECTREE: 'target=buys',
  REGTREE: 'target=age',
  KMEANS: 'k=2, randseed=1',
  NAIVEBAYES: 'target=buys',
  LINEAR_REGRESSION: 'target=age',
  GLM: 'target=buys, family=bernoulli',
};

test('connect takes the dialect, and refuses one that it does not know', async () => {
  const db = await connect(':memory:', { dialect: 'db2' });
  expect((await db.query('VALUES 7 / 2')).rows).toEqual([{ 1: 3 }]);
  await expect(db.query('SET DIALECT ORACLE')).rejects.toThrow('Choose db2 or native');
  await db.close();
  await expect(connect(':memory:', { dialect: 'oracle' })).rejects.toThrow('Choose db2 or native');
});

onEngines(['duckdb', 'postgres'], "Db2's dialect", (context) => {
  const run = (sql) => context.db.query(sql);
  const result = async (sql) => (await context.db.execute(sql)).resultSets[0];
  const rows = async (sql) => (await result(sql)).rows;
  const names = async (sql) => (await result(sql)).columns.map(({ name }) => name);

  test("numbers and TRANSLATE follow Db2's rules until the way back", async () => {
    await run('SET DIALECT DB2; CREATE TABLE t (f FLOAT); INSERT INTO t VALUES (16777217)');
    const expected = {
      f: 16777217,
      '-7/2': -3,
      '1 + 7 / 2 * 2': 7,
      '7.0 / 2': 3.5,
      'CAST(2.7 AS INTEGER)': 2,
      'CAST(f > 1 AS INTEGER)': 1,
      'CAST(2.789 AS DECIMAL(5, 2))': 2.78,
      '1 + abs(t.f / 10)::FLOAT::INT': 1677722,
      "TRANSLATE('abcd', 'x', 'ab')": 'x cd',
      "TRANSLATE('abcd', 'x', 'ab', '-')": 'x-cd',
      "TRANSLATE('abcd')": 'ABCD',
    };
    for (const [sql, value] of Object.entries(expected))
      expect(await rows(`SELECT ${sql} FROM t`), sql).toEqual([[value]]);
    await run('BEGIN DECLARE n INTEGER DEFAULT 7; SET @half = n / 2; END; SET DIALECT NATIVE');
    expect(await rows('SELECT @half, CAST(2.7 AS INTEGER)')).toEqual([[3, 3]]);
  });

  test('a result column without a name has its number', async () => {
    await run('SET DIALECT DB2; CREATE TABLE t (x INTEGER)');
    const list = 'count(*), t.x, x + 1 y, -x, CASE WHEN x > 0 THEN x END, x IS NULL, INT(x) AS z, CURRENT DATE';
    expect(await names(`SELECT ${list} FROM t GROUP BY x`)).toEqual(['1', 'x', 'y', '4', '5', '6', 'z', '8']);
    expect(await names('VALUES (1, 2), (3, 4)')).toEqual(['1', '2']);
    expect(await names('WITH a AS (SELECT 1 AS x) SELECT x, 2 FROM a UNION SELECT 3, 4')).toEqual(['x', '2']);
  });

  test('SUMMARY1000 gives upper-case names, NUMROWS, and ids that count within the table', async () => {
    await run(`${PEOPLE}; SET DIALECT DB2`);
    expect((await run("CALL IDAX.SUMMARY1000('intable=people, outtable=s')")).rows).toEqual([{ NUMROWS: 5 }]);
    expect(await rows('SELECT COLUMNNAME, COLUMNID FROM S_NUM ORDER BY 2')).toEqual([
      ['ID', 1],
      ['AGE', 2],
      ['net pay', 3],
    ]);
    expect(await rows('SELECT COLNAME FROM S_CHAR ORDER BY 1')).toEqual([['BUYS'], ['TOWN']]);
  });

  test('limits and correlations name columns in upper case, and the limits apply outside the dialect', async () => {
    await run(`${PEOPLE}; SET DIALECT DB2; CALL IDAX.EWDISC('intable=people, incolumn=age:2, outtable=limits')`);
    await run("CALL IDAX.CORRELATION1000MATRIX('intable=people, incolumn=age; id, by=town, outtable=pairs')");
    expect(await rows('SELECT DISTINCT COLNAME FROM limits')).toEqual([['AGE']]);
    expect(await rows('SELECT DISTINCT VARXNAME FROM pairs ORDER BY 1')).toEqual([['"AGE"'], ['"ID"']]);
    await run("SET DIALECT NATIVE; CALL IDAX.APPLY_DISC('intable=people, btable=limits, outtable=bins, replace=true')");
    expect(await rows('SELECT count(DISTINCT age) FROM bins')).toEqual([[2]]);
  });

  test.each(Object.entries(TRAINERS))('%s stores upper-case names, and is the same model', async (routine, keys) => {
    const train = (model) => `CALL IDAX.${routine}('model=${model}, intable=people, id=id, ${keys}')`;
    await run(`${PEOPLE}; ${train('plain')}; SET DIALECT DB2; ${train('upper1')}`);
    await run("CALL IDAX.COPY_MODEL('model=upper1, copy=m'); SET DIALECT NATIVE");
    for (const { name } of (await context.db.tables()).filter((table) => /^m_/i.test(table.name))) {
      const cells = (await rows(`SELECT * FROM ${name}`)).flat();
      if (!/_params$/i.test(name))
        expect(
          cells.filter((cell) => cell === 'age' || cell === 'town'),
          name,
        ).toEqual([]);
    }
    expect((await rows('SELECT columnname FROM m_columns')).flat()).toEqual(expect.arrayContaining(['AGE', 'net pay']));
    const uses = async (model) => {
      await run(`CALL IDAX.PREDICT('model=${model}, intable=people, outtable=scores, replace=true')`);
      return [await rows('SELECT * FROM scores ORDER BY id'), await rows(`CALL IDAX.EXPORT_SQL('model=${model}')`)];
    };
    expect(await uses('m')).toEqual(await uses('plain'));
  });
});

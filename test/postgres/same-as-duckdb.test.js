import { afterEach, beforeEach, expect, test } from 'vitest';
import { connect } from '../../dist/src/index.js';
import { loadDataset } from '../support/datasets.js';
import { onEngines } from '../support/engines.js';
import { createTable, failure, numbered, select, selectValue } from '../support/tables.js';

const UUIDS = ['00000000-0000-4000-8000-00000000000a', 'ffffffff-0000-4000-8000-000000000001'];
const MOMENTS = ['1969-12-31 23:59:59.999999', '2024-03-31 01:30:00.25', '2024-03-31 01:30:00', '0001-01-01 00:00:00'];

/** A PostgreSQL type, the DuckDB type that holds the same, values, and whether it can be continuous. */
const TYPES = [
  ['SMALLINT', 'SMALLINT', [-32768, 0, 7], true],
  ['BIGINT', 'BIGINT', ['9007199254740992', '-9007199254740993', 1], true],
  ['NUMERIC(30,10)', 'DECIMAL(30,10)', ['0.1', '-0.5', '100', '12345678901234567890.0123456789'], true],
  ['NUMERIC', 'DECIMAL(38,5)', ['1.50', '1.5', '20.000', '-0.00001'], true],
  ['REAL', 'REAL', ['0.1', '-0', '0', '1e-30', '16777216', 'NaN'], true],
  ['FLOAT8', 'DOUBLE', ['1.0000000000000002', '1.0000000000000004', '1e21', '-Infinity', '-1e-7'], true],
  ['BOOLEAN', 'BOOLEAN', [true, false], true],
  ['TEXT', 'TEXT', ['a', 'B', '', ' a', 'é', '🌳', '\uffee', 'a\\b\t"\n{,}', 'NULL', '\\N'], false],
  ['TEXT COLLATE blind', 'TEXT', ['a', 'A', 'b'], false],
  ['VARCHAR(30)', 'TEXT', [' 1.5 ', '-2e3', '.5', '+7.', 'NaN', '-inf', '1e-400'], true],
  ['CHAR(5)', 'TEXT', ['ab', 'abcde', ' a'], false],
  ['mood', 'mood', ['sad', 'ok', 'Happy'], false],
  ['percent', 'DECIMAL(5,2)', ['99.50', '0.25', '10'], true],
  ['UUID', 'UUID', UUIDS, false],
  ['DATE', 'DATE', ['2024-02-29', '1969-12-31', '12345-01-01', 'infinity'], true],
  ['TIME', 'TIME', ['00:00:00', '13:05:00.25', '23:59:59.999999'], true],
  ['TIMESTAMP', 'TIMESTAMP', [...MOMENTS, '-infinity'], true],
  ['TIMESTAMPTZ', 'TIMESTAMPTZ', MOMENTS.map((moment) => `${moment}+00`), true],
];

const close = (rows) =>
  rows.map((row) => row.map((value) => (Number.isFinite(value) ? +value.toPrecision(10) : value)));

onEngines(['postgres'], "DuckDB's answers", (context) => {
  let duck;
  beforeEach(async () => {
    duck = await connect();
  });
  afterEach(() => duck.close());

  const onBoth = async (work) => {
    const [ours, theirs] = await Promise.all([work(context.db), work(duck)]);
    expect(ours).toEqual(theirs);
    return ours;
  };
  const rowsOf = async (db, table) =>
    close(await select(db, `SELECT * FROM ${table}`))
      .map(JSON.stringify)
      .sort();

  test.for([
    ['DECTREE', 'penguins', 'target=species, minsplit=2, minimprove=0', ['m_nodes', 'm_predicates'], 'prob=true'],
    ['DECTREE', 'breast_cancer', 'target=diagnosis, eval=gini, minsplit=5', ['m_nodes', 'm_predicates'], 'prob=true'],
    ['REGTREE', 'concrete', 'target=compressive_strength, minimprove=0.001', ['m_nodes', 'm_predicates'], 'var=true'],
    ['KMEANS', 'penguins', 'k=4', ['m_clusters'], ''],
  ])('%s on %s gives the same model and predictions', async ([routine, dataset, keys, tables, scoring]) => {
    const [model] = await onBoth(async (db) => {
      await loadDataset(db, dataset, 't');
      await db.query(`CALL ${routine}('model=m, intable=t, id=id, ${keys}')`);
      await db.query(`CALL PREDICT_${routine}('model=m, intable=t, outtable=scored, ${scoring}')`);
      return Promise.all([...tables, 'scored'].map((table) => rowsOf(db, table)));
    });
    expect(model.length).toBeGreaterThan(3);
  });

  test.for(TYPES)(
    "%s is read alike, whatever the session's settings, and comes back as itself",
    async ([type, duckType, values, continuous], { skip }) => {
      const { db } = context;
      if (type.includes('COLLATE blind')) {
        const icu = await select(db, "SELECT 1 FROM pg_collation WHERE collname = 'und-x-icu'");
        skip(icu.length === 0, 'this PostgreSQL was built without ICU');
        await db.query("CREATE COLLATION blind (provider = icu, locale = 'und-u-ks-level2', deterministic = false)");
      }
      const mood = "CREATE TYPE mood AS ENUM ('sad', 'ok', 'Happy')";
      await duck.query(mood);
      await db.query(
        `${mood}; CREATE DOMAIN share AS NUMERIC(5,2); CREATE DOMAIN percent AS share CHECK (VALUE <= 100)`,
      );
      const rows = numbered([...values, null].map((value, index) => [value, index]));
      await createTable(db, 't', `id INTEGER, x ${type}, y INTEGER`, rows);
      await createTable(duck, 't', `id INTEGER, x ${duckType}, y INTEGER`, rows);
      await db.query(`SET datestyle = 'SQL, DMY'; SET timezone = 'Asia/Kathmandu'; SET extra_float_digits = -5;
        SET standard_conforming_strings = off`);
      const roles = ['target=y, incolumn=x:nom', ...(continuous ? ['target=y, incolumn=x:cont'] : []), 'target=x'];
      for (const role of roles) {
        await onBoth(async (each) => {
          const fully = 'minsplit=2, minimprove=0, maxdepth=20, statistics=none, replace=true';
          await each.query(`CALL DECTREE('model=m, intable=t, id=id, ${role}, ${fully}')`);
          await each.predictDectree({ model: 'm', intable: 't', outtable: 'scored', replace: true });
          const sql = role === 'target=x' ? 'SELECT count(class) FROM scored' : 'SELECT class FROM scored ORDER BY id';
          return [role, (await each.printModel({ model: 'm' })).rows, await select(each, sql)];
        });
      }
      const strays = 'SELECT count(*) FROM scored WHERE class NOT IN (SELECT x FROM t WHERE x IS NOT NULL)';
      expect(await selectValue(db, strays)).toBe(0);
      const typeOf = (column, table) => selectValue(db, `SELECT pg_typeof(${column}) FROM ${table}`);
      expect(await typeOf('class', 'scored')).toBe(await typeOf('x', 't'));
    },
  );

  test('dates before the common era are classes like any other', async () => {
    const { db } = context;
    await db.query("CREATE TABLE t AS SELECT 1 AS id, DATE '0044-03-15 BC' AS d, TIMESTAMP '0044-03-15 11:00 BC' AS s");
    await duck.query(
      "CREATE TABLE t AS SELECT 1 AS id, DATE '0044-03-15 (BC)' AS d, TIMESTAMP '0044-03-15 (BC) 11:00' AS s",
    );
    for (const target of ['d', 's']) {
      await onBoth(async (each) => {
        await each.dectree({ model: target, intable: 't', id: 'id', target });
        await each.predictDectree({ model: target, intable: 't', outtable: 'scored', replace: true });
        expect(await selectValue(each, `SELECT class = ${target} FROM scored, t`)).toBe(true);
        return (await each.printModel({ model: target })).rows;
      });
    }
  });

  test.for(['1e-200', '1e300'])('inputs near %s neither overflow nor underflow', async (scale) => {
    const rows = numbered([1, 2, 3, 7, 8, 9].map((x) => [x * Number(scale), x > 5]));
    for (const execution of ['memory', 'pushdown']) {
      await onBoth(async (db) => {
        await createTable(db, 't', 'id INTEGER, x FLOAT8, y BOOLEAN', rows);
        await db.dectree({
          model: 'm',
          intable: 't',
          id: 'id',
          target: 'y',
          minsplit: 2,
          statistics: 'all',
          execution,
          replace: true,
        });
        return rowsOf(db, 'm_predicates');
      });
    }
  });

  test("numerics beyond a double's range are zero or missing", async () => {
    const { db } = context;
    const rows = numbered([
      ['1e-400', 'a'],
      [4, 'b'],
      ['1e400', 'b'],
      ['NaN', 'b'],
      ['-Infinity', 'b'],
    ]);
    await createTable(db, 't', 'id INTEGER, x NUMERIC, y TEXT', rows);
    await db.dectree({ model: 'm', intable: 't', id: 'id', target: 'y', minsplit: 2 });
    expect((await db.printModel({ model: 'm' })).rows.at(-1).LINE).toContain("x > 2 or missing: 'b' (n=4");
  });

  test('arrays, records and bytea are refused by name, and types without equality are nominal', async () => {
    const { db } = context;
    await db.query(`CREATE TYPE pair AS (a INTEGER); CREATE TABLE t AS
      SELECT id, id AS y, ARRAY[id] AS a, ROW(id)::pair AS r, 'x'::bytea AS b, point(id, 0) AS p, '{}'::json AS j
      FROM generate_series(1, 2) AS id`);
    const keys = { model: 'm', intable: 't', id: 'id', target: 'y', minsplit: 2, coldefrole: 'ignore' };
    for (const incolumn of ['a', 'r', 'b']) {
      expect((await failure(db.dectree({ ...keys, incolumn }))).code).toBe('UNSUPPORTED_TYPE');
    }
    expect((await db.dectree({ ...keys, incolumn: 'p;j' })).rows).toEqual([{ NUMNODES: 3 }]);
  });
});

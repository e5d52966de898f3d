// Statistics that move to a table which is no longer, or never was, the one that they came from.
import { beforeEach, expect, test } from 'vitest';
import { runCli, scratchFile } from '../support/cli.js';
import { failure, selectValue } from '../support/tables.js';
import {
  ALL_KINDS,
  call,
  card,
  columnView,
  createStaff,
  estimate,
  needsSuperuser,
  onEnginesSteering,
  planOf,
} from './support.js';

const tableIn = (schema) => `
  CREATE TABLE ${schema}.t (id int PRIMARY KEY, k int NOT NULL, word text, m public.mood) WITH (autovacuum_enabled = false);
  CREATE INDEX by_word ON ${schema}.t (lower(word))`;

onEnginesSteering(['postgres'], 'an import', (context) => {
  const IMPORT = "IMPORT_TABLE_STATS(NULL, 'T', stattab => 'SAVED')";
  const EXPORT = "EXPORT_TABLE_STATS(NULL, 'T', stattab => 'SAVED')";
  const planned = (where, table = 't') => estimate(context.db, `SELECT * FROM ${table} WHERE ${where}`);

  beforeEach(() =>
    context.db.query(`CREATE TYPE mood AS ENUM ('sad', 'glad'); ${tableIn('public')};
      INSERT INTO t SELECT i, greatest(i, 600), CASE WHEN i <= 400 THEN 'Yes' ELSE 'w' || i END,
        CASE WHEN i <= 100 THEN 'sad' ELSE 'glad' END::mood FROM generate_series(1, 2000) AS i;
      CALL DBMS_STATS.CREATE_STAT_TABLE(NULL, 'SAVED'); CALL DBMS_STATS.GATHER_TABLE_STATS(NULL, 'T'); CALL DBMS_STATS.${EXPORT}`),
  );

  test("carries an expression index's statistics, and names the extended ones that it cannot", async () => {
    const { db } = context;
    await db.query('CREATE STATISTICS pair ON k, word FROM t; ANALYZE t');
    await call(db, EXPORT);
    await call(db, "DELETE_TABLE_STATS(NULL, 'T')");
    expect(await planned("lower(word) = 'yes'")).toBeLessThan(20);
    expect((await call(db, IMPORT)).notices).toEqual([
      expect.stringMatching(/extended statistics of public.t on \("?k"?, "?word"?\)/),
    ]);
    expect(await planned("lower(word) = 'yes'")).toBe(400);
  });

  test('names the columns and indexes that have gone, and leaves new ones alone', async () => {
    const { db } = context;
    await db.query('ALTER TABLE t DROP word, ADD extra int');
    await call(db, "DELETE_TABLE_STATS(NULL, 'T')");
    expect((await call(db, IMPORT)).notices).toEqual([expect.stringMatching(/(?=.*column WORD)(?=.*index BY_WORD)/i)]);
    expect([await planned('k = 600'), await columnView(db, 'T', 'EXTRA')]).toEqual([600, [-1, -1, -1]]);
  });

  test('keeps the values that a new type can read, and says which it cannot', async () => {
    const { db } = context;
    await db.query(`DROP INDEX by_word; ALTER TABLE t ALTER k TYPE bigint, ALTER id TYPE text, ALTER word TYPE int USING 1;
      ALTER TYPE mood RENAME VALUE 'sad' TO 'blue'`);
    expect((await call(db, IMPORT)).notices[0]).toMatch(/histogram of id, word and m no longer fit/);
    expect([await planned('k = 600'), await planned("m = 'blue'"), await planned("id = '5'")]).toEqual([600, 1000, 1]);
  });

  test("does not give an index's statistics to another expression of its name", async () => {
    const { db } = context;
    await db.query('DROP INDEX by_word; CREATE INDEX by_word ON t (upper(word))');
    expect((await call(db, IMPORT)).notices).toEqual([expect.stringMatching(/index by_word, .* on lower\(word\)/)]);
    expect(await planned("upper(word) = 'yes'")).toBe(10);
  });

  test('into an empty table says what it needs, and pad_pages gives it that', async () => {
    const { db } = context;
    await db.query('TRUNCATE t');
    expect((await call(db, IMPORT)).notices).toEqual([expect.stringMatching(/no pages.*pad_pages => 1/)]);
    const { notices } = await call(db, "IMPORT_SCHEMA_STATS(NULL, 'SAVED', pad_pages => 1)");
    expect(notices).toEqual([expect.stringMatching(/Gave public.t 1 page without rows/)]);
    expect([await planned('true'), await planned('k = 600'), await selectValue(db, 'SELECT count(*) FROM t')]).toEqual([
      2000, 600, 0,
    ]);
    await db.query("INSERT INTO t VALUES (1, 1, 'a', 'sad')");
    expect((await failure(db.query('INSERT INTO t VALUES (1, 1)'))).sqlstate).toBe('23505');
  });

  test('pads tables that inherit, have a type or a rule, and names a materialized view that it cannot', async () => {
    const { db } = context;
    await db.query(`CREATE TABLE base (a int NOT NULL); CREATE TABLE heir () INHERITS (base);
      CREATE TYPE single AS (a int); CREATE TABLE typed OF single;
      INSERT INTO heir SELECT generate_series(1, 70); INSERT INTO typed TABLE heir;
      CREATE RULE never AS ON INSERT TO typed DO INSTEAD NOTHING; CREATE MATERIALIZED VIEW kept AS TABLE heir; ANALYZE heir, typed, kept`);
    const json = await db.exportStatistics();
    await db.query('TRUNCATE heir, typed; REFRESH MATERIALIZED VIEW kept');
    const notices = [];
    await db.importStatistics({ json, padPages: 1 }, { onNotice: (text) => notices.push(text) });
    expect(notices).toContainEqual(expect.stringMatching(/public.kept is planned as empty/));
    expect([await planned('true', 'heir'), await planned('true', 'typed')]).toEqual([70, 70]);
    expect(
      await selectValue(db, "SELECT inhparent::regclass::text FROM pg_inherits WHERE inhrelid = 'heir'::regclass"),
    ).toBe('base');
  });

  test('by espalier stats makes empty tables plan like the originals, costs included', async () => {
    const { db, engine } = context;
    const url = needsSuperuser(engine) ? db.database.superuserUrl : db.database.url;
    const file = scratchFile('stats.json');
    const partitioned = (schema) => `CREATE TABLE ${schema}.p (a int NOT NULL) PARTITION BY RANGE (a);
      CREATE TABLE ${schema}.p1 PARTITION OF ${schema}.p FOR VALUES FROM (0) TO (9)`;
    await db.query(`DROP TABLE saved; CREATE SCHEMA copy; ${tableIn('copy')}; ${partitioned('public')}; ${partitioned('copy')};
      INSERT INTO p SELECT i % 4 FROM generate_series(1, 800) AS i; ANALYZE p`);
    expect((await runCli(['stats', 'export', '--db', url, '--schema', 'public', '--out', file])).status).toBe(0);
    expect(
      await runCli(['stats', 'import', file, '--db', url, '--schema', 'copy', '--pad-pages', '1000']),
    ).toMatchObject({
      status: 0,
      stderr: expect.stringContaining('Imported the statistics of 3 tables'),
    });
    for (const query of ['t WHERE k = 600', "t WHERE m = 'sad'", 'p WHERE a = 1']) {
      const [original, copy] = [
        await planOf(db, `SELECT * FROM public.${query}`),
        await planOf(db, `SELECT * FROM copy.${query}`),
      ];
      expect(copy).toEqual(original);
    }
    expect(await planned("lower(word) = 'yes'", 'copy.t')).toBe(400);
  });
});

onEnginesSteering(ALL_KINDS, 'a document of statistics', (context) => {
  test('brings back what was exported, and is refused when damaged or without tables to go to', async () => {
    const { db } = context;
    await createStaff(context);
    await call(db, "GATHER_TABLE_STATS(NULL, 'STAFF')");
    const json = await db.exportStatistics();
    await call(db, 'DELETE_SCHEMA_STATS(NULL)');
    for (const [text, code] of [
      [json.slice(0, -9), 'INVALID_FILE'],
      [json.replace('"numrows":6', '"numrows":"6"'), 'INVALID_FILE'],
      [json.replace('"espalierStatistics":1', '"espalierStatistics":2'), 'NEWER_FORMAT'],
      [json.replace('"staff"', '"other"'), 'TABLE_NOT_FOUND'],
    ]) {
      expect((await failure(db.importStatistics({ json: text }))).code).toBe(code);
    }
    expect([await card(db, 'STAFF'), await db.importStatistics({ json })]).toEqual([-1, 1]);
    expect([await card(db, 'STAFF'), await columnView(db, 'STAFF', 'DEPT')]).toEqual([6, [3, 1, 4]]);
  });
});

import pg from 'pg';
import { beforeEach, expect, onTestFinished, test } from 'vitest';
import { openEngine } from '../../dist/src/engines/registry.js';
import { VARCHAR } from '../../dist/src/engines/types.js';
import { connect } from '../../dist/src/index.js';
import { loadDataset } from '../support/datasets.js';
import { onEngines } from '../support/engines.js';
import { barrier, grantsIn, openClient } from '../support/postgres-sessions.js';
import { failure, select, selectValue, tableNames } from '../support/tables.js';

const IRIS = { model: 'm', intable: 'iris', id: 'id', target: 'species' };

onEngines(['postgres'], 'the engine', (context) => {
  beforeEach(() => loadDataset(context.db, 'iris'));

  async function another(url = context.db.database.url) {
    const db = await connect(url);
    onTestFinished(() => db.close());
    return db;
  }

  test('values keep every digit, and parameters stay values', async () => {
    const parameters = [{ value: "'; --\\" }, { value: 9007199254740993n, type: { kind: 'integer', name: 'BIGINT' } }];
    const { rows } = await context.db.query(
      `SELECT $1 AS a, $2 AS b, 1.50 AS c, 0.1::float8 AS d, ARRAY[[1, NULL], [3, 4]] AS e, true AS f,
        DATE '2024-02-29' AS g, 'NaN'::float8 AS h, 0.12345678901234567891 AS i, ARRAY['a,"b'] AS j`,
      { parameters },
    );
    expect(Object.values(rows[0])).toEqual([
      "'; --\\",
      '9007199254740993',
      1.5,
      0.1,
      [
        [1, null],
        [3, 4],
      ],
      true,
      '2024-02-29',
      Number.NaN,
      '0.12345678901234567891',
      ['a,"b'],
    ]);
  });

  test("statements give the server's row counts, notices and errors", async () => {
    const { db } = context;
    expect(await db.execute('DELETE FROM iris WHERE id > 140')).toMatchObject({ command: 'DELETE', rowCount: 10 });
    expect((await db.query("DO $$ BEGIN RAISE NOTICE 'hello'; END $$")).notices).toEqual(['hello']);
    const error = await failure(db.query('SELECT specis FROM iris'));
    expect(error).toMatchObject({ code: 'ENGINE_ERROR', sqlstate: '42703', message: expect.stringContaining('HINT') });
    expect((await failure(db.query('COPY iris TO STDOUT'))).code).toBe('NOT_SUPPORTED');
  });

  test("on the caller's client, a call joins the transaction and a failed one costs it nothing", async () => {
    const client = await openClient(context.db.database.url);
    const db = await connect(client);
    await client.query(
      "BEGIN; SET LOCAL jit = on; SET LOCAL datestyle = 'German'; CREATE TEMP TABLE mine AS TABLE iris",
    );
    await client.query('CREATE SEQUENCE broken_params');
    const error = await failure(db.dectree({ ...IRIS, model: 'broken' }));
    expect(error).toMatchObject({ code: 'TABLE_EXISTS', message: expect.stringContaining('A sequence') });
    await db.dectree({ ...IRIS, intable: 'mine' });
    expect(await select(db, "SELECT current_setting('jit'), DATE '2024-02-29'")).toEqual([['on', '29.02.2024']]);
    expect((await tableNames(db)).filter((name) => name.endsWith('_nodes'))).toEqual(['m_nodes']);
    await db.close();
    await client.query('ROLLBACK');
    expect(await tableNames(context.db)).toEqual(['iris']);
    expect(client.listenerCount('notice')).toBe(1);
  });

  test('a pool, or a client that is not connected, is refused', async () => {
    const { url } = context.db.database;
    for (const target of [new pg.Pool({ connectionString: url }), new pg.Client(url)]) {
      expect((await failure(connect(target))).message).toContain('pg.Client that is connected');
    }
  });

  test('a call reads one snapshot, whatever is committed meanwhile', async () => {
    const { db } = context;
    const stop = await barrier(db.database, "LOCK iris; UPDATE iris SET species = 'all alike'");
    const training = db.dectree(IRIS);
    await stop.reached();
    await stop.release('COMMIT');
    expect((await training).rows).toEqual([{ NUMNODES: 7 }]);
  });

  test.for(['TRUNCATE iris; INSERT INTO iris TABLE two', 'DROP TABLE iris; CREATE TABLE iris AS TABLE two'])(
    'a table that is replaced under the snapshot is not read as empty: %s',
    async (replacing) => {
      const { db } = context;
      await db.query('CREATE TABLE two AS SELECT * FROM iris WHERE id <= 100');
      const stop = await barrier(db.database, replacing);
      const training = db.dectree(IRIS);
      await stop.reached();
      await stop.release('COMMIT');
      expect((await training).rows).toEqual([{ NUMNODES: 3 }]);
    },
  );

  test("cancelling stops the server's query and spares the next", async () => {
    const { db } = context;
    const stop = await barrier(db.database, 'CREATE TABLE m_params ()');
    const controller = new AbortController();
    const failed = failure(db.dectree(IRIS, { signal: controller.signal }));
    await stop.reached();
    controller.abort();
    expect((await failed).code).toBe('CANCELLED');
    expect(await stop.waiting()).toEqual([]);
    expect(await tableNames(db)).toEqual(['iris']);
  });

  test('a scan can be cancelled half way, and one that outgrows its count is stopped', async () => {
    const { db } = context;
    await db.query(
      'CREATE VIEW long AS SELECT id, id % 7 AS x, id % 2 AS species FROM generate_series(1, 100000) AS id',
    );
    const controller = new AbortController();
    const onProgress = ({ phase, fraction }) => phase === 'reading' && fraction > 0 && controller.abort();
    const long = { ...IRIS, intable: 'long', execution: 'memory' };
    expect((await failure(db.dectree(long, { signal: controller.signal, onProgress }))).code).toBe('CANCELLED');
    await db.query(`CREATE OR REPLACE VIEW long AS SELECT id, id % 7 AS x, id % 2 AS species
      FROM generate_series(1, CASE WHEN current_query() LIKE 'COPY%' THEN 100000 ELSE 10 END) AS id`);
    expect((await failure(db.dectree(long))).message).toContain('different rows');
    expect(await selectValue(db, 'SELECT 1')).toBe(1);
  });

  test('a bulk insert that fails half way leaves nothing, whichever side stops it', async () => {
    const engine = await openEngine(context.db.database.url, {});
    onTestFinished(() => engine.close());
    await context.db.query("CREATE TABLE notes (note TEXT CHECK (note <> 'bad'))");
    const controller = new AbortController();
    function* rowsAround(middle) {
      for (let row = 0; row < 2000; row++) yield [row === 1000 ? middle() : 'x'.repeat(1000)];
    }
    const insert = (middle, signal) =>
      engine.cancellable(signal, () =>
        engine.atomically(() =>
          engine.insert({ schema: 'public', name: 'notes' }, [{ name: 'note', type: VARCHAR }], rowsAround(middle)),
        ),
      );
    expect((await failure(insert(() => 'bad'))).sqlstate).toBe('23514');
    expect((await failure(insert(() => 'a\0b'))).code).toBe('INVALID_DATA');
    expect((await failure(insert(() => String(controller.abort()), controller.signal))).code).toBe('CANCELLED');
    await insert(() => null);
    expect(await engine.query('SELECT count(*), count(note) FROM notes')).toEqual([[2000, 1999]]);

    await context.db.query(`
      CREATE FUNCTION quit() RETURNS boolean RETURN pg_terminate_backend(pg_backend_pid());
      ALTER TABLE notes ADD CHECK (CASE WHEN note = 'quit' THEN quit() END)`);
    expect((await failure(insert(() => 'quit'))).code).toBe('CONNECTION_CLOSED');
  });

  test('a lost connection is an error, then and afterwards', async () => {
    const db = await another();
    const stop = await barrier(context.db.database, 'LOCK iris');
    const failed = failure(db.dectree(IRIS));
    await context.db.query(`SELECT pg_terminate_backend(${await stop.reached()})`);
    expect((await failed).code).toBe('CONNECTION_CLOSED');
    expect((await failure(db.query('SELECT 1'))).code).toBe('CONNECTION_CLOSED');
  });

  test('each missing right is named as the GRANT that gives it', async () => {
    const { db } = context;
    await db.dectree({ ...IRIS, model: 'first' });
    const guest = await another((await db.database.createRole('guest')).url);
    for (const right of ['SELECT ON public.iris', 'DELETE ON public.espalier_models', 'CREATE ON SCHEMA public']) {
      const error = await failure(guest.dectree(IRIS));
      expect(error).toMatchObject({ code: 'PERMISSION_DENIED', message: expect.stringContaining(right) });
      await db.query(grantsIn(error));
    }
    await guest.dectree(IRIS);
    await db.query('GRANT SELECT ON first_params TO PUBLIC');
    expect((await failure(guest.dropModel({ model: 'first' }))).message).toContain('belongs to gardener');
  });

  test('listing all models passes over schemas that the role may not use', async () => {
    const { db } = context;
    await db.query('CREATE SCHEMA private');
    await db.dectree({ ...IRIS, model: 'private.m' });
    const guest = await another((await db.database.createRole('guest')).url);
    expect((await guest.listModels({ all: true })).rows).toEqual([]);
  });

  test('names follow the search_path, and partitioned tables and materialized views are tables', async () => {
    const { db } = context;
    await db.query(`
      CREATE SCHEMA "My Work"; SET search_path = "My Work", public;
      CREATE TABLE parts (LIKE iris) PARTITION BY LIST (species);
      CREATE TABLE setosa PARTITION OF parts FOR VALUES IN ('setosa');
      CREATE TABLE others PARTITION OF parts DEFAULT;
      INSERT INTO parts TABLE iris;
      CREATE MATERIALIZED VIEW frozen AS TABLE parts`);
    for (const intable of ['iris', 'parts', 'frozen']) {
      expect((await db.dectree({ ...IRIS, intable, replace: true })).rows).toEqual([{ NUMNODES: 7 }]);
    }
    await db.predictDectree({ model: 'm', intable: 'parts', outtable: 'frozen', replace: true });
    expect(await tableNames(db)).toEqual(expect.arrayContaining(['m_nodes', 'frozen']));
    await db.query("SET search_path = ''");
    expect((await failure(db.dectree({ ...IRIS, intable: 'public.iris' }))).code).toBe('SCHEMA_NOT_FOUND');
  });

  test('16 connections at once on a new database end with whole models and one refusal', async () => {
    const names = Array.from({ length: 16 }, (_, index) => `m${index % 15}`);
    const all = await Promise.all(names.map(() => another()));
    const calls = await Promise.allSettled(all.map((db, index) => db.dectree({ ...IRIS, model: names[index] })));
    expect(calls.flatMap(({ reason }) => reason?.code ?? [])).toEqual(['MODEL_EXISTS']);
    expect(await selectValue(context.db, 'SELECT count(*) FROM espalier_models')).toBe(15);
  });
});

import { expect, test } from 'vitest';
import { barrier, eventually, grantsIn } from '../support/postgres-sessions.js';
import { failure, select, selectValue } from '../support/tables.js';
import { BEFORE_LAST_WRITE, startWorker, train, withDatabase } from './support.js';

withDatabase('calling procedures', (context) => {
  test('a DO block gets results in variables, at any isolation level', async () => {
    await context.serve();
    const caller = await context.caller();
    await caller.query("SET default_transaction_isolation = 'serializable'");
    await caller.query(`DO $$
      DECLARE nodes bigint; listed text; model record;
      BEGIN
        FOR depth IN 2..3 LOOP
          CALL idax.dectree(format('model=m%s, intable=iris, id=id, target=species, maxdepth=%1$s', depth), nodes);
          RAISE NOTICE 'seen % nodes', nodes;
        END LOOP;
        CALL idax.list_models('', listed);
        FOR model IN EXECUTE format('FETCH ALL FROM %I', listed) LOOP RAISE NOTICE 'seen %', model.modelname; END LOOP;
      END $$`);
    const seen = caller.notices.filter((notice) => notice.startsWith('seen'));
    expect(seen).toEqual(['seen 3 nodes', 'seen 5 nodes', 'seen m2', 'seen m3']);
    expect(await selectValue(context.db, 'SELECT count(*) FROM idax.espalier_requests')).toBe(0);
  });

  test('result sets are typed cursors, which the next call of the same name replaces', async () => {
    await context.serve();
    const caller = await context.caller();
    const cursors = async () => (await caller.query('SELECT name FROM pg_cursors')).rows.map(({ name }) => name).sort();
    await caller.query(train());
    await caller.query("CALL idax.help('dectree')");
    await caller.query("CALL idax.list_models(result => 'My models')");
    expect(await cursors()).toEqual(['My models', 'idax_result', 'idax_result_2']);
    const { rows } = await caller.query('FETCH ALL FROM "My models"');
    expect(rows).toMatchObject([{ modelname: 'm', created: expect.any(Date), usercategory: null }]);
    await caller.query("CALL idax.list_models('where=MODELNAME = ''none''')");
    expect(await cursors()).toEqual(['My models', 'idax_result']);
    expect((await caller.query('FETCH ALL FROM idax_result')).rows).toEqual([]);
  });

  test('a routine may give no result set', async () => {
    await context.serve();
    const ann = await context.createRole('ann');
    const caller = await context.caller();
    await caller.query(train());
    await caller.query(`CALL idax.grant_model('model=m, privilege=select, user=${ann.name}')`);
    expect(await selectValue(context.db, `SELECT has_table_privilege('${ann.name}', 'm_nodes', 'SELECT')`)).toBe(true);
  });

  test("the caller's search_path applies, even where the worker's would differ", async () => {
    await context.serve();
    const ann = await context.createRole('ann', 'IN ROLE gardener');
    await context.db.query('GRANT CREATE ON SCHEMA public TO PUBLIC');
    await (await context.caller(context.superuserUrl)).query(`CREATE SCHEMA AUTHORIZATION ${ann.name}`);
    const caller = await context.caller(ann.url);
    await caller.query("CREATE TABLE iris AS SELECT * FROM public.iris WHERE species <> 'virginica'");

    // Her own iris hides the public one, so the worker must not fall back on that.
    for (const needed of [/USAGE ON SCHEMA.*SELECT ON/, /CREATE ON SCHEMA/]) {
      const error = await failure(caller.query(train()));
      expect(error).toMatchObject({ code: '42501', message: expect.stringMatching(needed) });
      await caller.query(grantsIn(error));
    }
    expect((await caller.query(train())).rows).toEqual([{ numnodes: '3' }]);
    expect(await selectValue(context.db, `SELECT count(*) FROM ${ann.name}.m_params`)).toBeGreaterThan(0);
    await context.expectNothingWritten();
  });

  test("functions and operators on the caller's path do not stand in for the built-in ones", async () => {
    await context.serve();
    const caller = await context.caller();
    await caller.query(`
      CREATE FUNCTION current_schemas(boolean) RETURNS name[] RETURN '{}'::name[];
      CREATE FUNCTION json_extract_path_text(json, text) RETURNS text RETURN '-1';
      CREATE FUNCTION never(bigint, bigint) RETURNS boolean RETURN false;
      CREATE OPERATOR = (LEFTARG = bigint, RIGHTARG = bigint, FUNCTION = never);
      CREATE DOMAIN json AS integer;
      SET search_path = public, pg_catalog`);
    expect((await caller.query(train())).rows).toEqual([{ numnodes: '7' }]);
  });

  test('a temporary table is refused, also where it hides another', async () => {
    await context.serve();
    const caller = await context.caller();
    await caller.query('CREATE TEMPORARY TABLE iris AS TABLE iris');
    const refusal = { code: '0A000', message: expect.stringMatching(/temporary.*library/) };
    expect(await failure(caller.query(train()))).toMatchObject(refusal);
    expect(await failure(caller.query(train().replace('=iris', '=pg_temp.iris')))).toMatchObject(refusal);
    await context.expectNothingWritten();
    await caller.query(train().replace('=iris', '=public.iris'));
  });

  test('where it cannot commit, it says so', async () => {
    await context.serve();
    const caller = await context.caller();
    const call = "CALL idax.model_exists('model=m', done)";
    await caller.query(
      `CREATE FUNCTION f() RETURNS void AS $$ DECLARE done boolean; BEGIN ${call}; END $$ LANGUAGE plpgsql`,
    );
    for (const sql of ['SELECT f()', `SELECT 1; ${train()}`]) {
      expect(await failure(caller.query(sql))).toMatchObject({
        code: '2D000',
        message: expect.stringContaining('library'),
      });
    }
    await context.expectNothingWritten();
  });

  test("LAST_MESSAGE is the caller's own", async () => {
    await context.serve();
    const [caller, other] = [await context.caller(), await context.caller()];
    const { message } = await failure(caller.query("CALL idax.drop_model('model=none')"));
    expect((await caller.query('CALL idax.last_message()')).rows).toEqual([{ last_message: message }]);
    expect((await caller.query('CALL idax.last_message_code()')).rows).toEqual([
      { last_message_code: 'MODEL_NOT_FOUND' },
    ]);
    expect((await other.query('CALL idax.last_message()')).rows).toEqual([{ last_message: null }]);
  });

  test('a long call reports its progress, and one that must wait its turn says so', async () => {
    await context.serve('--concurrency', '1');
    const [first, second] = [await context.caller(), await context.caller()];
    const stop = await barrier(context, BEFORE_LAST_WRITE);
    const calls = [first.query(train())];
    await stop.reached();
    calls.push(second.query(train('other')));
    await eventually(() => first.notices.some((notice) => notice.startsWith('DECTREE: ')));
    await eventually(() => second.notices.includes('Waiting for a worker to be free.'));
    await stop.release();
    await Promise.all(calls);
  });

  test('16 callers at once, two with one name, end with whole models and one refusal, on two workers', async () => {
    const workers = [await context.serve('--concurrency', '8'), await startWorker(context.url, '--concurrency', '8')];
    const names = Array.from({ length: 16 }, (_, index) => `m${index % 15}`);
    const callers = await Promise.all(names.map(() => context.caller()));
    const stop = await barrier(context, 'LOCK iris');
    const calls = Promise.allSettled(callers.map((caller, index) => caller.query(train(names[index]))));
    await stop.reached(16);
    await stop.release();

    const refusals = (await calls).flatMap(({ reason }) => reason ?? []);
    expect(refusals).toMatchObject([{ code: '42710', message: expect.stringContaining('Model m0 already exists') }]);
    expect(await select(context.db, 'SELECT count(*), count(DISTINCT modelname) FROM espalier_models')).toEqual([
      [15, 15],
    ]);
    for (const model of new Set(names)) expect((await context.db.printModel({ model })).rows).toHaveLength(7);
    const runs = () => workers.map((worker) => worker.log().match(/DECTREE for/g)?.length ?? 0);
    await eventually(() => runs()[0] + runs()[1] >= 16);
    expect(runs()).toEqual([8, 8]);
  });
});

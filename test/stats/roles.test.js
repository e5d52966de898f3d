import { afterEach, beforeEach, expect, test } from 'vitest';
import { connect } from '../../dist/src/index.js';
import { onEngines } from '../support/engines.js';
import { failure, select, selectValue } from '../support/tables.js';
import { call, card, columnView, estimate, needsSuperuser } from './support.js';

onEngines(['postgres'], 'roles', (context) => {
  let opened;
  let ann;
  let bob;
  const open = async (url) => opened[opened.push(await connect(url)) - 1];

  /** An ordinary role, which may create tables in `public` and nothing else, with a table of its name. */
  async function owner(stem) {
    const { name, url } = await context.db.database.createRole(stem);
    await context.db.query(`GRANT CREATE ON SCHEMA public TO ${name}`);
    const db = await open(url);
    await db.query(`CREATE TABLE ${stem} AS SELECT i % 4 AS x FROM generate_series(1, 40) AS i`);
    return Object.assign(db, { role: name, url });
  }

  beforeEach(async () => {
    opened = [];
    [ann, bob] = [await owner('ann'), await owner('bob')];
  });
  afterEach(() => Promise.all(opened.map((db) => db.close())));

  test('an ordinary owner gathers, and reads the views, with no right outside the schema', async () => {
    await call(ann, "GATHER_TABLE_STATS(NULL, 'ANN')");
    expect([await columnView(ann, 'ANN', 'X'), await estimate(ann, 'SELECT * FROM ann WHERE x = 1')]).toEqual([
      [4, 0, 4],
      10,
    ]);
    const setting = call(ann, "SET_TABLE_STATS(NULL, 'ANN', numrows => 800)");
    if (needsSuperuser(context.engine)) {
      expect(await failure(setting)).toMatchObject({
        code: 'PERMISSION_DENIED',
        message: expect.stringMatching(/takes a superuser/),
      });
    } else await setting;
    const rows = needsSuperuser(context.engine) ? 40 : 800;
    expect([await card(ann, 'ANN'), await estimate(ann, 'SELECT * FROM ann')]).toEqual([rows, rows]);
  });

  test("roles neither read nor change each other's figures, whatever is granted on the schema", async () => {
    await card(context.db, 'ANN');
    await call(ann, "GATHER_TABLE_STATS(NULL, 'ANN')");
    const { notices } = await call(bob, 'GATHER_SCHEMA_STATS(NULL)');
    expect(notices[0]).toBe(
      `Failed on public.ann: Changing the statistics of public.ann takes the rights of its owner, ${ann.role}.`,
    );
    expect((await failure(call(bob, "LOCK_TABLE_STATS(NULL, 'ANN')"))).code).toBe('PERMISSION_DENIED');
    expect([await columnView(bob, 'ANN', 'X'), await columnView(bob, 'BOB', 'X')]).toEqual([
      [-1, -1, -1],
      [4, 0, 4],
    ]);
    expect((await call(bob, "GET_COLUMN_STATS(NULL, 'ANN', 'X', distcnt => ?)")).rows).toEqual([{ DISTCNT: -1 }]);
    await ann.query(`GRANT ALL ON espalier_statistics TO ${bob.role}`);
    await bob.query('DELETE FROM espalier_statistics');
    expect([await select(bob, 'SELECT * FROM espalier_statistics'), await columnView(ann, 'ANN', 'X')]).toEqual([
      [],
      [4, 0, 4],
    ]);
  });

  test("a superuser keeps figures in the owner's catalog, without running their index functions or triggers", async () => {
    const superuser = await open(context.db.database.superuserUrl);
    await ann.query(
      "CREATE FUNCTION twice(a int) RETURNS int IMMUTABLE LANGUAGE sql AS 'SELECT 2 * a'; CREATE INDEX doubled ON ann (twice(x))",
    );
    await superuser.query(
      "CALL DBMS_STATS.GATHER_TABLE_STATS(NULL, 'ANN'); CALL DBMS_STATS.SET_TABLE_STATS(NULL, 'ANN', numblks => 77)",
    );
    const keys = () => selectValue(ann, "SELECT FULLKEYCARD FROM SYSSTAT.INDEXES WHERE INDNAME = 'DOUBLED'");
    expect([await selectValue(ann, "SELECT NPAGES FROM SYSSTAT.TABLES WHERE TABNAME = 'ANN'"), await keys()]).toEqual([
      77,
      null,
    ]);
    await call(ann, "GATHER_INDEX_STATS(NULL, 'DOUBLED')");
    expect(await keys()).toBe(4);
    await ann.query(
      'CREATE TRIGGER t BEFORE UPDATE ON espalier_statistics FOR EACH ROW EXECUTE FUNCTION suppress_redundant_updates_trigger()',
    );
    expect((await failure(call(superuser, "GATHER_TABLE_STATS(NULL, 'ANN')"))).message).toMatch(
      /has been given a trigger/,
    );
  });

  test('a schema SYSSTAT that an ordinary role made is not read', async () => {
    await context.db.query(
      `GRANT CREATE ON DATABASE ${await selectValue(ann, 'SELECT current_database()')} TO ${bob.role}`,
    );
    await bob.query('CREATE SCHEMA sysstat; SET search_path = sysstat');
    for (const view of ['tables', 'columns', 'indexes']) await bob.query(`CREATE VIEW ${view} AS SELECT 1 AS planted`);
    const superuser = await open(context.db.database.superuserUrl);
    await call(superuser, "GATHER_TABLE_STATS(NULL, 'ANN')");
    expect(await card(superuser, 'ANN')).toBe(40);
  });

  test('rows that a policy hides are not miscounted', async () => {
    await ann.query('ALTER TABLE ann ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY');
    expect((await failure(call(ann, "GATHER_TABLE_STATS(NULL, 'ANN')"))).message).toMatch(/Row security hides rows/);
  });

  test('calls that race to make the first catalog all succeed', async () => {
    const others = [ann, await open(ann.url), await open(ann.url)];
    await Promise.all([
      ...others.map((db) => call(db, "GATHER_TABLE_STATS(NULL, 'ANN')")),
      call(bob, "GATHER_TABLE_STATS(NULL, 'BOB')"),
    ]);
    expect([await card(ann, 'ANN'), await card(bob, 'BOB')]).toEqual([40, 40]);
    expect(await selectValue(ann, "SELECT count(*) FROM pg_tables WHERE tablename LIKE 'espalier_statistics%'")).toBe(
      2,
    );
  });
});

import { afterEach, beforeEach, expect, test } from 'vitest';
import { dbmsOutput } from '../../dist/routines/dbms_output/index.js';
import { defineModule } from '../../dist/src/routine/module.js';
import { defineFunction, defineProcedure } from '../../dist/src/routine/procedure.js';
import { inOut, input, output } from '../../dist/src/routine/signature.js';
import { binary, integer, record, varchar } from '../../dist/src/routine/sql-types.js';
import { openDatabase } from '../../dist/src/session/database.js';
import { onEngines } from '../support/engines.js';
import { failureOf, printedBy, rowsOf, TRANSACTIONAL } from './support.js';

const PAIR = record('PAIR', { id: integer, label: varchar(8) });
const heading = { summary: '', example: '', transactions: 'own' };
const toy = (name, signature, returns, run, more) =>
  defineFunction({ ...heading, name, signature, returns, run: async (args) => run(args), ...more });
const a = input(integer, '').required();

function toys() {
  let ticks = 0;
  const routines = [
    toy('TICK', {}, integer, () => ++ticks),
    toy('PLUS', { a, b: input(integer, '').default(10) }, integer, (args) => args.a + args.b, { isStable: true }),
    toy('TWICE', { a }, integer, (args) => 2 * args.a, { perRow: (_, args) => `2 * ${args.a}` }),
    toy('HEX', { bytes: input(binary(9), '') }, varchar(18), ({ bytes }) => bytes.toString('hex')),
    toy('PAIR_OF', { a }, PAIR, (args) => ({ id: args.a, label: 'new' })),
    toy('LABEL_OF', { pair: input(PAIR, '') }, varchar(8), ({ pair }) => pair.label),
    defineProcedure({
      ...heading,
      name: 'SWAP',
      callable: 'both',
      signature: { a: inOut(integer, ''), old: output(integer, '') },
      run: async (args) => ({ a: -args.a, old: args.a }),
    }),
  ];
  return defineModule({ name: 'DBMS_TOY', property: 'toy', routines, types: [PAIR], yieldsToEngine: true });
}

onEngines(TRANSACTIONAL, "a module's functions", (context) => {
  let db;
  beforeEach(async () => {
    db = await openDatabase(context.db.database?.url ?? ':memory:', {}, { modules: [dbmsOutput, toys()], kinds: [] });
    await db.query('CREATE TABLE t (n INTEGER); INSERT INTO t VALUES (1), (2)');
  });
  afterEach(() => db.close());

  test('take positional, named, default and INOUT arguments, and nest', async () => {
    const lines = await printedBy(
      db,
      `DECLARE v INTEGER DEFAULT 4;
       say(DBMS_TOY.PLUS(1) + DBMS_TOY.PLUS(b => 2, a => v) + SYSIBMADM.DBMS_TOY.PLUS(DBMS_TOY.TWICE(v), DEFAULT));
       say(DBMS_TOY.TICK || '/' || DBMS_TOY.TICK());
       IF DBMS_TOY.SWAP(v) = 4 THEN say(v); END IF;`,
    );
    expect(lines).toEqual(['35', '1/2', '-4']);
  });

  test('do not run in a branch that is not taken', async () => {
    const lines = await printedBy(
      db,
      `say(CASE WHEN 1 > 2 THEN DBMS_TOY.TICK ELSE 7 END);
       say(1 + CASE DBMS_TOY.TICK WHEN 2 THEN DBMS_TOY.TICK WHEN 1 THEN 20 END);
       say(COALESCE(NULL, DBMS_TOY.TICK, DBMS_TOY.TICK)); say(DBMS_TOY.TICK);`,
    );
    expect(lines).toEqual(['7', '21', '2', '3']);
  });

  test('are evaluated for each row, or once where that is the same', async () => {
    await db.query('SET @k = 3');
    const sql = 'SELECT DBMS_TOY.TWICE(DBMS_TOY.TWICE(n + @k)) AS a, DBMS_TOY.PLUS(@k) AS b FROM t ORDER BY n';
    expect(await rowsOf(db, sql)).toEqual([
      [16, 13],
      [20, 13],
    ]);
    expect(await rowsOf(db, 'SELECT DBMS_TOY.TICK FROM SYSIBM.SYSDUMMY1')).toEqual([[1]]);
  });

  test.each([
    'SELECT DBMS_TOY.TICK FROM t',
    'SELECT DBMS_TOY.PLUS(n) FROM t',
    'SELECT DBMS_TOY.PLUS(DBMS_TOY.TICK) FROM t',
    'SELECT (SELECT DBMS_TOY.TICK) FROM t',
    'SELECT DBMS_TOY.TICK, unnest(ARRAY[1, 2])',
    'UPDATE t SET n = DBMS_TOY.TICK',
    'CREATE VIEW v AS SELECT DBMS_TOY.TICK AS n',
    'CREATE TABLE u (n INTEGER DEFAULT DBMS_TOY.TICK())',
  ])('are never made a constant in %s', async (sql) => {
    expect((await failureOf(db.query(sql))).message).toMatch(/cannot evaluate \w+ for each row/);
  });

  test('refuse wrong arguments before a block runs, and a name that is a variable and a column', async () => {
    const block = 'BEGIN INSERT INTO t VALUES (3); SET @x = DBMS_TOY.PLUS(c => 1); END';
    expect((await failureOf(db.query(block))).message).toMatch(/There is no parameter c/);
    expect(await rowsOf(db, 'SELECT count(*) FROM t')).toEqual([[2]]);
    for (const name of ['PLUS', 'TWICE']) {
      const shadowing = `BEGIN DECLARE n INTEGER DEFAULT 1; SELECT DBMS_TOY.${name}(n) FROM t; END`;
      expect((await failureOf(db.query(shadowing))).code).toBe('AMBIGUOUS_NAME');
    }
  });

  test("yield to the engine's function of that name", async () => {
    const body = context.engine.kind === 'duckdb' ? 'AS 99' : 'RETURNS integer RETURN 99';
    await db.query(`CREATE SCHEMA dbms_toy; CREATE FUNCTION dbms_toy.tick() ${body}`);
    expect(await rowsOf(db, 'SELECT dbms_toy.tick() AS a, dbms_toy.plus(1) AS b')).toEqual([[99, 11]]);
  });

  test('take bytes and records', async () => {
    const lines = await printedBy(
      db,
      `DECLARE b BLOB(1K) DEFAULT bx'005C27ff'; DECLARE c RAW(9); DECLARE p DBMS_TOY.PAIR;
       CREATE TABLE bytes (x BYTEA); INSERT INTO bytes VALUES (b); SELECT x INTO c FROM bytes;
       say(DBMS_TOY.HEX(c || bx'01')); say(DBMS_TOY.HEX((SELECT x FROM bytes)));
       SET p = DBMS_TOY.PAIR_OF(5); say(p.id + 1); say(DBMS_TOY.LABEL_OF(p));`,
    );
    expect(lines).toEqual(['005c27ff01', '005c27ff', '6', 'new']);
    const tooLong = db.query("BEGIN DECLARE b VARBINARY(1) DEFAULT bx'0102'; END");
    expect((await failureOf(tooLong)).code).toBe('VALUE_TOO_LONG');
    expect((await failureOf(db.query("SELECT bx'1'"))).message).toMatch(/pairs of hexadecimal digits/);
  });
});

// A module that is declared here, outside src/, gets all that the built-in ones have.
import { expect, onTestFinished, test } from 'vitest';
import { MODULES } from '../../dist/routines/index.js';
import { INTEGER } from '../../dist/src/engines/types.js';
import { defineModule } from '../../dist/src/routine/module.js';
import * as keys from '../../dist/src/routine/parameter.js';
import { defineProcedure } from '../../dist/src/routine/procedure.js';
import { defineRoutine } from '../../dist/src/routine/routine.js';
import { input, output } from '../../dist/src/routine/signature.js';
import { arrayOf, integer } from '../../dist/src/routine/sql-types.js';
import { openDatabase } from '../../dist/src/session/database.js';

class Counter {
  total = 0;
  inserts = 0;
}

const TALLIES = arrayOf('TALLIES', integer);

const counting = defineModule({
  name: 'COUNTER',
  property: 'counter',
  state: Counter,
  routines: [
    defineProcedure({
      name: 'ADD_UP',
      summary: 'Adds to the total.',
      example: '2, ?',
      signature: { amount: input(integer, 'What to add.').default(1), total: output(integer, 'The new total.') },
      async run({ amount }, { session }) {
        const counter = session.stateOf(Counter);
        counter.total += amount;
        return { total: counter.total };
      },
    }),
    defineRoutine({
      name: 'SCALED',
      summary: 'Gives a multiple of the total.',
      example: 'factor=2',
      parameters: { factor: keys.integer('The multiplier.').required() },
      result: { row: { SCALED: INTEGER } },
      run: async ({ factor }, { session }) => ({ SCALED: factor * session.stateOf(Counter).total }),
    }),
  ],
  constants: { DOZEN: { value: 12, type: INTEGER } },
  functions: {
    TOTAL: (session) => ({ value: session.stateOf(Counter).total, type: INTEGER }),
    INSERTS: (session) => ({ value: session.stateOf(Counter).inserts, type: INTEGER }),
  },
  types: [TALLIES],
  statements: [
    (cursor) => {
      if (!cursor.accept('RESET', 'COUNTER')) return undefined;
      const run = async ({ session }) => {
        session.stateOf(Counter).total = 0;
        return [];
      };
      return { command: 'RESET', run };
    },
  ],
  beforeSql: async (_, sql) => sql.replace('counter_digits', 'range(10)'),
  async afterSql({ session }, sql) {
    if (/^INSERT/.test(sql)) session.stateOf(Counter).inserts++;
  },
});

async function open(modules = [...MODULES, counting]) {
  const db = await openDatabase(':memory:', {}, { modules, kinds: [] });
  onTestFinished(() => db.close());
  return db;
}

const firstValue = async (db, sql) => (await db.execute(sql)).resultSets[0].rows[0][0];

test('CALL reaches its procedures and its routines', async () => {
  const db = await open();
  expect((await db.query('CALL COUNTER.ADD_UP(5, ?)')).rows).toEqual([{ TOTAL: 5 }]);
  expect((await db.query('CALL sysibmadm.counter.add_up(total => ?)')).rows).toEqual([{ TOTAL: 6 }]);
  expect((await db.query("CALL COUNTER.SCALED('factor=7')")).rows).toEqual([{ SCALED: 42 }]);
  await expect(db.query('CALL COUNTER.ADDUP()')).rejects.toThrow(/no routine ADDUP.*ADD_UP/);
});

test('it has typed methods under its property', async () => {
  const db = await open();
  expect((await db.counter.addUp({ amount: 3 })).rows).toEqual([{ TOTAL: 3 }]);
  expect((await db.counter.scaled({ factor: 2 })).rows).toEqual([{ SCALED: 6 }]);
  await expect(db.counter.addUp({ amount: 'many' })).rejects.toMatchObject({ code: 'INVALID_PARAMETER' });
});

test('a block uses its procedures, constants, functions, types and statements', async () => {
  const db = await open();
  const { output: lines } = await db.query(`
    SET SERVEROUTPUT ON;
    BEGIN
      DECLARE n INTEGER;
      DECLARE seen COUNTER.TALLIES;
      CALL COUNTER.ADD_UP(COUNTER.DOZEN + 1, n);
      SET seen[1] = n;
      RESET COUNTER;
      COUNTER.ADD_UP(2);
      CALL DBMS_OUTPUT.PUT_LINE(seen[1] || ' then ' || COUNTER.TOTAL());
    END`);
  expect(lines).toEqual(['13 then 2']);
  const misfit = "BEGIN DECLARE seen COUNTER.TALLIES; SET seen[1] = 'many'; END";
  await expect(db.query(misfit)).rejects.toThrow(/Expected a 32-bit integer/);
});

test('its constants, functions and statements work outside blocks too', async () => {
  const db = await open();
  await db.counter.addUp();
  expect(await firstValue(db, 'SELECT COUNTER.DOZEN + COUNTER.TOTAL')).toBe(13);
  expect(await db.describe('RESET COUNTER')).toEqual({ ours: true, command: 'RESET', resultSets: [] });
  expect(await db.execute('RESET COUNTER')).toEqual({ command: 'RESET', resultSets: [] });
  expect(await firstValue(db, 'SELECT COUNTER.TOTAL')).toBe(0);
});

test('it can rewrite SQL, and sees the SQL that succeeded', async () => {
  const db = await open();
  await db.query('CREATE TABLE t (n INTEGER); INSERT INTO t FROM counter_digits');
  await expect(db.query('INSERT INTO missing VALUES (1)')).rejects.toThrow(/missing/);
  expect(await firstValue(db, 'SELECT count(*) FROM t')).toBe(10);
  expect(await firstValue(db, 'SELECT COUNTER.INSERTS')).toBe(1);
});

test('HELP lists and explains its routines', async () => {
  const db = await open();
  expect((await db.help()).rows).toContainEqual({ ROUTINE: 'COUNTER.ADD_UP', SUMMARY: 'Adds to the total.' });
  const { rows, resultSets } = await db.help({ routine: 'counter.add_up' });
  expect(rows[0]).toEqual({ KEY: 'amount', DEFAULT: '1', VALUES: 'INTEGER', MEANING: 'What to add.' });
  expect(resultSets[1].rows.at(-1)).toEqual({ ABOUT: 'CALL COUNTER.ADD_UP(2, ?);' });
});

test('each connection has its own state', async () => {
  const [first, second] = [await open(), await open()];
  await first.counter.addUp({ amount: 10 });
  expect((await second.counter.addUp()).rows).toEqual([{ TOTAL: 1 }]);
  expect((await first.counter.addUp()).rows).toEqual([{ TOTAL: 11 }]);
});

test('a connection knows only the modules that it was given', async () => {
  const db = await open([counting]);
  expect((await db.counter.addUp()).rows).toEqual([{ TOTAL: 1 }]);
  expect(db.output).toBeUndefined();
  for (const sql of ['SET SERVEROUTPUT ON', 'UPDATE STATISTICS ON t', 'CALL IDAX.HELP()']) {
    expect(await db.describe(sql)).toEqual({ ours: false, sql });
  }
});

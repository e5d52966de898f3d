import { beforeEach, expect, test } from 'vitest';
import { failureOf, onEveryEngineAsWritten, printedBy, rowsOf, TRANSACTIONAL } from '../blocks/support.js';
import { onEngines } from '../support/engines.js';

const THREE = "SELECT * FROM (SELECT 1 AS n, 'one' AS word UNION ALL SELECT 2, 'two' UNION ALL SELECT 3, 'three') AS t";

async function parsed({ dynamicSql }, statement) {
  const { C: c } = (await dynamicSql.openCursor()).rows[0];
  await dynamicSql.parse({ c, statement });
  return c;
}

const call = async (db, text) => (await rowsOf(db, `CALL DBMS_SQL.${text}`))[0];

/** Each value goes through a marker into a query, and from one marker to another in a block. */
function roundTrips(context, cases) {
  test.each(cases)('a value of type %s comes back as it was bound', async (suffix, value, wanted = value) => {
    const { db } = context;
    const method = `bindVariable${suffix[0]}${suffix.slice(1).toLowerCase()}`;
    const size = /CHAR|RAW/.test(suffix) ? ', 30' : '';
    const c = await parsed(db, 'SELECT :x AS x');
    await db.dynamicSql[method]({ c, name: ':x', value });
    await call(db, `DEFINE_COLUMN_${suffix}(${c}, 1, NULL${size})`);
    expect(await call(db, `EXECUTE_AND_FETCH(${c}, 1, ?)`)).toEqual([1]);
    expect(await call(db, `COLUMN_VALUE_${suffix}(${c}, 1, ?)`)).toEqual([wanted]);

    await db.dynamicSql.parse({ c, statement: 'BEGIN SET :y = :x; END' });
    await db.dynamicSql[method]({ c, name: ':x', value });
    await call(db, `BIND_VARIABLE_${suffix}(${c}, ':Y', NULL${size})`);
    expect(await call(db, `EXECUTE(${c}, ?)`)).toEqual([0]);
    expect(await call(db, `VARIABLE_VALUE_${suffix}(${c}, ':y', ?)`)).toEqual([wanted]);
  });
}

onEveryEngineAsWritten('DBMS_SQL', (context) => {
  roundTrips(context, [
    ['CHAR', 'N'],
    ['VARCHAR', "it's :x; -- \\"],
    ['CLOB', 'é'.repeat(40_000)],
    ['DATE', '2030-01-31'],
    ['DOUBLE', 0.1],
    ['INT', -7],
    ['NUMBER', '12345678901234567890.12'],
    ['TIMESTAMP', '2030-01-31 23:00:00'],
  ]);

  test('rows are fetched one by one, cut to their defined size, and counted', async () => {
    const { db } = context;
    const c = await parsed(db, `${THREE} WHERE n >=:least AND word <> ':least' ORDER BY n -- :none`);
    await call(db, `BIND_VARIABLE_INT(${c}, ':least', 2)`);
    await call(db, `DEFINE_COLUMN_VARCHAR(${c}, 2, NULL, 4)`);
    await call(db, `EXECUTE(${c}, ?)`);
    const seen = [];
    while ((await call(db, `FETCH_ROWS(${c}, ?)`))[0] === 1)
      seen.push(await call(db, `COLUMN_VALUE_VARCHAR(${c}, 2, ?, ?, ?)`));
    expect(seen).toEqual([
      ['two', 0, 3],
      ['thre', 445, 5],
    ]);
    expect(await call(db, 'LAST_ROW_COUNT(?)')).toEqual([2]);
    await call(db, `PARSE(${c}, 'SELECT 1', DBMS_SQL.NATIVE)`);
    expect(await call(db, 'LAST_ROW_COUNT(?)')).toEqual([0]);
    expect(await call(db, `IS_OPEN(${c}, ?)`)).toEqual([1]);
    await call(db, `CLOSE_CURSOR(${c})`);
    expect(await call(db, `IS_OPEN(${c}, ?)`)).toEqual([0]);
  });

  test('a block uses the routines as functions, and reads a description', async () => {
    const lines = await printedBy(
      context.db,
      `DECLARE c, status, width, n INTEGER; DECLARE described DBMS_SQL.DESC_TAB; DECLARE one DBMS_SQL.DESC_REC;
       SET c = DBMS_SQL.OPEN_CURSOR();
       CALL DBMS_SQL.PARSE(c, '${THREE.replaceAll("'", "''")} ORDER BY n', DBMS_SQL.NATIVE);
       CALL DBMS_SQL.DESCRIBE_COLUMNS(c, width, described);
       say(width); say(UPPER(described[2].col_name));
       CALL DBMS_SQL.DEFINE_COLUMN_INT(c, 1, n);
       SET status = DBMS_SQL.EXECUTE(c);
       WHILE DBMS_SQL.FETCH_ROWS(c) > 0 DO CALL DBMS_SQL.COLUMN_VALUE_INT(c, 1, n); say(n); END WHILE;
       say('Rows: ' || DBMS_SQL.LAST_ROW_COUNT);
       CALL DBMS_SQL.CLOSE_CURSOR(c);
       IF NOT DBMS_SQL.IS_OPEN(c) THEN say('closed'); END IF;`,
    );
    expect(lines).toEqual(['2', 'WORD', '1', '2', '3', 'Rows: 3', 'closed']);
  });

  test('a long value is read in pieces of whole characters', async () => {
    const { db } = context;
    const c = await parsed(db, "SELECT 'abécd'");
    await call(db, `DEFINE_COLUMN_LONG(${c}, 1)`);
    await call(db, `EXECUTE_AND_FETCH(${c})`);
    const piece = (offset) => call(db, `COLUMN_VALUE_LONG(${c}, 1, 3, ${offset}, ?, ?)`);
    expect([await piece(0), await piece(2), await piece(5), await piece(6)]).toEqual([
      ['ab', 2],
      ['éc', 3],
      ['d', 1],
      [null, 0],
    ]);
  });

  test('a call sets its OUT markers', async () => {
    const { db } = context;
    const c = await parsed(db, 'CALL DBMS_UTILITY.CANONICALIZE(:1, :2, 100)');
    await call(db, `BIND_VARIABLE_VARCHAR(${c}, ':1', 'a.b')`);
    await call(db, `BIND_VARIABLE_VARCHAR(${c}, ':2', NULL, 7)`);
    await call(db, `EXECUTE(${c})`);
    expect(await call(db, `VARIABLE_VALUE_VARCHAR(${c}, ':2', ?)`)).toEqual(['"A"."B"']);
    await call(db, `BIND_VARIABLE_VARCHAR(${c}, ':2', 'short')`);
    await call(db, `EXECUTE(${c})`);
    expect((await failureOf(call(db, `VARIABLE_VALUE_VARCHAR(${c}, ':2', ?)`))).code).toBe('VALUE_TOO_LONG');
  });

  test('mistakes are named', async () => {
    const { db } = context;
    const c = await parsed(db, `${THREE} WHERE n > :n`);
    const fails = async (text, sqlstate, words) => {
      const error = await failureOf(call(db, text));
      expect([error.sqlstate, error.message]).toEqual([sqlstate, expect.stringContaining(words)]);
    };
    await fails(`EXECUTE(${c})`, '07001', ':n has no value');
    await fails(`FETCH_ROWS(${c})`, '24501', 'Call EXECUTE');
    await fails(`BIND_VARIABLE_INT(${c}, ':m', 1)`, '22023', 'no marker :m. It has :n');
    await call(db, `BIND_VARIABLE_INT(${c}, ':n', 1)`);
    await fails(`EXECUTE_AND_FETCH(${c}, 1)`, '21000', '2 rows');
    await call(db, `FETCH_ROWS(${c})`);
    await fails(`COLUMN_VALUE_INT(${c}, 3, ?)`, '42703', '2 columns');
    await fails(`COLUMN_VALUE_INT(${c}, 2, ?)`, '22023', "'two'");
    await call(db, `BIND_VARIABLE_INT(${c}, ':n', 3)`);
    await fails(`EXECUTE_AND_FETCH(${c}, 1)`, '02000', '0 rows');
    await fails(`PARSE(${c}, 'SELECT 1; SELECT 2', 1)`, '42601', 'one statement');
    await fails(`PARSE(${c}, 'SELECT (1 +', 1)`, '42601', 'PARSE');
    await fails(`EXECUTE(${c})`, '24501', 'Call PARSE');
    await fails('EXECUTE(0)', '24501', 'not open');
    await call(db, `PARSE(${c}, 'CALL DBMS_SQL.EXECUTE(${c})', 1)`);
    await fails(`EXECUTE(${c})`, '24501', 'is running');
  });
});

onEngines(TRANSACTIONAL, 'DBMS_SQL on tables', (context) => {
  beforeEach(() => parsed(context.db, 'CREATE TABLE staff (id INTEGER NOT NULL, name VARCHAR(20), pay DECIMAL(7,2))'));

  roundTrips(context, [
    ['BLOB', Buffer.from([0, 255, 92, 65]), '\\x00\\xFF\\x5CA'],
    ['RAW', Buffer.from([0, 255, 92, 65]), '\\x00\\xFF\\x5CA'],
  ]);

  test('a statement runs again with new values, counts its rows, and is part of the transaction', async () => {
    const { db } = context;
    const c = await parsed(db, 'INSERT INTO staff VALUES (:id, :name, :id::DECIMAL(7,2) * 1.5)');
    for (const id of [1, 2]) {
      await call(db, `BIND_VARIABLE_INT(${c}, ':id', ${id})`);
      await call(db, `BIND_VARIABLE_VARCHAR(${c}, ':name', 'O''Neil')`);
      expect(await call(db, `EXECUTE(${c}, ?)`)).toEqual([1]);
    }
    await db.query('BEGIN');
    await call(db, `PARSE(${c}, 'DELETE FROM staff', 1)`);
    expect(await call(db, `EXECUTE(${c}, ?)`)).toEqual([2]);
    await db.query('ROLLBACK');
    expect(await rowsOf(db, 'SELECT * FROM staff ORDER BY id')).toEqual([
      [1, "O'Neil", 1.5],
      [2, "O'Neil", 3],
    ]);
  });

  test('the colons of labels and slices are no markers', async () => {
    const { db } = context;
    const c = await parsed(db, 'outer_block:BEGIN SELECT CAST((ARRAY[5, 6, 7])[2:2] AS VARCHAR) INTO :x; END');
    await call(db, `BIND_VARIABLE_CLOB(${c}, ':x', NULL)`);
    await call(db, `EXECUTE(${c})`);
    expect((await call(db, `VARIABLE_VALUE_CLOB(${c}, ':x', ?)`))[0]).toMatch(/^.6.$/);
  });

  test.each(['DESCRIBE_COLUMNS', 'DESCRIBE_COLUMNS2'])('%s needs neither values nor EXECUTE', async (routine) => {
    const c = await parsed(context.db, 'SELECT * FROM staff WHERE id = :id');
    expect(await call(context.db, `${routine}(${c}, ?, ?)`)).toMatchObject([
      3,
      [
        { col_name: 'ID', col_name_len: 2, col_type: 496, col_max_len: 4, col_null_ok: 0 },
        { col_name: 'NAME', col_type: 448, col_null_ok: 1 },
        { col_name: 'PAY', col_type: 484, col_precision: 7, col_scale: 2 },
      ],
    ]);
  });
});

import { beforeEach, expect, test } from 'vitest';
import { onEngines } from '../support/engines.js';
import { createTable, failure } from '../support/tables.js';
import { ALL_KINDS, call, card, columnView, onEnginesSteering, rowsOf, run } from './support.js';

const NUMBERS = [-5, 2, 2, 2, 2, 10, 10, 10, 30, null];
const WORDS = ['b', 'b', 'b', 'B', 'B', "it's", 'é', '', null, 'a"\\'];

onEnginesSteering(ALL_KINDS, 'RUNSTATS', (context) => {
  const distribution = (column) =>
    rowsOf(
      context.db,
      `SELECT TYPE, SEQNO, COLVALUE, VALCOUNT, DISTCOUNT FROM SYSSTAT.COLDIST
      WHERE TABSCHEMA = CURRENT SCHEMA AND TABNAME = 'T' AND COLNAME = '${column}' ORDER BY TYPE, SEQNO`,
    );

  beforeEach(() =>
    createTable(
      context.db,
      't',
      'n INTEGER, w TEXT',
      NUMBERS.map((n, i) => [n, WORDS[i]]),
    ),
  );

  test('WITH DISTRIBUTION fills SYSSTAT.COLDIST alike on every engine', async () => {
    const { db } = context;
    await run(db, 'RUNSTATS ON TABLE t');
    expect([await card(db, 'T'), await columnView(db, 'T', 'N'), await distribution('N')]).toEqual([10, [4, 1, 4], []]);
    await db.query("CALL SYSPROC.ADMIN_CMD('RUNSTATS ON TABLE t WITH DISTRIBUTION AND DETAILED INDEXES ALL')");
    expect(await distribution('W')).toEqual([
      ['F', 1, 'b', 3, null],
      ['F', 2, 'B', 2, null],
      ['Q', 1, '', 1, 1],
      ['Q', 2, 'B', 3, 2],
      ['Q', 3, 'a"\\', 4, 3],
      ['Q', 4, 'b', 7, 4],
      ['Q', 5, "it's", 8, 5],
      ['Q', 6, 'é', 9, 6],
    ]);
    await run(
      db,
      'runstats on table t on all columns with distribution on columns (n) default num_freqvalues 1 num_quantiles 3',
    );
    expect([await distribution('N'), await distribution('W')]).toEqual([
      [
        ['F', 1, '2', 4, null],
        ['Q', 1, '-5', 1, 1],
        ['Q', 2, '2', 5, 2],
        ['Q', 3, '30', 9, 4],
      ],
      [],
    ]);
    await call(db, "DELETE_TABLE_STATS(NULL, 'T')");
    expect(await distribution('N')).toEqual([]);
  });

  test('values of other types are written alike too', async () => {
    const { db } = context;
    await db.query(`DROP TABLE t; CREATE TABLE t (f DOUBLE PRECISION, d DATE);
      INSERT INTO t VALUES (10, '2030-01-31'), (2.5, '2029-12-01'), (1e-7, '2030-01-31')`);
    await run(db, 'RUNSTATS ON TABLE t WITH DISTRIBUTION');
    const values = async (column) => (await distribution(column)).map(([, , value]) => value);
    expect([await values('F'), await values('D')]).toEqual([
      ['1e-7', '2.5', '10'],
      ['2030-01-31', '2029-12-01', '2030-01-31'],
    ]);
    // On ClickHouse, the names of COLDIST's columns change case only where it is read.
    expect((await run(db, 'SELECT 1 AS Seqno FROM SYSSTAT.TABLES')).columns).toEqual([
      context.engine.kind === 'postgres' ? 'seqno' : 'Seqno',
    ]);
  });

  test('takes a list of columns and a sample, and refuses what it cannot do', async () => {
    const { db } = context;
    await run(db, 'RUNSTATS ON TABLE t ON COLUMNS (n) TABLESAMPLE BERNOULLI (50)');
    expect([await card(db, 'T'), (await columnView(db, 'T', 'W'))[0]]).toEqual([10, -1]);
    await call(db, "LOCK_TABLE_STATS(NULL, 'T')");
    for (const [command, message] of [
      ['RUNSTATS ON TABLE t', /locked/],
      ['RUNSTATS ON TABLE absent', /no table or view absent/],
      ['RUNSTATS ON TABLE t TABLESAMPLE SYSTEM (0)', /percentage/],
      ['RUNSTATS ON TABLE t; DROP TABLE t', /DROP/],
      ['REORG TABLE t', /REORG cannot be run here/],
    ]) {
      expect((await failure(db.query(`CALL SYSPROC.ADMIN_CMD('${command}')`))).message).toMatch(message);
    }
  });
});

onEngines(['duckdb', 'clickhouse'], 'without a planner to give statistics to', (context) => {
  test('what needs one is refused by name', async () => {
    const { db } = context;
    await createTable(db, 't', 'a INTEGER, b INTEGER', [[1, 2]]);
    await call(db, "CREATE_STAT_TABLE(NULL, 'SAVED')");
    for (const text of [
      "ADVISE_TABLE_STATS(NULL, 'T')",
      'ADVISE_SCHEMA_STATS(NULL)',
      "RESET_ADVICE(NULL, 'T')",
      "TRY_PENDING_STATS(NULL, 'T', 'T')",
      "COPY_TABLE_STATS(NULL, 'T', 'P1', 'P2')",
      "CREATE_EXTENDED_STATS(NULL, 'T', '(a, b)', ?)",
      "DROP_EXTENDED_STATS(NULL, 'T', '(a, b)')",
      "GATHER_TABLE_STATS(NULL, 'T', method_opt => 'FOR COLUMNS (a, b)')",
      "IMPORT_TABLE_STATS(NULL, 'T', stattab => 'SAVED', pad_pages => 1)",
      'GATHER_DATABASE_STATS(gather_sys => TRUE)',
    ]) {
      expect(await failure(call(db, text)), text).toMatchObject({
        code: 'NOT_SUPPORTED',
        message: expect.stringMatching(new RegExp(`^${text.split('(')[0]}: .*only PostgreSQL`)),
      });
    }
    expect(await card(db, 'T')).toBe(-1);
  });
});

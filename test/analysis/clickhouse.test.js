import { expect, test } from 'vitest';
import { onEngines } from '../support/engines.js';

onEngines(['clickhouse'], "ClickHouse's own types", (context) => {
  const rows = async (sql) => (await context.db.native(sql)).rows.map(Object.values);
  const types = async (table) => (await rows(`DESCRIBE ${table}`)).map(([name, type]) => `${name} ${type}`);

  test('are summarised, filled, split and compared, and stay as they are', async () => {
    const { db } = context;
    await db.native(`
      CREATE TABLE t (
        id UInt64, x Float32, n Nullable(UInt8), mood Enum8('sad' = 1, 'glad' = 2), at Nullable(DateTime), word String
      ) ENGINE = MergeTree ORDER BY id;
      INSERT INTO t VALUES
        (18446744073709551615, 1, 2, 'sad', 86400, 'a'), (1, nan, NULL, 'glad', NULL, 'b'), (2, 2, 5, 'sad', 86400, 'b')`);

    await db.summary1000({ intable: 't', outtable: 's', incolumn: 'x; mood' });
    expect(await rows('SELECT mostfrequentvalue, average, missing FROM s ORDER BY columnname')).toEqual([
      ['sad', null, 0],
      ['1', 1.5, 1],
    ]);
    expect((await db.imputeData({ intable: 't', outtable: 'filled' })).rows).toEqual([{ NUMCOLS: 3 }]);
    expect(await rows('SELECT x, n, toUInt32(at) FROM filled WHERE id = 1')).toEqual([[1.5, 4, 86400]]);
    await db.splitData({ intable: 't', id: 'id', traintable: 'a', testtable: 'b', stratify: 'mood', seed: 1 });
    expect([await types('filled'), await types('a')]).toEqual([await types('t'), await types('t')]);
    const keys = { intable: 't', id: 'id', target: 'mood', resulttable: 'a', resulttarget: 'mood' };
    expect((await db.acc(keys)).rows).toEqual([{ ACC: 1 }]);
  });
});

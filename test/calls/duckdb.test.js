import { DuckDBInstance } from '@duckdb/node-api';
import { expect, test } from 'vitest';
import { connect } from '../../dist/src/index.js';
import { loadDataset } from '../support/datasets.js';
import { failure, select } from '../support/tables.js';

const IRIS = { intable: 'iris', id: 'id', target: 'species' };

test("a caller's own connection is used and left open", async () => {
  const connection = await (await DuckDBInstance.create()).connect();
  const db = await connect(connection);
  await loadDataset(db, 'iris');
  await db.dectree({ ...IRIS, model: 'm', maxdepth: 2 });
  await db.close();
  expect((await connection.runAndReadAll('SELECT numnodes FROM m_model')).getRows()).toEqual([[3n]]);
  expect((await failure(db.query('SELECT 1'))).code).toBe('CONNECTION_CLOSED');
});

test('connections that race on a new database end with whole models and one refusal', async () => {
  const instance = await DuckDBInstance.create();
  const models = ['a', 'b', 'c', 'd', 'e', 'a'];
  const dbs = await Promise.all(models.map(async () => connect(await instance.connect())));
  await loadDataset(dbs[0], 'iris');
  const results = await Promise.allSettled(models.map((model, i) => dbs[i].dectree({ ...IRIS, model })));
  expect(results.flatMap(({ reason }) => reason?.code ?? [])).toEqual(['MODEL_EXISTS']);
  expect((await select(dbs[0], 'SELECT modelname FROM espalier_models ORDER BY 1')).join('')).toBe('abcde');
});

test('values differ when their bytes do, whatever the collation', async () => {
  const db = await connect();
  await db.query(`
    CREATE TABLE t (id INTEGER, x VARCHAR COLLATE NOCASE, y ENUM('yes', 'no'));
    INSERT INTO t VALUES (1, 'a long enough value', 'yes'), (2, 'A long enough value', 'no');
    CALL DECTREE('model=m, intable=t, id=id, target=y, minsplit=2');
    CALL PREDICT_DECTREE('model=m, intable=t, outtable=o')`);
  expect(await select(db, 'SELECT class, typeof(class) FROM o ORDER BY id')).toEqual([
    ['yes', "ENUM('yes', 'no')"],
    ['no', "ENUM('yes', 'no')"],
  ]);
  await db.close();
});

// A user's program, which ../install-check compiles against the installed types and runs.
import assert from 'node:assert/strict';
import { connect, type Database, EspalierError, type LoadedModel } from 'espalier';

let threadsStarted = 0;
process.on('worker', () => threadsStarted++);

const db: Database = await connect(':memory:', { threads: 2 });
await db.query(`CREATE TABLE points AS SELECT id, id % 1000 AS a, id % 7 AS b, id % 11 AS c, id % 13 AS d,
  CASE WHEN id % 1000 < 300 THEN 'low' ELSE 'high' END AS side FROM range(120000) AS t(id)`);
const points = { intable: 'points', id: 'id', target: 'side' };

await db.dectree({ ...points, model: 'tree', eval: 'gini' });
assert.ok(threadsStarted > 0, 'A table of this size is trained on worker threads.');
await db.predictDectree({ model: 'tree', intable: 'points', outtable: 'guesses' });
const right = await db.query('SELECT count(*) AS n FROM guesses JOIN points USING (id) WHERE class = side');
assert.deepEqual(right.rows, [{ n: 120000 }]);

await db.decboost({ ...points, model: 'boosted', numtrees: 20 });
const boosted: LoadedModel = await db.loadModel('boosted');
assert.deepEqual(
  [100, 900].map((a) => boosted.predict({ a, b: 3, c: 5, d: 6 })),
  ['low', 'high'],
);

await db.kmeans({ ...points, model: 'halves', k: 2, maxiter: 50 });
const halves: LoadedModel = await db.loadModel('halves');
assert.notEqual(halves.predict({ a: 100, b: 3, c: 5, d: 6 }), halves.predict({ a: 900, b: 3, c: 5, d: 6 }));

// @ts-expect-error The types know each key's choices.
await assert.rejects(db.dectree({ ...points, model: 'other', eval: 'chance' }), EspalierError);
assert.equal(EspalierError.name, 'EspalierError');
await db.close();

// A driver loads on demand, with the code that reads its URLs. These are refused before any connection is tried.
await assert.rejects(connect('postgres:///none?unknown=1'), /A connection setting is unknown/);
await assert.rejects(connect('clickhouse://127.0.0.1/none?unknown=1'), /takes no options but/);

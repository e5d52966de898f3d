import { expect, onTestFinished, test } from 'vitest';
import { connect } from '../../dist/src/index.js';

/** No other test asks for so many threads, so no pool of this size is waiting. */
const THREADS = 5;
const TREE = { model: 'm', intable: 't', id: 'id', target: 'y', replace: true };

async function setUp() {
  const db = await connect(':memory:', { threads: THREADS });
  const started = [];
  const note = (worker) => started.push(worker);
  process.on('worker', note);
  onTestFinished(async () => {
    process.off('worker', note);
    await db.close();
  });
  await db.query(
    'CREATE TABLE t AS SELECT id, id % 1000 AS a, id % 7 AS b, id % 1000 < 300 AS y FROM range(200000) AS r(id)',
  );
  return { db, started };
}

test('the next call takes over the threads of one that ended well, but not of one that was stopped at work', async () => {
  const { db, started } = await setUp();
  await db.dectree(TREE);
  expect((await db.dectree(TREE)).rows).toEqual([{ NUMNODES: 3 }]);
  expect(started).toHaveLength(THREADS);

  const stop = new AbortController();
  const onProgress = ({ phase }) => phase === 'binning' && queueMicrotask(() => stop.abort());
  await expect(db.dectree(TREE, { signal: stop.signal, onProgress })).rejects.toMatchObject({ code: 'CANCELLED' });
  expect((await db.dectree(TREE)).rows).toEqual([{ NUMNODES: 3 }]);
  expect(started).toHaveLength(2 * THREADS);
});

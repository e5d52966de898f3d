import { expect, test } from 'vitest';
import { onEngines } from '../support/engines.js';
import { failure, selectValue, tableNames } from '../support/tables.js';

// Enough cells for worker threads, and a target of noise, which keeps a tree growing.
const NOISE = `CREATE TABLE noise AS SELECT id, random() AS a, random() AS b, random() AS c, random() AS d,
  CAST(floor(random() * 4) AS INTEGER) AS y FROM generate_series(1, 100000) AS g(id)`;
const TREE = { model: 'm', intable: 'noise', id: 'id', target: 'y', minimprove: 0, minsplit: 2 };

const threadCount = () => process.report.getReport().workers.length;

onEngines(['duckdb', 'postgres'], 'a signal while a large tree grows', (context) => {
  test.each(['memory', 'pushdown'])('with execution=%s leaves no table and no thread', async (execution) => {
    const { db } = context;
    await db.query(NOISE);
    const [controller, phases, threadsBefore] = [new AbortController(), [], threadCount()];
    function onProgress({ phase, fraction }) {
      phases.push(phase);
      // The delay lets the next piece of work begin, so that it has to be interrupted.
      if (phase === 'growing' && fraction > 0) setTimeout(() => controller.abort(), 5);
    }
    const growing = db.dectree({ ...TREE, maxdepth: 60, execution }, { signal: controller.signal, onProgress });
    expect((await failure(growing)).code).toBe('CANCELLED');
    expect([phases.at(-1), await tableNames(db), threadCount()]).toEqual(['growing', ['noise'], threadsBefore]);

    await db.dectree({ ...TREE, maxdepth: 2, execution });
    expect(await selectValue(db, 'SELECT count(*) FROM m_nodes')).toBe(3);
  });
});

import { expect, test, vi } from 'vitest';
import { DuckDbEngine } from '../../dist/src/engines/duckdb/engine.js';
import { onEngines, onEveryEngine } from '../support/engines.js';
import { createTable, failure, select, tableNames } from '../support/tables.js';

const COLUMNS = 'id INTEGER, x FLOAT8, y FLOAT8, colour TEXT, size FLOAT8, class TEXT';
const draw = (id, stream) => (Math.sin(id * 12.9898 + stream * 78.233) * 43758.5453 + 43759) % 1;
const ROWS = Array.from({ length: 4000 }, (_, id) => [
  id,
  id % 9 === 0 ? null : draw(id, 1),
  draw(id, 2),
  id % 11 === 0 ? null : `c${Math.floor(draw(id, 3) * 12)}`,
  Math.floor(draw(id, 4) * 8) / 10,
  'abc'[Math.floor(draw(id, 5) * 3)],
]);
const FEW = ROWS.slice(0, 25);

async function trainOnNoise(db) {
  await createTable(db, 't', COLUMNS, ROWS);
  await createTable(db, 'few', COLUMNS, FEW);
  const keys = { id: 'id', target: 'class', incolumn: 'size:nom', maxdepth: 40, minsplit: 2, minimprove: 0 };
  const { rows } = await db.growDectree({ model: 'm', intable: 't', ...keys });
  expect(rows[0].NUMNODES).toBeGreaterThan(2500);
}

onEveryEngine('a large tree', (context) => {
  test('gives a few rows what it gives them among many', async () => {
    const { db } = context;
    await trainOnNoise(db);
    const scored = async (intable, keys) => {
      await db.predictDectree({ model: 'm', intable, outtable: 'o', replace: true, ...keys });
      return select(db, `SELECT * FROM ${keys.outtableprob ?? 'o'} WHERE id < ${FEW.length} ORDER BY 1, 2`);
    };
    const explained = await scored('t', { prob: true, explain: true });
    expect(await scored('few', { prob: true, explain: true })).toEqual(explained);
    expect(await scored('few', {})).toEqual(explained.map((row) => row.slice(0, 2)));
    const model = await db.loadModel('m');
    const expected = FEW.flatMap(([id, x, y, colour, size]) =>
      Object.entries(model.probabilities({ x, y, colour, size })).map((entry) => [id, ...entry]),
    );
    expect(await scored('few', { outtableprob: 'p' })).toEqual(expected);
  });
});

onEngines(['duckdb'], 'a large tree', (context) => {
  test('drops no row that changes while it is scored, and a view of it scores later rows', async () => {
    const { db } = context;
    await trainOnNoise(db);
    await db.predictDectree({ model: 'm', intable: 'few', outtable: 'v', view: true });
    const { createTableAs } = DuckDbEngine.prototype;
    vi.spyOn(DuckDbEngine.prototype, 'createTableAs').mockImplementationOnce(async function (...request) {
      await this.query('UPDATE few SET y = 1 - y');
      return createTableAs.apply(this, request);
    });
    expect((await failure(db.predictDectree({ model: 'm', intable: 'few', outtable: 'o' }))).code).toBe(
      'TABLE_CHANGED',
    );
    expect(await tableNames(db)).not.toContain('o');
    await db.query('INSERT INTO few SELECT * FROM t WHERE id >= 3900');
    expect(await select(db, 'SELECT count(class) FROM v')).toEqual([[125]]);
  });

  test('is refused as SQL by its number of nodes, before they are read', async () => {
    const { db } = context;
    await trainOnNoise(db);
    // Reading these would show them to be damaged.
    await db.query('INSERT INTO m_NODES (nodeid) SELECT 1 FROM range(200000)');
    expect((await failure(db.exportSql({ model: 'm' }))).code).toBe('LIMIT_EXCEEDED');
  });
});

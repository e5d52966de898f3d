// Columns that outgrow the narrow arrays in which most are kept.
import { expect, test } from 'vitest';
import { onEveryEngine } from '../support/engines.js';
import { readNodes } from './stored-tree.js';

onEveryEngine('wide storage', (context) => {
  async function grow(count, columns, keys) {
    await context.db.query(`CREATE TABLE t AS SELECT id, ${columns} FROM generate_series(1, ${count}) AS ids(id)`);
    await context.db.dectree({ model: 'm', intable: 't', id: 'id', target: 'y', execution: 'memory', ...keys });
    return readNodes(context.db, 'm');
  }

  test('a column that outgrows single precision in its last rows keeps every value', async () => {
    // Single precision would round 2^24 + 1 down to 2^24.
    const nodes = await grow(
      70_000,
      `CASE WHEN id > 69990 THEN 16777217 WHEN id > 1000 THEN 16777216 ELSE id END AS x,
       CASE WHEN id > 69990 THEN 'late' WHEN id > 100 THEN 'usual' ELSE 'early' END AS y`,
    );
    expect(nodes.filter(({ leaf }) => leaf)).toMatchObject([
      { value: 100.5, prediction: 'early', size: 100 },
      { value: 16777216.5, prediction: 'usual', size: 69_890 },
      { value: 16777216.5, prediction: 'late', size: 10 },
    ]);
  });

  // With 65,536 values, the code for a missing one is the first that 16 bits cannot hold.
  test.for([65_535, 65_536, 65_600])('a nominal input with %d values keeps them apart', async (count) => {
    const nodes = await grow(
      count + 150,
      `CASE WHEN id <= ${count} THEN id WHEN id <= ${count + 100} THEN ${count} END AS x,
       CASE WHEN id < ${count} THEN 'no' ELSE 'yes' END AS y`,
      { incolumn: 'x:nom' },
    );
    expect(nodes).toMatchObject([
      { defaultChild: '2' },
      { value: String(count), prediction: 'yes', size: 151, impurity: 0 },
      { prediction: 'no', size: count - 1, impurity: 0 },
    ]);
  });
});

import { expect, onTestFinished, test } from 'vitest';
import { connect } from '../../dist/src/index.js';
import { onEngines, onEveryEngine } from '../support/engines.js';
import { createTable, failure, numbered, select } from '../support/tables.js';
import { createFresh, createRows, ENSEMBLES, predicted, TRAINING_KEYS } from './scored-rows.js';

const linesOf = async (db, keys) => (await db.printModel({ model: 'm', ...keys })).rows.map(({ LINE }) => LINE);

onEveryEngine('the JSON of an ensemble', (context) => {
  test.for([ENSEMBLES[1], ENSEMBLES[5]])('carries %s to DuckDB and back', async ([, method, keys]) => {
    const { db } = context;
    await createRows(db);
    await db[method](keys);
    const expected = await predicted(db, { prob: true });
    const other = await connect();
    onTestFinished(() => other.close());
    await createFresh(other);
    await other.importModel({ json: (await db.exportModel({ model: 'm' })).rows[0].JSON });
    expect(await predicted(other, { prob: true })).toEqual(expected);
    await db.importModel({ model: 'back', json: (await other.exportModel({ model: 'm' })).rows[0].JSON });
    expect(await predicted(db, { model: 'back', prob: true })).toEqual(expected);
    expect(await linesOf(db, { model: 'back', format: 'json' })).toEqual(await linesOf(db, { format: 'json' }));
  });
});

onEngines(['duckdb'], 'PRINT_MODEL of an ensemble', (context) => {
  /** One full step from the mean, 15, to 10 and 20. */
  async function trainSteps(db) {
    const rows = numbered([1, 2, 3, 4].map((x) => [x, 7, x < 3 ? 10 : 20]));
    await createTable(db, 't', 'id INTEGER, x INTEGER, same INTEGER, y FLOAT8', rows);
    const exactly = { numtrees: 1, learnrate: 1, l2: 0, minleaf: 1, rowfraction: 1, colfraction: 1, randomness: 0 };
    await db.regboost({ model: 'm', intable: 't', id: 'id', target: 'y', maxdepth: 2, ...exactly });
  }

  test('shows a summary, one tree or the history', async () => {
    const { db } = context;
    await trainSteps(db);
    expect((await linesOf(db)).slice(0, 4)).toEqual([
      'Boosted Regression Trees for y',
      '1 tree of up to 2 levels, with 3 nodes',
      'Importance, as the share of the gain of all splits:',
      `  x 100.0% ${'#'.repeat(30)}`,
    ]);
    expect(await linesOf(db, { tree: 1 })).toEqual([
      'y: +0 (n=4)',
      expect.stringMatching(/^\|-- \(?x <= 2.5.*: -5 \(n=2\)$/),
      expect.stringMatching(/^`-- \(?x > 2.5.*: \+5 \(n=2\)$/),
    ]);
    expect(await linesOf(db, { tree: 1, format: 'dot' })).toContain('  n3 [label="+5 (n=2)"];');
    const { root } = JSON.parse((await linesOf(db, { tree: 1, format: 'json' })).join('\n'));
    expect(root.children).toMatchObject([
      { id: 2, value: -5 },
      { id: 3, value: 5 },
    ]);
    expect((await db.printModel({ model: 'm', mode: 'history' })).rows).toMatchObject([{ ROUND: 1, VALIDLOSS: null }]);
  });

  test("a tree's rules, read as SQL, give each row what the tree predicts", async () => {
    const { db } = context;
    await createRows(db);
    await db.regforest({ ...TRAINING_KEYS, target: 'amount', numtrees: 1 });
    const rules = (await linesOf(db, { tree: 1, format: 'rules' })).map((rule) =>
      /^IF (.*) THEN amount: (\S+)/.exec(rule),
    );
    const picks = rules.map(([, condition, value]) => `SELECT id, ${value}::DOUBLE FROM fresh WHERE ${condition}`);
    const expected = (await predicted(db)).map(([id, value]) => [id, expect.closeTo(value, 4)]);
    expect(await select(db, `${picks.join(' UNION ALL ')} ORDER BY 1`)).toEqual(expected);
  });

  test('refuses what the model has not', async () => {
    const { db } = context;
    await trainSteps(db);
    await db.kmeans({ model: 'clusters', intable: 't', id: 'id', k: 2 });
    for (const [keys, words] of [
      [{ format: 'rules' }, 'Show one of its trees, as with tree=1'],
      [{ format: 'svg', tree: 1 }, 'has text, rules, dot and json'],
      [{ tree: 2 }, 'The model has 1 tree'],
      [{ tree: 1, mode: 'history' }, 'Keep one'],
      [{ mode: 'centers' }, 'which has mode=history'],
      [{ model: 'clusters', mode: 'history' }, 'which has mode=clusters, centers or statistics'],
      [{ model: 'clusters', tree: 1 }, 'has no trees'],
    ]) {
      expect((await failure(linesOf(db, keys))).message).toContain(words);
    }
  });
});

// Kinds of fault that users have reported against other tree tools.
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { connect } from '../../dist/src/index.js';
import { onEveryEngine } from '../support/engines.js';
import { createTable, failure, numbered, select, selectValue } from '../support/tables.js';
import { readNodes, readPredictions } from './stored-tree.js';

// Most cases need two target values, a below b: labels for DECTREE, numbers for REGTREE.
const DECTREE = { name: 'DECTREE', suffix: 'Dectree', type: 'TEXT', a: 'a', b: 'b', minimprove: 0 };
const REGTREE = { name: 'REGTREE', suffix: 'Regtree', type: 'FLOAT8', a: 0, b: 1, minimprove: 0.00001 };

const NEIGHBOURS = [
  // The midpoint rounds up to the greater value here, and down to the lesser in the next pair.
  [1.0000000000000002, 1.0000000000000004],
  [1, 1.0000000000000002],
  [0, 5e-324],
];

const AWKWARD_TEXTS = ["x'); DROP TABLE t; --", 'a\\b', '<b>', '$1', '?', '\u{1f333}', '"', '', 'NULL', 'two\nlines'];

/** Calls on model m, by default with table t. */
function callsOf(kind, context) {
  const { suffix, minimprove } = kind;
  const defaults = { model: 'm', intable: 't', id: 'id', target: 'y', minsplit: 2, minimprove, replace: true };
  return {
    fill: (inputs, rows, table = 't') =>
      createTable(context.db, table, `id INTEGER, ${inputs}, y ${kind.type}`, numbered(rows)),
    train: (keys) => context.db[suffix.toLowerCase()]({ ...defaults, ...keys }),
    nodes: () => readNodes(context.db, 'm'),
    async score(intable = 't') {
      await context.db[`predict${suffix}`]({ model: 'm', intable, outtable: 'scored', replace: true });
      return readPredictions(context.db, 'scored');
    },
  };
}

const zip = (...columns) => columns[0].map((_, index) => columns.map((column) => column[index]));

onEveryEngine('hard cases', (context) => {
  describe.each([DECTREE, REGTREE])('$name', (kind) => {
    const { a, b } = kind;
    const { fill, train, nodes, score } = callsOf(kind, context);
    const leftChild = async () => (await nodes())[1];

    test('a tiny gap is split', async () => {
      await fill('x FLOAT8', zip([0, 1e-9], [a, b]));
      expect((await train()).rows).toEqual([{ NUMNODES: 3 }]);
      expect(await leftChild()).toMatchObject({ operator: 'lessOrEqual', value: 5e-10 });
      expect(await score()).toEqual([a, b]);
    });

    test.each(NEIGHBOURS)('the neighbouring doubles %d and %d go to different sides', async (low, high) => {
      await fill('x FLOAT8', zip([low, high], [a, b]));
      await train();
      expect((await nodes()).slice(1)).toMatchObject([
        { value: low, size: 1 },
        { value: low, size: 1 },
      ]);
      expect(await score()).toEqual([a, b]);
      const model = await context.db.loadModel('m');
      expect([model.predict({ x: low }), model.predict({ x: high })]).toEqual([a, b]);
    });

    test.each([1, 0.01])('a row of weight 0 does not move the threshold (others weigh %d)', async (weight) => {
      await fill('x FLOAT8', zip([1, 2, 9], [a, b, b]));
      await createTable(context.db, 'w', 'id INTEGER, weight FLOAT8', numbered([[weight], [0], [weight]]));
      await train({ weights: 'w' });
      expect(await leftChild()).toMatchObject({ value: 5, size: expect.closeTo(weight, 12) });
      expect(await score()).toEqual([a, a, b]);
    });

    test.each([
      ['one target value', zip([1, 2, 3], ['p', 'q', 'r'], [b, b, b]), b],
      ['one row', [[1, 'p', b]], b],
      ['constant inputs', zip([4, 4], ['p', 'p'], [b, a]), kind === DECTREE ? a : 0.5],
    ])('%s: one leaf and a notice', async (_, rows, prediction) => {
      await fill('x FLOAT8, word TEXT', rows);
      const result = await train();
      expect(result.rows).toEqual([{ NUMNODES: 1 }]);
      expect(result.notices).toContainEqual(expect.stringContaining('single leaf'));
      expect(await nodes()).toMatchObject([{ id: '1', operator: 'true', leaf: true, size: rows.length }]);
      expect(await score()).toEqual(rows.map(() => prediction));
    });

    test('an empty table is an error and leaves no model', async () => {
      await fill('x FLOAT8', []);
      expect(await failure(train())).toMatchObject({
        code: expect.any(String),
        sqlstate: expect.stringMatching(/^\w{5}$/),
      });
      const tables = "SELECT count(*) FROM information_schema.tables WHERE lower(table_name) IN ('m_model', 'm_nodes')";
      expect(await selectValue(context.db, tables)).toBe(0);
    });

    test('of two equally good inputs the first in the table wins, in any row order', async () => {
      const rows = numbered(zip([1, 2, 3, 4], [40, 30, 20, 10], [a, a, b, b]));
      for (const order of [
        [0, 1, 2, 3],
        [3, 2, 1, 0],
        [2, 0, 3, 1],
      ]) {
        const shuffled = order.map((index) => rows[index]);
        await createTable(context.db, 't', `id INTEGER, z FLOAT8, x FLOAT8, y ${kind.type}`, shuffled);
        await train({ incolumn: 'x; z' });
        expect(await leftChild()).toMatchObject({ column: 'z', value: 2.5, leaf: true });
        expect(await score()).toEqual([a, a, b, b]);
      }
    });

    test('unseen values go right, and missing ones to the heavier child', async () => {
      await fill('colour TEXT', zip(['red', 'red', 'red', 'blue'], [a, a, a, b]));
      await train();
      expect(await leftChild()).toMatchObject({ operator: 'equal', value: 'blue' });
      await createTable(context.db, 'fresh', 'id INTEGER, colour TEXT', numbered([['red'], ['green'], [null]]));
      expect(await score('fresh')).toEqual([a, a, a]);
      const model = await context.db.loadModel('m');
      expect(['red', 'green', null, 'blue'].map((colour) => model.predict({ colour }))).toEqual([a, a, a, b]);
    });

    test('a chain of 62 levels has exact node ids, scores and prunes', async () => {
      // With alternating targets the best cut takes off one row, and the lowest threshold wins the tie.
      const rows = Array.from({ length: 62 }, (_, index) => [index + 1, index % 2 === 0 ? a : b]);
      const targets = rows.map(([, y]) => y);
      const rightmost = (level) => 2n ** BigInt(level) - 1n;
      const ids = rows
        .flatMap(([level]) => [rightmost(level) - 1n, rightmost(level)])
        .slice(1)
        .map(String);
      const storedIds = async () => (await nodes()).map(({ id }) => id);
      const pruneOn = async (valtable) => (await context.db[`prune${kind.suffix}`]({ model: 'm', valtable })).rows;

      await fill('x FLOAT8', rows);
      await train({ maxdepth: 62 });
      expect(await storedIds()).toEqual(ids);
      expect(await select(context.db, 'SELECT depth, numleaves, numnodes FROM m_model')).toEqual([[62, 62, 123]]);
      expect(await selectValue(context.db, `SELECT parent FROM m_nodes WHERE nodeid = ${rightmost(62)}`)).toBe(
        String(rightmost(61)),
      );
      expect(await score()).toEqual(targets);
      expect(await pruneOn('t')).toEqual([{ NUMNODES: 123 }]);

      // No validation row reaches the last split. DECTREE loses the one above too: its majority is right for row 60.
      await fill('x FLOAT8', rows.slice(0, 60), 'v');
      const remaining = kind === DECTREE ? 119 : 121;
      expect(await pruneOn('v')).toEqual([{ NUMNODES: remaining }]);
      expect(await storedIds()).toEqual(ids.slice(0, remaining));
      expect(await score('v')).toEqual(targets.slice(0, 60));
    });

    test('non-finite inputs are missing and counted', async () => {
      await fill('x FLOAT8', zip([1, 2, Infinity, Number.NaN, null], [a, a, b, b, b]));
      await train({ statistics: 'columns' });
      expect(await nodes()).toMatchObject([{ defaultChild: '3' }, { value: Number.MAX_VALUE, size: 2 }, { size: 3 }]);
      const counts = `SELECT validfreq, missingfreq + COALESCE(invalidfreq, 0) AS absent, minimum, maximum
                      FROM m_column_statistics WHERE nodeid = 1 AND columnname = 'x'`;
      expect((await select(context.db, counts))[0].map(Number)).toEqual([2, 3, 1, 2]);
      expect(await score()).toEqual([a, a, b, b, b]);
      await createTable(context.db, 'fresh', 'id INTEGER, x FLOAT8', numbered([[-Infinity], [Number.MAX_VALUE]]));
      expect(await score('fresh')).toEqual([b, a]);
    });

    test('non-finite inputs follow the missing values left, although they compare as large', async () => {
      await fill('x FLOAT8', zip([1, 2, Infinity, Number.NaN, null], [a, b, a, a, a]));
      await train();
      expect(await nodes()).toMatchObject([{ defaultChild: '2' }, { value: 1.5, size: 4 }, { size: 1 }]);
      expect(await score()).toEqual([a, b, a, a, a]);
    });

    test('ids beyond 2^53 stay distinct, take their own weights and join back', async () => {
      const ids = ['9007199254740992', '9007199254740993'];
      await createTable(context.db, 't', `id BIGINT, x FLOAT8, y ${kind.type}`, zip(ids, [1, 2], [a, b]));
      await createTable(context.db, 'w', 'id BIGINT, weight FLOAT8', [[ids[1], 3]]);
      await train({ weights: 'w' });
      expect((await nodes()).map(({ size }) => size)).toEqual([4, 1, 3]);
      await score();
      const joined = await select(context.db, 'SELECT s.id, s.class FROM scored s JOIN t ON t.id = s.id ORDER BY t.x');
      expect(joined).toEqual(zip(ids, [a, b]));
    });

    test('awkward names train and score, and keep their spelling', async () => {
      const { db } = context;
      const table = '"My Schema"."08-Sales.v2"';
      const targets = [a, a, a, a, b, b, b];
      // Each input marks one row of b, so the tree needs all three.
      const rows = zip([0, 0, 0, 0, 1, 0, 0], [0, 0, 0, 0, 0, 1, 0], [...'ppppppq'], targets);
      await db.query('CREATE SCHEMA "My Schema"');
      await createTable(
        db,
        table,
        `"Id" INTEGER, "at" FLOAT8, "a,b" FLOAT8, "it's" TEXT, "Class" ${kind.type}`,
        numbered(rows),
      );
      await db.query(`CALL IDAX.${kind.name}('model=m, intable=${table}, id="Id", target="Class", minsplit=2,
        minimprove=${kind.minimprove}, incolumn="at":cont; "a,b":cont; "it''s":nom')`);
      expect((await nodes()).map(({ column }) => column)).toEqual([null, 'at', 'at', 'a,b', 'a,b', "it's", "it's"]);
      expect(await selectValue(db, "SELECT columnname FROM m_columns WHERE usagetype = 'predicted'")).toBe('Class');

      const outtable = '"My Schema"."Scored, at last"';
      await db.query(`CALL IDAX.PREDICT_${kind.name}('model=m, intable=${table}, outtable=${outtable}')`);
      expect(await readPredictions(db, outtable)).toEqual(targets);
    });

    test('text that looks like SQL or markup stays text', async () => {
      const targets = kind === DECTREE ? AWKWARD_TEXTS : AWKWARD_TEXTS.map((_, index) => index);
      await fill('word TEXT', zip(AWKWARD_TEXTS, targets));
      await train({ maxdepth: 62 });
      const tested = (await nodes()).filter(({ operator }) => operator === 'equal').map(({ value }) => value);
      expect(tested).toHaveLength(AWKWARD_TEXTS.length - 1);
      expect(AWKWARD_TEXTS).toEqual(expect.arrayContaining(tested));
      expect(await score()).toEqual(targets);
      const model = await context.db.loadModel('m');
      expect(AWKWARD_TEXTS.map((word) => model.predict({ word }))).toEqual(targets);
      expect(await selectValue(context.db, 'SELECT count(*) FROM t')).toBe(AWKWARD_TEXTS.length);
    });

    test('a lower-case call is found after blank lines and comments, and not inside a string', async () => {
      await fill('x FLOAT8', zip([1, 2], [a, b]));
      const call = `call ${kind.name.toLowerCase()}('model=m, intable=t, id=id, target=y, minsplit=2')`;
      const { rows } = await context.db.query(`\n\n  -- it's a comment; CALL nothing()\n/* and; another */\n${call};`);
      expect(rows).toEqual([{ NUMNODES: 3 }]);
      expect(await selectValue(context.db, `SELECT 'CALL ${kind.name}(1);'`)).toBe(`CALL ${kind.name}(1);`);
    });
  });

  test('REGTREE: a large offset costs no precision', async () => {
    const { fill, train, nodes, score } = callsOf(REGTREE, context);
    const targets = [1e9, 1e9, 1e9 + 1, 1e9 + 1];
    await fill('x FLOAT8', zip([1, 2, 3, 4], targets));
    await train();
    expect(await nodes()).toMatchObject([
      { impurity: expect.closeTo(0.25, 10) },
      { value: 2.5, impurity: 0 },
      { impurity: 0 },
    ]);
    expect(await score()).toEqual(targets);
  });

  test('REGTREE: rows with a non-finite target are skipped and counted', async () => {
    const { fill, train, nodes, score } = callsOf(REGTREE, context);
    await fill('x FLOAT8', zip([1, 2, 3, 4, 5], [10, 20, Infinity, Number.NaN, null]));
    expect((await train()).notices).toContainEqual(expect.stringMatching(/\b3\b/));
    expect((await nodes())[0]).toMatchObject({ size: 2, impurity: expect.closeTo(25, 9) });
    expect(await score()).toEqual([10, 20, 20, 20, 20]);
  });
});

describe('hard cases on DuckDB alone', () => {
  test.each([DECTREE, REGTREE])('$name: neighbouring doubles stay apart after reopening the file', async (kind) => {
    const folder = await mkdtemp(join(tmpdir(), 'espalier-'));
    const file = join(folder, 'models.duckdb');
    const context = { db: await connect(file) };
    onTestFinished(async () => {
      await context.db.close();
      await rm(folder, { recursive: true });
    });
    const { fill, train, score } = callsOf(kind, context);
    await fill('x FLOAT8', zip(NEIGHBOURS[0], [kind.a, kind.b]));
    await train();
    await context.db.close();
    context.db = await connect(file);
    expect(await score()).toEqual([kind.a, kind.b]);
  });

  test("the engine's own CALL reaches the engine", async () => {
    const db = await connect(':memory:');
    onTestFinished(() => db.close());
    expect((await db.query('CALL pragma_version()')).rows).toMatchObject([
      { library_version: expect.stringMatching(/^v\d/) },
    ]);
  });
});

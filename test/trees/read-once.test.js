import { afterEach, expect, test, vi } from 'vitest';
import { ClickHouseEngine } from '../../dist/src/engines/clickhouse/engine.js';
import { DuckDbEngine } from '../../dist/src/engines/duckdb/engine.js';
import { PostgresEngine } from '../../dist/src/engines/postgres/engine.js';
import { onEveryEngine } from '../support/engines.js';
import { select } from '../support/tables.js';
import { largeProblem } from './problems.js';
import { expectSameNodes, readNodes } from './stored-tree.js';
import { isRegression, trainProblem } from './train-problem.js';

const ENGINE_CLASSES = { duckdb: DuckDbEngine, postgres: PostgresEngine, clickhouse: ClickHouseEngine };

const signal = (row, random) => Math.sin(6 * row.uniform) + (row.gappy ?? 0) / 700 + random();
const problemOf = (settings, target, weighted) =>
  largeProblem({ seed: 23, size: 240, names: ['uniform', 'gappy', 'word'], settings, target, weighted });
const withKeys = (problem, keys) => ({ ...problem, settings: { ...problem.settings, ...keys } });

// One class has a single row, so one fold is grown without it. Many held-out words are new to their fold's tree too.
const classes = problemOf({ eval: 'gini', qmeasure: 'wAcc' }, (row, random) => Math.round(signal(row, random)), false);
classes.rows[0].y = 9;
const numbers = problemOf({ eval: 'variance', nomsplit: 'subset' }, signal, true);

afterEach(() => vi.restoreAllMocks());

onEveryEngine('cross-validation in memory', (context) => {
  test('ten folds read the table once, and query it no more than a plain call does', async () => {
    const { prototype } = ENGINE_CLASSES[context.engine.kind];
    const spies = { scans: vi.spyOn(prototype, 'scan'), queries: vi.spyOn(prototype, 'query') };
    const readsOf = async (keys) => {
      vi.clearAllMocks();
      await context.db.dectree({ intable: 't', id: 'id', target: 'y', execution: 'memory', ...keys });
      const ofTable = ({ mock }) => mock.calls.filter(([sql]) => /\bAS t\b/.test(sql)).length;
      return { scans: ofTable(spies.scans), queries: ofTable(spies.queries) };
    };
    await trainProblem(context.db, withKeys(classes, { folds: 2 }));

    // Without statistics, the queries do not depend on the shape of the tree.
    const plain = await readsOf({ model: 'plain', statistics: 'none' });
    // The second fetches the sample for DRIFT's profile.
    expect(plain.scans).toBe(2);
    expect(plain.queries).toBeGreaterThan(0);
    expect(await readsOf({ model: 'folded', statistics: 'none', folds: 10 })).toEqual(plain);
  });

  test.for([classes, numbers])('the tree and its path are those that the engine works out (%#)', async (problem) => {
    const trained = async (execution) => {
      await trainProblem(context.db, withKeys(problem, { folds: 3, maxdepth: 4, execution }));
      return [await readNodes(context.db, 'm'), await select(context.db, 'SELECT * FROM m_cv ORDER BY penalty')];
    };
    const [[nodes, path], [engineNodes, enginePath]] = [await trained('memory'), await trained('pushdown')];
    expect(path.length).toBeGreaterThan(2);
    expect(path).toEqual(enginePath.map((row) => row.map((figure) => expect.closeTo(figure, 10))));
    const regression = isRegression(problem);
    const numeric = (listed) => listed.map((node) => ({ ...node, prediction: Number(node.prediction) }));
    expectSameNodes(numeric(nodes), numeric(engineNodes), { regression });
  });
});

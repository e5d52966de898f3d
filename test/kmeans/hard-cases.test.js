import { describe, expect, test } from 'vitest';
import { onEveryEngine } from '../support/engines.js';
import { createTable, select } from '../support/tables.js';
import { createNumbered, EXECUTIONS, near, readClusters, readMemberships } from './clusters.js';

const single = (values) => values.map((value) => [value]);
const byCentre = (clusters) => clusters.toSorted((a, b) => a.centre[0] - b.centre[0]);
const cluster = (centre, size, withinss) => ({ centre: [centre], size, withinss });

onEveryEngine('hard cases of k-means', (context) => {
  describe.each(EXECUTIONS)('%s', (execution) => {
    const train = (keys) => context.db.kmeans({ model: 'm', intable: 't', id: 'id', execution, ...keys });

    /** Clusters one column, from `start` if given. */
    async function clusterValues(values, { start, ...keys }) {
      await createNumbered(context.db, 't', 'x FLOAT8', single(values));
      if (start) await createNumbered(context.db, 'starts', 'x FLOAT8', single(start));
      const { notices } = await train(start ? { ...keys, inittable: 'starts' } : keys);
      return { notices, clusters: await readClusters(context.db, ['x']) };
    }

    test('fewer distinct rows than k', async () => {
      const { clusters, notices } = await clusterValues([1, 1, 1, 5, 5], { k: 3 });
      expect(byCentre(clusters)).toEqual([cluster(1, 3, 0), cluster(5, 2, 0)]);
      expect(notices).toEqual(['Found 2 clusters and not k=3: the table has no more distinct rows.']);
    });

    test('a mean that rounds off its equal rows does not make them a new point', async () => {
      const { clusters, notices } = await clusterValues([-1, 0.1, 0.1, 0.1], { start: [-2, 1, 90] });
      expect(clusters).toEqual(near([cluster(-1, 1, 0), cluster(0.1, 3, 0)]));
      expect(notices).toEqual([expect.stringContaining('no more distinct rows')]);
    });

    test('far from the origin', async () => {
      const { clusters } = await clusterValues([1e12, 1e12 + 1, 1e12 + 10, 1e12 + 11], { k: 2 });
      expect(byCentre(clusters)).toEqual([cluster(1e12 + 0.5, 2, 0.5), cluster(1e12 + 10.5, 2, 0.5)]);
    });

    test('an outlier that passes through a cluster, and differences whose squares underflow', async () => {
      const { clusters } = await clusterValues([1e-200, 1e-250, 0.3, 0.5, -1e30, -3e30], {
        start: [1e-200, 0.4, -2.5e30],
      });
      expect(clusters).toEqual(near([cluster(-1e30, 1, 0), cluster(0.2, 4, 0.18), cluster(-3e30, 1, 0)]));
    });

    test('values that are not finite are missing', async () => {
      const { clusters, notices } = await clusterValues([1, 2, Infinity, NaN, null], { k: 1, outtable: 'o' });
      expect(clusters).toEqual([cluster(1.5, 2, 0.5)]);
      expect(notices).toEqual(['Skipped 3 rows of t with a missing x.']);
      expect(await readMemberships(context.db, 'o')).toEqual([[1, 0.5], [1, 0.5], ...Array(3).fill([null, null])]);
    });

    test('one row, whose deviation is 0', async () => {
      const { clusters } = await clusterValues([7], { transform: 'S' });
      expect(clusters).toEqual([cluster(7, 1, 0)]);
    });

    test('emptied clusters restart at the farthest rows, and of tied ones at the lowest id', async () => {
      // 0.7 and 0.1 are equally far from 0.4, though not in doubles.
      const { clusters } = await clusterValues([0.4, 0.7, 0.7, 0.1, 0.45], { start: [0.4, 50, 60] });
      expect(clusters).toEqual(near([cluster(0.425, 2, 0.00125), cluster(0.7, 2, 0), cluster(0.1, 1, 0)]));
    });

    test('wide ids, awkward names and text that stays text', async () => {
      const { db } = context;
      const labels = ["x'); DROP TABLE t; --", 'a\\b $1 ? 🌳'];
      const ids = ['9007199254740992', '9007199254740993'];
      await db.query('CREATE SCHEMA "My Schema"');
      const intable = '"My Schema"."08-Sales.v2"';
      const rows = ids.map((id, index) => [id, index, labels[index], index, 1]);
      await createTable(db, intable, `"Id" BIGINT, "a,b" INTEGER, "it's" TEXT, distance INTEGER, grp INTEGER`, rows);
      await train({ intable, k: 2, outtable: 'o', idbased: true, statistics: 'all' });
      const centres = byCentre(await readClusters(db, ['a,b', "it's"])).map(({ centre }) => centre);
      expect(centres).toEqual(labels.map((label, index) => [index, label]));
      const joined = await select(db, `SELECT o.id, o.distance FROM o JOIN ${intable} s ON s."Id" = o.id ORDER BY 1`);
      expect(joined).toEqual(ids.map((id) => [id, 0]));
    });

    test('nominal inputs of any type, whose tied modes go to the lowest value', async () => {
      const { db } = context;
      const rows = [
        [10, 10.5, 0.1, true, '2024-02-01', '1970-01-02'],
        [9, 9, 2, false, '2024-01-31', '1970-01-04'],
      ];
      await createNumbered(db, 't', 'n INTEGER, f FLOAT8, r REAL, b BOOLEAN, d DATE, since DATE', rows);
      await train({ k: 1, incolumn: 'n|f|r:nom; since:cont', transform: 'N', outtable: 'o' });
      const centre = ['9', '9', '0.1', 'false', '2024-01-31', 2 * 86_400];
      expect(await readClusters(db, ['n', 'f', 'r', 'b', 'd', 'since'])).toEqual([{ centre, size: 2, withinss: 5.5 }]);
      expect(await readMemberships(db, 'o')).toEqual(near([4.25, 1.25].map((gap) => [1, Math.sqrt(gap)])));
    });
  });
});

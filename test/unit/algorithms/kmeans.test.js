import { describe, expect, test } from 'vitest';
import { lloyd } from '../../../src/algorithms/kmeans/lloyd.js';
import { ShardedRows } from '../../../src/algorithms/kmeans/memory/shards.js';
import { MemorySource } from '../../../src/algorithms/kmeans/memory/source.js';
import { seedCentres } from '../../../src/algorithms/kmeans/seeding.js';
import { seededRandom } from '../../trees/problems.js';
import { runnerOf } from './support.js';

const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);
const metricOf = (distance, [point]) => ({
  distance,
  axes: point.map(() => ({ nominal: false, weight: 1, origin: 0, scale: 1 })),
});

function cluster(points, start, { distance = 'euclidean', maxRounds = 100, threads = 1 } = {}) {
  const metric = metricOf(distance, points);
  const columns = points[0].map((_, input) => Float64Array.from(points, (point) => point[input]));
  const extents = columns.map((values) => ({ min: Math.min(...values), max: Math.max(...values) }));
  const ranges = extents.map(({ min, max }) => max - min);
  const rows = new ShardedRows(metric, extents, points.length, start.length, threads);
  for (const [axis, values] of columns.entries()) rows.put(axis, values, 0);
  const farthestById = () => expect.unreachable('no two rows are equally far');
  const source = new MemorySource({ rows, nominal: [], farthestById }, runnerOf(threads));
  return lloyd(source, start, { metric, ranges, maxRounds }, () => {});
}

const TEXTBOOK = {
  euclidean: { gap: (a, b) => Math.hypot(...a.map((x, i) => x - b[i])), middle: (xs) => sum(xs) / xs.length },
  manhattan: {
    gap: (a, b) => sum(a.map((x, i) => Math.abs(x - b[i]))),
    middle(xs) {
      const sorted = xs.toSorted((a, b) => a - b);
      return (sorted[(xs.length - 1) >> 1] + sorted[xs.length >> 1]) / 2;
    },
  },
};

/** Measures every row against every centre in every round. */
function textbookLloyd(points, centres, rounds, { gap, middle }) {
  const nearest = points.map((point) =>
    centres.reduce((best, centre) => (gap(point, centre) < gap(point, best) ? centre : best)),
  );
  const groups = centres.map((centre) => points.filter((_, row) => nearest[row] === centre));
  if (rounds > 0) {
    const next = groups.map((group) => group[0].map((_, input) => middle(group.map((point) => point[input]))));
    return textbookLloyd(points, next, rounds - 1, { gap, middle });
  }
  return groups.map((group, at) => ({
    centre: centres[at].map((x) => expect.closeTo(x, 9)),
    size: group.length,
    withinss: expect.closeTo(sum(group.map((point) => gap(point, centres[at]) ** 2)), 9),
  }));
}

describe("Lloyd's algorithm", () => {
  const random = seededRandom(12_345);
  const points = Array.from({ length: 300 }, () => [random(), 3 * random(), random() ** 2]);
  const start = points.slice(0, 5);

  test.for([
    ['euclidean', 1],
    ['euclidean', 3],
    ['manhattan', 2],
  ])('follows the textbook under %s distance on %i threads', async ([distance, threads]) => {
    const early = await cluster(points, start, { distance, threads, maxRounds: 2 });
    expect(early).toEqual({
      clusters: textbookLloyd(points, start, 2, TEXTBOOK[distance]),
      rounds: 2,
      converged: false,
    });
    const { clusters, converged, rounds } = await cluster(points, start, { distance, threads });
    expect(converged).toBe(true);
    expect(clusters).toEqual(textbookLloyd(points, start, rounds + 1, TEXTBOOK[distance]));
  });

  // Each leaves another share of the rows to the searches in 16 bits, in single precision and in doubles.
  test.for([1, 300, 1e5, 1e10])('follows the textbook with 37 centres and a row at %d', async (far) => {
    const crowd = Array.from({ length: 3000 }, () => Array.from({ length: 5 }, random));
    const rows = [[far, 0, far, 0, 1], ...crowd];
    const { clusters } = await cluster(rows, rows.slice(0, 37), { threads: 2, maxRounds: 3 });
    expect(clusters).toEqual(textbookLloyd(rows, rows.slice(0, 37), 3, TEXTBOOK.euclidean));
  });

  test('gives the same digits on any number of threads and in any order', async () => {
    expect(await cluster(points.toReversed(), start, { threads: 3 })).toEqual(await cluster(points, start));
  });

  test('an emptied cluster takes the farthest row', async () => {
    const { clusters } = await cluster([[0], [1], [5], [30]], [[0], [-1000]]);
    expect(clusters).toEqual([
      { centre: [2], size: 3, withinss: 14 },
      { centre: [30], size: 1, withinss: 0 },
    ]);
  });
});

describe('seeding', () => {
  const random = seededRandom(99);
  // The first rows all lie in one of four crowds.
  const sample = Array.from({ length: 200 }, (_, row) => [1000 * Math.floor(row / 50) + random()]);
  const seed = (rows, rules, restart = 0, signal = undefined) =>
    seedCentres(rows, metricOf('euclidean', rows), { init: 'kmeans++', k: 4, randseed: 1, ...rules }, restart, signal);

  test.for([1, 2, 3])('k-means++ starts in every crowd (randseed=%i)', async (randseed) => {
    const crowds = (await seed(sample, { randseed })).map(([x]) => Math.floor(x / 1000));
    expect(crowds.sort()).toEqual([0, 1, 2, 3]);
  });

  test('the seed and the restart alone decide the centres', async () => {
    const centres = await seed(sample, {});
    expect(await seed(sample, {})).toEqual(centres);
    expect(await seed(sample, { randseed: 2 })).not.toEqual(centres);
    expect(await seed(sample, {}, 1)).not.toEqual(centres);
  });

  test.for(['kmeans++', 'random'])('%s never repeats a point, even if that leaves fewer than k', async (init) => {
    expect(await seed([[1], [1], [2], [1], [2]], { init })).toEqual([[1], [2]]);
  });

  test('k-means++ can be cancelled', async () => {
    await expect(seed(sample, {}, 0, AbortSignal.abort())).rejects.toMatchObject({ code: 'CANCELLED' });
  });
});

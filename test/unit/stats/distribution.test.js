import { expect, test } from 'vitest';
import { shapeOf, usesIn } from '../../../src/engines/postgres/statistics/plans.js';
import { boundsOf, commonCount } from '../../../src/modules/stats/gathering/distribution.js';

const AUTO = { buckets: 100, mostCommon: 10_000 };

function listed(classes, size = AUTO) {
  const distinct = classes.reduce((sum, [, values]) => sum + values, 0);
  return commonCount(
    classes.map(([count, values]) => ({ count, values })),
    distinct,
    size,
  );
}

test('the list of common values is as long as the skew needs', () => {
  expect(listed([[1, 1e6]])).toBe(0);
  expect(listed([[20, 50_000]])).toBe(0);
  expect(
    listed([
      [5000, 40],
      [1, 3],
    ]),
  ).toBe(43);
  expect(
    listed([
      [200, 2000],
      [2, 300_000],
    ]),
  ).toBe(2000);
  expect(
    listed(
      [
        [200, 2000],
        [2, 300_000],
      ],
      { buckets: 10, mostCommon: 10 },
    ),
  ).toBe(10);
  // The rare values are estimated well only once all the others are listed.
  expect(
    listed([
      [1000, 500],
      [3, 5],
    ]),
  ).toBe(500);
});

test('a histogram divides the weight evenly', () => {
  const values = [1, 1, 6, 1, 1, 2].map((weight, at) => ({ text: 'abcdef'[at], count: 1, weight }));
  expect(boundsOf(values, 4)).toEqual(['a', 'c', 'c', 'e', 'f']);
  expect(boundsOf([], 4)).toEqual([]);
});

test("only a column's comparisons with constants are taken from a plan", () => {
  const scan = {
    'Node Type': 'Index Scan',
    Schema: 's',
    'Relation Name': 'T',
    Alias: 'T',
    'Index Name': 'i',
    'Index Cond': `(("T".a = 5) AND ('2020-01-01'::date < "T"."B c"))`,
    Filter: `((("T".v)::text = 'it''s AND'::text) AND ("T".n IS NULL) AND ("T".p = $1) AND (f("T".a) = 1) AND ("T".a = o.a)
      AND (("T".a = 1) OR ("T".a = 2)) AND ("T".a = ANY ('{1}'::integer[])))`,
  };
  const plan = { 'Node Type': 'Aggregate', Strategy: 'Hashed', 'Group Key': ['"T".a', '"T".n'], Plans: [scan] };
  expect(shapeOf(plan)).toBe('Hashed Aggregate (Index Scan on i)');
  expect(usesIn(plan)).toEqual([
    {
      table: { schema: 's', name: 'T' },
      groupedBy: ['a', 'n'],
      filter: [
        { column: 'v', operator: '=', value: "it's AND" },
        { column: 'n', operator: 'IS NULL' },
        { column: 'p', operator: '=' },
        { column: 'a', operator: '=', value: '5' },
        { column: 'B c', operator: '>', value: '2020-01-01' },
      ],
    },
  ]);
});

import { DOMParser } from '@xmldom/xmldom';
import { expect, test } from 'vitest';
import { onEngines } from '../support/engines.js';
import { createTable, failure, numbered, select } from '../support/tables.js';

const STUMP = { model: 'm', intable: 't', id: 'id', target: 'y', minsplit: 2 };
const ODD = 'a\\n "<b>" &amp;\nz';

onEngines(['duckdb'], 'PRINT_MODEL', (context) => {
  const print = async (format) => (await context.db.printModel({ model: 'm', format })).rows.map(({ LINE }) => LINE);
  const train = async (type, [left, right], [a, b] = ['a', 'b']) => {
    await createTable(
      context.db,
      't',
      `id INTEGER, x ${type}, y TEXT`,
      numbered([
        [left, a],
        [right, b],
      ]),
    );
    await context.db.dectree(STUMP);
  };

  test.for([
    ['rounding noise is dropped', 'FLOAT8', [0.2, 0.4], 'x <= 0.3', 'x > 0.3'],
    ['a number that is rounded up is on the right', 'FLOAT8', [42.3, 42.4], 'x < 42.35', 'x >= 42.35'],
    ['a wide gap needs few digits', 'FLOAT8', [1 / 3, 4 / 7], 'x < 0.452381', 'x >= 0.452381'],
    ['a narrow gap needs more', 'FLOAT8', [1 / 3, 1 / 3 + 1e-7], 'x <= 0.3333333833', 'x > 0.3333333833'],
    [
      'neighbours need all',
      'FLOAT8',
      [0.1 + 0.2, 0.3000000000000001],
      'x <= 0.30000000000000004',
      'x > 0.30000000000000004',
    ],
    ['no whole number changes sides', 'BIGINT', [1000000, 9000001], 'x <= 5000000.5', 'x > 5000000.5'],
    ['missing or not', 'FLOAT8', [1, null], 'x IS NOT NULL', 'x IS NULL'],
  ])('thresholds: %s', async ([, type, values, ...tests]) => {
    await train(type, values);
    expect((await select(context.db, 'SELECT description FROM m_nodes ORDER BY nodeid')).flat()).toEqual([
      null,
      ...tests,
    ]);
    expect((await print('text')).slice(1).map((line) => line.slice(4).replace(/( or missing)?: .*/, ''))).toEqual(
      tests,
    );
  });

  test('a threshold that was edited by hand prints as it now is', async () => {
    await train('FLOAT8', [1, 2]);
    await context.db.query("UPDATE m_predicates SET value = '1.23456789' WHERE nodeid > 1");
    expect((await print('rules'))[1]).toBe("IF x > 1.23456789 THEN y = 'b' (n=1, 100%)");
  });

  test('a time is printed as a time', async () => {
    await createTable(
      context.db,
      't',
      'id INTEGER, x DATE, y TEXT',
      numbered([
        ['2024-01-01', 'a'],
        ['2024-01-02', 'b'],
      ]),
    );
    await context.db.dectree({ ...STUMP, incolumn: 'x:cont' });
    expect((await print('rules'))[1]).toContain("x > '2024-01-01T12:00:00Z'");
  });

  test('text stays text in DOT, SVG and JSON', async () => {
    await train('INTEGER', [1, 2], [ODD, 'b']);
    expect(await print('dot')).toContain(
      String.raw`  n2 [label="'a\\n \"<b>\" &amp;amp;\nz' (n=1, 100%)", style="rounded,bold"];`,
    );
    const svg = new DOMParser().parseFromString((await print('svg')).join('\n'), 'image/svg+xml');
    expect([...svg.getElementsByTagName('title')].map(({ textContent }) => textContent)).toEqual([
      `All rows: ${ODD} 50%, 2 rows`,
      `x <= 1.5 or missing: ${ODD} 100%, 1 row`,
      'x > 1.5: b 100%, 1 row',
    ]);
    const { classes, root } = JSON.parse((await print('json')).join('\n'));
    expect(classes).toEqual([ODD, 'b']);
    expect(root.children[1]).toEqual({
      id: '3',
      condition: 'x > 1.5',
      size: 1,
      impurity: 0,
      prediction: 'b',
      classSizes: [0, 1],
    });
  });

  test('k-means prints as JSON, and refuses the formats of trees', async () => {
    await createTable(context.db, 't', 'id INTEGER, x FLOAT8', numbered([[1], [3]]));
    await context.db.kmeans({ model: 'm', intable: 't', id: 'id', k: 1 });
    expect(JSON.parse((await print('json')).join('')).clusters).toEqual([
      { id: 1, size: 2, withinss: 2, center: { x: 2 } },
    ]);
    expect((await failure(print('dot'))).code).toBe('WRONG_MODEL_KIND');
  });
});

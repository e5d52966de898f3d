// What a report says, which needs no browser.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { loadDataset } from '../support/datasets.js';
import { onEngines, onEveryEngine } from '../support/engines.js';
import { createTable, numbered } from '../support/tables.js';

const htmlOf = async (db, keys) => (await db.exportReport(keys)).rows[0].HTML;
const textOf = (html) =>
  html
    .slice(html.indexOf('<main>'), html.indexOf('</main>'))
    .replace(/<\/li><li>/g, ' ')
    .replace(/<.*?>/g, '')
    .replace(/&#(\d+);/g, (_, code) => String.fromCodePoint(Number(code)));
const rulesOf = (html) => html.match(/<ul>.*?<\/ul>/g).map((list) => textOf(`<main>${list}</main>`));

const CHURN = { model: 'm', intable: 'customers', id: 'id', target: 'gone', minsplit: 2, replace: true };

/** Of 20 customers, 6 leave, 12 stay and 2 have no target. Only a fee is ever missing. */
function createCustomers(db, name = 'customers') {
  const groups = [
    [5, 'Month-to-month', 90, 'oui é'],
    [1, 'Month-to-month', null, 'oui é'],
    [4, 'Month-to-month', 10, 'non'],
    [8, 'Two years', 90, 'non'],
    [2, null, 90, null],
  ];
  const rows = groups.flatMap(([count, ...row]) => Array(count).fill(row));
  return createTable(db, name, 'id INTEGER, contract TEXT, fee FLOAT8, gone TEXT', numbered(rows));
}

onEveryEngine('rules in plain words', (context) => {
  test.for(['memory', 'pushdown'])('say "or missing" only of a column that had some, in %s', async (execution) => {
    const { db } = context;
    await createCustomers(db);
    await db.dectree({ ...CHURN, execution });
    expect(rulesOf(await htmlOf(db, { model: 'm' }))).toEqual([
      'contract is not Month-to-month',
      'contract is Month-to-month and fee is above 50, or missing',
      'contract is Month-to-month and fee is at most 50',
    ]);
  });
});

onEngines(['duckdb'], 'a report', (context) => {
  test('opens with its measure, its tables and the rows that were skipped, in ASCII', async () => {
    const { db } = context;
    await createCustomers(db);
    await createCustomers(db, 'later');
    await db.query(`UPDATE later SET gone = 'oui é' WHERE id IN (11, 12, 13)`);
    await db.dectree(CHURN);
    const html = await htmlOf(db, { model: 'm', testtable: 'later' });
    expect(html).toMatch(/^[\n -~]+$/);
    expect(textOf(html)).toContain(
      [
        'Trained on 18 rows of customers. Skipped 2 more rows for a missing value.',
        '83.3% of the test rows are predicted right',
        'Always guessing non would get 50% right.',
        'Tested on 18 rows of later. Skipped 2 of its 20 rows for a missing gone.Leaves',
      ].join(''),
    );
    expect(textOf(html)).toContain('oui é 100%');
    expect(await htmlOf(db, { model: 'm' })).toContain('The model has seen these rows');
    expect(await htmlOf(db, { model: 'm', testtable: 'main.CUSTOMERS' })).toContain('customers is the training table');
    await db.query('DROP TABLE customers');
    expect(await htmlOf(db, { model: 'm', testtable: 'later' })).toBe(html);
  });

  test('of a regression tree gives the same error from its leaves as from its training table', async () => {
    const { db } = context;
    await loadDataset(db, 'concrete');
    await db.regtree({ model: 'm', intable: 'concrete', id: 'id', target: 'compressive_strength' });
    const figures = async (keys) =>
      /([\d.]+) is the typical error.*miss by ([\d.]+)\./.exec(textOf(await htmlOf(db, keys))).slice(1);
    expect(await figures({ model: 'm' })).toEqual(await figures({ model: 'm', testtable: 'concrete' }));
  });

  test('speaks of dates as dates, and quotes a value that reads as a part of the rule', async () => {
    const { db } = context;
    await db.query(`CREATE TABLE customers AS FROM (VALUES (1, DATE '2024-01-01', 'missing', 'a'),
      (2, DATE '2024-01-02', 'missing', 'b'), (3, DATE '2024-01-01', 'x', 'c'), (4, DATE '2024-01-02', 'x', 'c')) v(id, day, w, gone)`);
    await db.dectree({ ...CHURN, incolumn: 'day:cont' });
    expect(rulesOf(await htmlOf(db, { model: 'm' })).sort()).toEqual([
      'w is not “missing”',
      'w is “missing” and day is after 2024-01-01',
      'w is “missing” and day is no later than 2024-01-01',
    ]);
  });

  test('of a tree that did not record its missing values says so, unless its statistics tell', async () => {
    const { db } = context;
    await db.importModel({ json: readFileSync('test/formats/format-1-sex.json', 'utf8') });
    const html = await htmlOf(db, { model: 'sex' });
    expect(html).toContain('does not record which inputs had missing values');
    expect(rulesOf(html)).toContain('mass is above 5225');
    expect(rulesOf(html)).toContain('mass is at most 3712.5 and bill is above 37.65 and at most 48.3, or missing');

    await createCustomers(db);
    await db.dectree({ ...CHURN, statistics: 'columns' });
    const recorded = await htmlOf(db, { model: 'm' });
    await db.query(`DELETE FROM m_params WHERE name = 'inputswithmissing'`);
    expect(await htmlOf(db, { model: 'm' })).toBe(recorded);
  });

  test('of k-means explains what it cannot compare, and gives zero no sign', async () => {
    const { db } = context;
    await db.query(`CREATE TABLE t AS SELECT id, 100 * (id % 2) AS x, id / 100 AS y, 'a' AS w FROM range(200) r(id)`);
    await db.kmeans({ model: 'm', intable: 't', id: 'id', k: 2 });
    const html = await htmlOf(db, { model: 'm' });
    expect(textOf(html)).toMatch(/statistics=values.*stands out for high x\..*not recorded/);
    expect(html.match(/>[^<>]*0\.0</g)).toEqual(['>0.0<', '>0.0<']);
  });
});

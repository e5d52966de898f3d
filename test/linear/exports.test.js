import { expect, onTestFinished, test } from 'vitest';
import { connect } from '../../dist/src/index.js';
import { predicted } from '../ensembles/scored-rows.js';
import { onEngines, onEveryEngine } from '../support/engines.js';
import { failure } from '../support/tables.js';
import { createFresh, MULTINOMIAL, POISSON, REGRESSION, storeModel } from './given-models.js';

const linesOf = ({ rows }) => rows.map(({ LINE }) => LINE);
const reportOf = async (db, keys) => Object.values((await db.exportReport({ model: 'm', ...keys })).rows[0])[0];

onEveryEngine('the JSON of a linear model', (context) => {
  test.for([REGRESSION, MULTINOMIAL])('carries model %# to DuckDB', async (model) => {
    const { db } = context;
    const other = await connect();
    onTestFinished(() => other.close());
    await storeModel(db, model);
    await other.importModel({ json: (await db.exportModel({ model: 'm' })).rows[0].JSON });
    const described = async (each) => {
      await createFresh(each);
      return [await predicted(each), linesOf(await each.printModel({ model: 'm', format: 'json' }))];
    };
    expect(await described(other)).toEqual(await described(db));
  });
});

onEngines(['duckdb'], 'showing a linear model', (context) => {
  test('PRINT_GLM gives the coefficients and the tests of fit', async () => {
    const { db } = context;
    await storeModel(db, POISSON);
    const lines = linesOf(await db.printGlm({ model: 'm' }));
    const cells = lines.map((line) =>
      line
        .split('|')
        .slice(1, -1)
        .map((cell) => cell.trim()),
    );
    expect(lines.slice(0, 2)).toEqual(['Generalized Linear Model for y', 'Family poisson, link log']);
    expect(cells).toContainEqual(['x^2', '-0.25', '0.5', '-0.5', '0.25']);
    expect(cells).toContainEqual(["it's=x'); --*rate=2", '3', '0.5', '6', '0.25']);
    expect(lines).toContain('Residuals Summary:');
    // The sums are the median and the 95th percentile of chi-squared with 10 degrees of freedom.
    expect(cells.slice(-2)).toEqual([
      ['Pearson', '9.34182', '10', '0.5'],
      ['Deviance', '18.307', '10', '0.05'],
    ]);
    expect(linesOf(await db.printModel({ model: 'm' }))).toEqual(lines);
    expect(await failure(db.printModel({ model: 'm', format: 'dot' }))).toMatchObject({ code: 'WRONG_MODEL_KIND' });
  });

  test("the report's intervals use t where the dispersion is estimated, and z elsewhere", async () => {
    const { db } = context;
    await storeModel(db, REGRESSION);
    const page = await reportOf(db);
    // 2 ± 0.5 × 2.3646, with 7 degrees of freedom.
    expect(page).toContain('0.8177 to 3.182');
    expect(page).not.toContain('<&>');
    await storeModel(db, POISSON);
    expect(await reportOf(db)).toContain('2.02 to 3.98');
  });

  test('the report judges a classifier on a test table', async () => {
    const { db } = context;
    await createFresh(db);
    await storeModel(db, MULTINOMIAL);
    await predicted(db);
    await db.query('CREATE TABLE test AS SELECT fresh.*, class AS y FROM fresh JOIN scored USING (id)');
    const page = await reportOf(db, { testtable: 'test' });
    for (const text of ['<strong>100%</strong>', 'Column importance', 'yes: x^2']) expect(page).toContain(text);
  });
});

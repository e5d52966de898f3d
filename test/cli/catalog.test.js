import { beforeEach, expect, test } from 'vitest';
import { askCatalog } from '../../dist/src/cli/run-statement.js';
import { complete } from '../../dist/src/cli/shell/completion.js';
import { onEveryEngine } from '../support/engines.js';
import { createTable } from '../support/tables.js';

onEveryEngine('the catalog', (context) => {
  beforeEach(async () => {
    await createTable(context.db, 'plants', 'id INTEGER, height FLOAT8, kind TEXT', [[1, 2.5, 'fern']]);
    await createTable(context.db, 'pots', 'id INTEGER, hue TEXT', [[1, 'red']]);
  });
  const ask = async (statement) => (await askCatalog(context.db, statement))?.resultSets[0].rows;
  const offered = async (text) => (await complete(context.db, text)).candidates;

  test('answers SHOW TABLES and DESCRIBE, and leaves longer forms to the engine', async () => {
    const [{ schema }] = await context.db.tables();
    const tables = [
      ['plants', 'table'],
      ['pots', 'table'],
    ];
    expect(await ask('show tables')).toEqual(tables);
    expect(await ask(`SHOW TABLES FROM ${schema}`)).toEqual(tables);
    expect((await ask(`DESCRIBE TABLE ${schema}."pots"`)).map(([name]) => name)).toEqual(['id', 'hue']);
    await expect(ask('desc plant')).rejects.toThrow('Did you mean plants?');
    expect(await ask('DESCRIBE SELECT 1')).toBeUndefined();
  });

  test('feeds completion', async () => {
    await context.db.dectree({ model: 'sorter', intable: 'plants', id: 'id', target: 'kind' });
    const expected = {
      sel: ['select'],
      'SELECT * FROM p': ['plants', 'pots'],
      'SELECT hu': ['hue'],
      "SELECT * FROM plants WHERE kind = '\"' AND H": ['HAVING', 'height'],
      'SELECT * FROM pots p WHERE p.h': ['p.hue'],
      'SELECT plants.h': ['plants.height'],
      "SELECT 'p": [],
      'CALL IDAX.DECT': ['IDAX.DECTREE('],
      'CALL dect': ['dectree('],
      "CALL IDAX.DECTREE('model=m,\n maxd": ['maxdepth='],
      "CALL IDAX.DECTREE('model=m, mod": [],
      "CALL IDAX.DECTREE('intable=pl": ['plants'],
      "CALL IDAX.DECTREE('intable=plants, target = k": ['kind'],
      "CALL IDAX.DECTREE('intable=plants, incolumn=kind:nom;h": ['height'],
      "CALL IDAX.DECTREE('eval=": ['entropy', 'gini'],
      "CALL IDAX.PRINT_MODEL('model=": ['sorter'],
      "CALL IDAX.DECTREE('intable=nowhere, id=": [],
      "CALL DBMS_STATS.GATHER_TABLE_STATS('main', tabn": ['tabname => '],
    };
    for (const [text, candidates] of Object.entries(expected)) expect(await offered(text), text).toEqual(candidates);
  });
});

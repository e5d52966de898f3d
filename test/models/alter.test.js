import { beforeEach, expect, test } from 'vitest';
import { loadDataset } from '../support/datasets.js';
import { onEveryEngine } from '../support/engines.js';
import { createTable, failure, select, tableNames } from '../support/tables.js';

onEveryEngine('copying and altering models', (context) => {
  const printed = async (model) => (await context.db.printModel({ model })).rows;
  const listed = async (keys) => (await context.db.listModels({ format: 'long', ...keys })).rows;
  const suffixes = async (model) =>
    (await tableNames(context.db))
      .filter((name) => name.startsWith(`${model}_`))
      .map((name) => name.slice(model.length));

  beforeEach(async () => {
    await loadDataset(context.db, 'iris');
    await context.db.dectree({ model: 'm', intable: 'iris', id: 'id', target: 'species', statistics: 'values:3' });
  });

  test('a copy has every table, and outlives the original', async () => {
    const { db } = context;
    const [tree, tables] = [await printed('m'), await suffixes('m')];
    const statistics = (await select(db, 'SELECT * FROM m_numeric_statistics')).sort();
    await db.alterModel({ model: 'm', description: 'First' });
    expect((await db.copyModel({ model: 'M', copy: 'twin' })).rows[0].MODELNAME).toBe('twin');
    await db.dropModel({ model: 'm' });
    expect([await printed('twin'), await suffixes('twin')]).toEqual([tree, tables]);
    expect((await select(db, 'SELECT * FROM twin_numeric_statistics')).sort()).toEqual(statistics);
    expect(await listed()).toMatchObject([{ MODELNAME: 'twin', DESCRIPTION: 'First' }]);
    expect((await db.predictDectree({ model: 'twin', intable: 'iris', outtable: 'o' })).rows).toEqual([
      { NUMRECORDS: 150 },
    ]);
  });

  test('a copy can be pruned while the original stays whole', async () => {
    const { db } = context;
    const tree = await printed('m');
    await db.copyModel({ model: 'm', copy: 'twin' });
    await db.query("CREATE TABLE few AS SELECT * FROM iris WHERE species = 'setosa'");
    expect((await db.pruneDectree({ model: 'twin', valtable: 'few' })).rows).toEqual([{ NUMNODES: 1 }]);
    expect(await printed('m')).toEqual(tree);
  });

  test('description and category keep their text, survive a rebuild, and can be removed', async () => {
    const { db } = context;
    await db.query(
      `CALL ALTER_MODEL('model=m, description="It''s A, ""B"" <b>", category=Flowers'); CALL INITIALIZE('force')`,
    );
    expect(await listed()).toMatchObject([{ DESCRIPTION: 'It\'s A, "B" <b>', USERCATEGORY: 'Flowers' }]);
    await db.alterModel({ model: 'm', name: 'm', description: '""' });
    expect(await listed()).toMatchObject([{ DESCRIPTION: null, USERCATEGORY: 'Flowers' }]);
  });

  test.each([
    ['"08-Tree.v2"', '08-Tree.v2'],
    ['"M"', 'M'],
  ])('renaming to %s moves every table, and keeps the time of creation', async (name, MODELNAME) => {
    const { db } = context;
    const stamp = (table) => select(db, `SELECT value FROM ${table} WHERE name = 'created'`);
    const [tree, [entry], tables, created] = [
      await printed('m'),
      await listed(),
      await tableNames(db),
      await stamp('m_params'),
    ];
    await db.alterModel({ model: 'm', name });
    expect([await printed(name), await listed()]).toEqual([tree, [{ ...entry, MODELNAME }]]);
    await db.alterModel({ model: name, name: 'back' });
    expect(await stamp('back_params')).toEqual(created);
    expect(await tableNames(db)).toEqual(tables.map((table) => table.replace(/^m_/, 'back_')).sort());
  });

  test('replace=true takes the place of another model', async () => {
    const { db } = context;
    await db.regtree({ model: 'other', intable: 'iris', id: 'id', target: 'petal_width' });
    expect((await failure(db.copyModel({ model: 'm', copy: 'other' }))).code).toBe('MODEL_EXISTS');
    expect((await failure(db.alterModel({ model: 'm', name: 'other' }))).code).toBe('MODEL_EXISTS');
    await db.alterModel({ model: 'other', name: 'm', replace: true });
    expect(await listed()).toMatchObject([{ MODELNAME: 'm', ALGORITHM: 'Regression Tree' }]);
    expect(await suffixes('m')).not.toContain('_numeric_statistics');
  });

  test('each refusal leaves the database as it was', async () => {
    const { db } = context;
    await createTable(db, 'mine_nodes', 'a INTEGER', []);
    const before = await tableNames(db);
    for (const [call, code] of [
      ["COPY_MODEL('model=nothing, copy=c')", 'MODEL_NOT_FOUND'],
      ["COPY_MODEL('model=m, copy=m, replace=true')", 'INVALID_PARAMETER'],
      ["COPY_MODEL('model=m, copy=mine, replace=true')", 'TABLE_EXISTS'],
      ["ALTER_MODEL('model=m')", 'MISSING_PARAMETER'],
      [`ALTER_MODEL('model=m, name=${'n'.repeat(65)}')`, 'LIMIT_EXCEEDED'],
      ["ALTER_MODEL('model=m, name=nowhere.m')", 'SCHEMA_NOT_FOUND'],
    ]) {
      expect((await failure(db.query(`CALL ${call}`))).code).toBe(code);
    }
    expect(await tableNames(db)).toEqual(before);
    await db.query('DROP TABLE m_nodes');
    expect((await failure(db.copyModel({ model: 'm', copy: 'c' }))).code).toBe('DAMAGED_MODEL');
  });
});

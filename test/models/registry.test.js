import { beforeEach, expect, test } from 'vitest';
import { loadDataset } from '../support/datasets.js';
import { onEveryEngine } from '../support/engines.js';
import { failure, select, tableNames } from '../support/tables.js';

onEveryEngine('the registry', (context) => {
  const listed = async (keys) => (await context.db.listModels(keys)).rows.map((row) => row.MODELNAME);

  beforeEach(async () => {
    await loadDataset(context.db, 'iris');
    await context.db.query(`
      CREATE SCHEMA lab;
      CALL DECTREE('model=kind, intable=iris, id=id, target=species');
      CALL REGTREE('model=width, intable=iris, id=id, target=petal_width');
      CALL DECTREE('model=lab.trial, intable=iris, id=id, target=species')`);
  });

  test('LIST_MODELS describes the models of a schema, or of all', async () => {
    const { columns, rows } = await context.db.query('CALL IDAX.LIST_MODELS');
    expect(columns.join()).toBe('MODELSCHEMA,MODELNAME,OWNER,CREATED,STATE,MININGFUNCTION,ALGORITHM,USERCATEGORY');
    expect(rows[1]).toMatchObject({ MODELNAME: 'width', STATE: 'Complete', ALGORITHM: 'Regression Tree' });
    expect(await listed({ schema: 'LAB', outtable: 'list' })).toEqual(['trial']);
    expect(await select(context.db, 'SELECT modelschema, algorithm FROM list')).toEqual([['lab', 'Decision Tree']]);
    expect(await listed({ all: true })).toEqual(['trial', 'kind', 'width']);
  });

  test('where is evaluated as SQL would, and never reaches the engine', async () => {
    const matching = (where) => listed({ all: true, where });
    expect(await matching("modelname LIKE '_I%' AND NOT (algorithm = 'Decision Tree')")).toEqual(['width']);
    expect(await matching("MODELNAME NOT IN ('KIND', 'width') OR created < '2000'")).toEqual(['trial']);
    expect(await matching("NOT usercategory = 'x'")).toEqual([]);
    expect(await matching('usercategory IS NULL')).toHaveLength(3);
    expect((await failure(matching('1 = 1; DROP TABLE iris'))).code).toBe('SYNTAX_ERROR');
    expect((await failure(matching('('.repeat(100_000)))).code).toBe('LIMIT_EXCEEDED');
  });

  test("DROP_MODEL drops the model's tables and no others", async () => {
    const { db } = context;
    await db.query("CREATE TABLE width_column_statistics (a INTEGER); CALL DROP_MODEL('model=WIDTH')");
    expect((await tableNames(db)).filter((name) => name.startsWith('width'))).toEqual(['width_column_statistics']);
    expect((await db.modelExists({ model: 'width' })).rows).toEqual([{ MODEL_EXISTS: false }]);
    expect((await db.modelExists({ model: 'lab.trial' })).rows).toEqual([{ MODEL_EXISTS: true }]);
    expect((await failure(db.dropModel({ model: 'width' }))).code).toBe('MODEL_NOT_FOUND');
    expect((await db.dropModel({ model: 'width', ifexists: true })).rows).toEqual([{ DROPPED: false }]);
  });

  test('INITIALIZE("force") rebuilds a ruined registry and loses nothing', async () => {
    const { db } = context;
    const before = await select(db, 'SELECT * FROM espalier_models ORDER BY 1');
    await db.query('DROP TABLE espalier_models; CREATE TABLE espalier_models (junk INTEGER)');
    await db.query('CALL IDAX.INITIALIZE("force"); CALL IDAX.INITIALIZE()');
    expect(await select(db, 'SELECT * FROM espalier_models ORDER BY 1')).toEqual(before);
  });
});

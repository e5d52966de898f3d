import { expect, onTestFinished, test } from 'vitest';
import { connect } from '../../dist/src/index.js';
import { fixture } from '../formats/format-1.js';
import { onEngines, onEveryEngine } from '../support/engines.js';
import { createTable, failure, numbered, select, tableNames } from '../support/tables.js';

async function train(db, ...models) {
  const rows = [1, 2, 3, 10].map((x) => [x, 'note', x > 2 ? 'b' : 'a']);
  await createTable(db, 't', 'id INTEGER, x INTEGER, note TEXT, c TEXT', numbered(rows));
  const keys = { intable: 't', id: 'id', target: 'c', incolumn: 'note:ignore', minsplit: 2, minimprove: 0 };
  for (const model of models) await db.dectree({ ...keys, model, statistics: 'columns' });
}

const cells = ({ rows }, ...names) => rows.map((row) => names.map((name) => row[name]));

onEveryEngine('managing models', (context) => {
  test('LIST_PARAMS gives the keys of training with their types', async () => {
    const { db } = context;
    await train(db, 'm', 'n');
    const short = await db.query("CALL IDAX.LIST_PARAMS('where=MODELNAME=''M''')");
    expect(new Set(cells(short, 'MODELNAME', 'TASKSEQ').map(String))).toEqual(new Set(['m,1']));
    expect(cells(short, 'PARAMETERNAME', 'PARAMETERTYPE', 'PARAMETERVALUE')).toEqual(
      expect.arrayContaining([
        ['minsplit', 'BIGINT', '2'],
        ['minimprove', 'DOUBLE', '0'],
        ['target', 'VARCHAR', 'c'],
        ['rowsused', 'BIGINT', '4'],
      ]),
    );
    const where = "PARAMETERNAME = 'formatversion'";
    expect((await db.listParams({ where })).rows).toEqual([]);
    expect((await db.listParams({ where, format: 'long', all: true, outtable: 'o' })).rows).toEqual([]);
    expect(await select(db, 'SELECT modelname, taskseq FROM o ORDER BY 1')).toEqual([
      ['m', 1],
      ['n', 1],
    ]);
    expect((await failure(db.listParams({ outtable: 'm_nodes', replace: true }))).message).toMatch(/is an input/);
  });

  test('LIST_COLPROPS gives roles, and the statistics of the training rows', async () => {
    const { db } = context;
    await train(db, 'm');
    expect(cells(await db.listColprops(), 'NAME', 'SQLTYPE', 'TYPE', 'ROLE')).toEqual([
      ['c', 'VARCHAR', 'nom', 'target'],
      ['id', 'INTEGER', 'cont', 'id'],
      ['note', 'VARCHAR', 'nom', 'ignore'],
      ['x', 'INTEGER', 'cont', 'input'],
    ]);
    expect((await db.listColprops({ format: 'long', where: "NAME = 'x'" })).rows).toMatchObject([
      { MINIMUM: 1, MAXIMUM: 10, MEAN: 4, VARIANCE: expect.closeTo(50 / 3, 9), NUMVALID: 4, NUMMISSING: 0 },
    ]);
    const meta = await db.listColprops({ format: 'meta-short', where: "COLUMNNAME = 'x'" });
    expect(cells(meta, 'PROPERTYNAME', 'PROPERTYTYPE', 'PROPERTYVALUE')).toEqual([
      ['COLDATATYPE', 'VARCHAR', 'INTEGER'],
      ['COLTYPE', 'VARCHAR', 'cont'],
      ['COLROLE', 'VARCHAR', 'input'],
      ['COLWEIGHT', 'DOUBLE', '1'],
    ]);
    expect((await failure(db.listColprops({ where: "PROPERTYNAME = 'x'" }))).message).toMatch(/PROPERTYNAME/);
  });

  test('DROP_ALL_MODELS and CLEANUP leave only the tables of the user', async () => {
    const { db } = context;
    await train(db, 'a1', 'a2', 'b');
    await createTable(db, 'own_params', 'name TEXT, value TEXT', [['k', 'v']]);
    const dropped = await db.dropAllModels({ where: "MODELNAME LIKE 'A%'" });
    expect(cells(dropped, 'MODELNAME', 'MESSAGE')).toEqual([
      ['a1', 'Dropped'],
      ['a2', 'Dropped'],
    ]);
    expect(await failure(db.cleanup())).toMatchObject({
      code: 'MODEL_EXISTS',
      message: expect.stringMatching(/1 model: b/),
    });
    expect(cells(await db.dropAllModels(), 'MODELNAME')).toEqual([['b']]);
    await db.query("CALL IDAX.CLEANUP(' ')");
    expect(await tableNames(db)).toEqual(['own_params', 't']);
    expect((await db.cleanup()).rows[0].MESSAGE).toMatch(/has no model registry/);
  });
});

onEngines(['duckdb', 'postgres'], 'managing the models of format 1', (context) => {
  test('they are listed and dropped', async () => {
    const { db } = context;
    await db.query(fixture('models.sql'));
    const algorithms = await db.listParams({ format: 'long', where: "PARAMETERNAME = 'algorithm'" });
    expect(cells(algorithms, 'PARAMETERVALUE').flat()).toEqual(['Kmeans', 'Regression Tree', 'Decision Tree']);
    const roles = await db.listColprops({ format: 'long', where: "ROLE = 'id'" });
    expect(cells(roles, 'MODELNAME', 'NAME')).toEqual([
      ['flock', 'id'],
      ['mass', 'id'],
      ['sex', 'id'],
    ]);
    expect((await db.dropAllModels()).rows).toHaveLength(3);
    await db.cleanup();
    expect(await tableNames(db)).toEqual([]);
  });
});

onEngines(['duckdb', 'clickhouse'], 'rights to a model', (context) => {
  test('are refused', async () => {
    const error = await failure(context.db.grantModel({ model: 'm', privilege: 'select', user: 'u' }));
    expect(error).toMatchObject({
      code: 'NOT_SUPPORTED',
      message: expect.stringMatching(/Only PostgreSQL can grant/),
    });
  });
});

onEngines(['postgres'], 'rights to a model on a server', (context) => {
  async function guest(stem) {
    const { name, url } = await context.db.database.createRole(stem);
    await context.db.query(`GRANT SELECT ON t TO ${name}; GRANT CREATE ON SCHEMA public TO ${name}`);
    const db = await connect(url);
    onTestFinished(() => db.close());
    const score = () => db.predict({ model: 'm', intable: 't', outtable: name, replace: true });
    return { name, db, score };
  }
  const isDenied = async (call) => expect((await failure(call)).code).toBe('PERMISSION_DENIED');
  const reading = { model: 'm', privilege: 'select' };

  test('a second role scores between the grant and the revoke, and passes on only what it may', async () => {
    const { db } = context;
    await train(db, 'm', 'secret');
    const [ann, bob] = [await guest('ann'), await guest('bob')];
    await isDenied(ann.score());
    await db.grantModel({ ...reading, user: `${ann.name.toUpperCase()};` });
    expect((await ann.score()).rows).toEqual([{ NUMRECORDS: 4 }]);
    expect(cells(await ann.db.listParams({ where: "PARAMETERNAME = 'id'" }), 'MODELNAME')).toEqual([['m']]);
    await isDenied(ann.db.query('DELETE FROM m_nodes'));
    await isDenied(ann.db.grantModel({ ...reading, user: bob.name }));

    await db.grantModel({ ...reading, role: ann.name, grantoption: true });
    await ann.db.grantModel({ ...reading, user: bob.name });
    await db.dectree({ model: 'secret', intable: 't', id: 'id', target: 'c', replace: true });
    await bob.score();
    await db.revokeModel({ ...reading, user: ann.name });
    await isDenied(ann.score());
    await isDenied(bob.score());
  });

  test('CONTROL edits, and what is left after a revoke is told', async () => {
    const { db } = context;
    await train(db, 'm');
    const ann = await guest('ann');
    const control = { model: 'm', privilege: 'CONTROL', user: ann.name };
    await db.grantModel(control);
    await ann.db.query("UPDATE m_nodes SET name = 'n'");
    await db.grantModel({ ...reading, group: 'PUBLIC' });
    expect((await db.revokeModel(control)).notices).toEqual([expect.stringMatching(/still has such rights/)]);
    await db.revokeModel({ ...reading, group: 'PUBLIC' });
    await isDenied(ann.score());
    for (const [keys, cause] of [
      [{ user: `${ann.name};nobody` }, /no role nobody/],
      [{ user: ann.name, privilege: 'select;drop' }, /DROP/],
      [{ group: 'PUBLIC', grantoption: true }, /not to PUBLIC/],
      [{}, /user, group or role/],
    ]) {
      expect((await failure(db.grantModel({ ...reading, ...keys }))).message).toMatch(cause);
    }
    await isDenied(ann.score());
    expect((await failure(db.revokeModel({ ...reading, user: 'gardener' }))).message).toMatch(/owns the model/);
  });

  test('a model that cannot be dropped keeps all others', async () => {
    const { db } = context;
    await train(db, 'a', 'b');
    await db.query('CREATE VIEW leaves AS SELECT * FROM b_nodes');
    expect((await failure(db.dropAllModels())).message).toMatch(/b_nodes/);
    expect(cells(await db.listModels(), 'MODELNAME')).toEqual([['a'], ['b']]);
  });
});

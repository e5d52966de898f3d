// Every way of reading a model, against damage of each kind. Other tests go through the faults one by one.
import { expect, test } from 'vitest';
import { onEveryEngine } from '../support/engines.js';
import { failure, tableNames } from '../support/tables.js';
import { createBirds, fixture, MODELS } from './format-1.js';

const PRUNING = { sex: 'PRUNE_DECTREE', mass: 'PRUNE_REGTREE' };

const readersOf = ({ model, scoring }) => [
  scoring,
  ...(model in PRUNING ? [`${PRUNING[model]}('model=${model}, valtable=birds')`] : []),
  ...['text', 'json'].map((format) => `PRINT_MODEL('model=${model}, format=${format}')`),
  ...['MODEL', 'SQL', 'PMML', 'REPORT'].map((kind) => `EXPORT_${kind}('model=${model}, outtable=document')`),
];

/** These move a model's tables without reading them, so they refuse only what they cannot move. */
const moversOf = ({ model }) => [
  `COPY_MODEL('model=${model}, copy=other')`,
  `ALTER_MODEL('model=${model}, name=other')`,
];

const setParam = (name, value) => `UPDATE M_PARAMS SET value = '${value}' WHERE name = '${name}'`;
const OF_ANY_MODEL = [
  { edit: setParam('formatversion', '2'), code: 'NEWER_FORMAT', words: 'Upgrade', stopsMoving: true },
  { edit: setParam('formatversion', 'one'), words: 'formatversion', stopsMoving: true },
  { edit: setParam('algorithm', 'constructor'), code: 'NEWER_FORMAT', words: 'algorithm', stopsMoving: true },
  { edit: setParam('algorithm', ''), words: 'algorithm', stopsMoving: true },
  { edit: 'DROP TABLE M_COLUMNS', words: '_COLUMNS', stopsMoving: true },
  { edit: "UPDATE M_COLUMNS SET usagetype = 'sometimes'", words: '_COLUMNS' },
];
const OF_TREES = [
  { edit: setParam('targettype', 'DATE'), words: 'targettype' },
  { edit: 'DELETE FROM M_NODES WHERE nodeid = 5', words: 'node 5' },
  { edit: 'ALTER TABLE M_PREDICATES DROP COLUMN value', words: '_PREDICATES' },
];
const OF_KMEANS = [
  { edit: 'DELETE FROM M_CENTERS WHERE clusterid = 2', words: '_CENTERS' },
  { edit: 'ALTER TABLE M_SCALES DROP COLUMN scale', words: '_SCALES' },
];

const CASES = MODELS.flatMap((frozen) =>
  [...OF_ANY_MODEL, ...(frozen.algorithm === 'Kmeans' ? OF_KMEANS : OF_TREES)].map((damage) => ({
    ...frozen,
    ...damage,
    edit: damage.edit.replace('M_', `${frozen.model}_`),
  })),
);

onEveryEngine('a damaged model', (context) => {
  // Cells are checked by the same code on every engine, so the servers take only the damage that their catalogs show.
  const showsInCatalog = ({ model, edit }) => model !== 'mass' && edit.includes('DROP');
  const cases = context.engine.kind === 'duckdb' ? CASES : CASES.filter(showsInCatalog);

  test.each(cases)('is refused, and can be dropped, after $edit', async (given) => {
    const { db } = context;
    const { model, edit, code = 'DAMAGED_MODEL', words, stopsMoving } = given;
    await createBirds(db);
    await db.importModel({ json: fixture(`${model}.json`) });
    await db.query(edit);
    const tables = await tableNames(db);

    const refusal = { code, message: expect.stringContaining(words) };
    expect(await failure(db.loadModel(model))).toMatchObject(refusal);
    for (const call of [...readersOf(given), ...(stopsMoving ? moversOf(given) : [])]) {
      expect(await db.query(`CALL ${call}`).catch((error) => error), call).toMatchObject(refusal);
    }
    expect(await tableNames(db)).toEqual(tables);

    await db.dropModel({ model });
    expect(await tableNames(db)).toEqual(['birds', 'espalier_models']);
  });

  const withTargetType = (targettype) => {
    const document = JSON.parse(fixture('sex.json'));
    return JSON.stringify({ ...document, params: { ...document.params, targettype } });
  };
  const SCORING = { model: 'sex', intable: 'birds', outtable: 'scores' };

  test.each(['INTEGER', 'numeric(4,1)', 'Nullable(Date)'])('is not imported with %s for text classes', async (type) => {
    const refusal = await failure(context.db.importModel({ json: withTargetType(type) }));
    expect(refusal).toMatchObject({ code: 'INVALID_DATA', message: expect.stringContaining('targettype') });
  });

  test('is not one whose targettype is unknown here', async () => {
    const { db } = context;
    await createBirds(db);
    await db.importModel({ json: withTargetType('sex_of_bird') });
    await db.predictDectree(SCORING);
    expect(await tableNames(db)).toContain('scores');
  });

  test.each([false, true])('is not scored with a targettype that lacks its classes (view: %s)', async (view) => {
    const { db } = context;
    const type = { duckdb: "ENUM('x')", postgres: 'json', clickhouse: "Enum8('x' = 1)" }[context.engine.kind];
    await createBirds(db);
    await db.importModel({ json: withTargetType(type) });
    const refusal = await failure(db.predictDectree({ ...SCORING, view }));
    expect(refusal).toMatchObject({ code: 'DAMAGED_MODEL', message: expect.stringContaining('targettype') });
  });

  test.each([
    ['tables', 'DAMAGED_MODEL', 'does not list its tables'],
    ['formatversion', 'MODEL_NOT_FOUND', 'lacks the NAME formatversion'],
  ])('is not moved without the row %s of its _PARAMS', async (name, code, words) => {
    const { db } = context;
    await db.importModel({ json: fixture('sex.json') });
    await db.query(`DELETE FROM sex_PARAMS WHERE name = '${name}'`);
    for (const call of moversOf({ model: 'sex' })) {
      expect(await failure(db.query(`CALL ${call}`))).toMatchObject({ code, message: expect.stringContaining(words) });
    }
  });
});

import { existsSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { runCli, scratchFile } from '../support/cli.js';
import { loadDataset } from '../support/datasets.js';
import { onEngines } from '../support/engines.js';
import { expectPageToRun } from '../support/pages.js';
import { createTable, failure, numbered, select, tableNames } from '../support/tables.js';

const IRIS = { model: 'm', intable: 'iris', id: 'id', target: 'species' };

onEngines(['duckdb', 'postgres'], 'documents', (context) => {
  test('a model with all its statistics passes through a table unchanged', async () => {
    const { db } = context;
    await loadDataset(db, 'iris');
    await db.dectree({ ...IRIS, statistics: 'values:5', folds: 3 });
    await db.exportModel({ model: 'm', outtable: 'document' });
    await db.importModel({ model: 'twin', intable: 'document' });
    const suffixes = (await tableNames(db)).flatMap((name) => /^m(_(?!params).*)/.exec(name)?.[1] ?? []);
    expect(suffixes).toHaveLength(9);
    for (const suffix of suffixes) {
      expect(await select(db, `SELECT * FROM twin${suffix}`)).toEqual(await select(db, `SELECT * FROM m${suffix}`));
    }
    expect((await failure(db.importModel({ intable: 'document' }))).code).toBe('MODEL_EXISTS');
    expect((await failure(db.importModel({ model: 'other', intable: 'iris' }))).message).toContain('exactly one row');
  });
});

onEngines(['duckdb'], 'documents', (context) => {
  test('a document that is not a whole model is refused, with the reason', async () => {
    const { db } = context;
    await loadDataset(db, 'iris');
    await db.dectree(IRIS);
    const json = (await db.exportModel({ model: 'm' })).rows[0].JSON;
    await db.dropModel({ model: 'm' });
    const edited = (edit) => {
      const document = JSON.parse(json);
      edit(document);
      return JSON.stringify(document);
    };
    for (const [text, code, reason] of [
      [json.slice(0, 500), 'INVALID_DATA', 'not JSON'],
      [json.replace('"version":1', '"version":2'), 'NEWER_FORMAT', 'Upgrade'],
      [json.replace('"lessOrEqual"', '"like"'), 'INVALID_DATA', 'no matching pair of tests'],
      [edited(({ tables }) => delete tables.NODES), 'INVALID_DATA', 'NODES is missing'],
      [edited(({ tables }) => tables.NODES.rows.pop()), 'INVALID_DATA', 'is missing from _NODES'],
      [edited(({ tables }) => tables.MODEL.rows[0].fill(2 ** 40, 1, 2)), 'INVALID_DATA', 'MAXSPLIT in row 1'],
      [edited(({ tables }) => Object.assign(tables, { 'x"; DROP': {} })), 'INVALID_DATA', 'has no table'],
    ]) {
      expect(await failure(db.importModel({ json: text }))).toMatchObject({
        code,
        message: expect.stringContaining(reason),
      });
    }
    expect(await tableNames(db)).toEqual(['espalier_models', 'iris']);
  });

  test('what a format cannot hold is refused', async () => {
    const { db } = context;
    await createTable(
      db,
      't',
      'id INTEGER, x INTEGER, y TEXT',
      numbered([
        [1, 'bell\u0007'],
        [2, 'b'],
      ]),
    );
    await db.dectree({ model: 'm', intable: 't', id: 'id', target: 'y', minsplit: 2 });
    expect((await failure(db.exportPmml({ model: 'm' }))).message).toContain('"bell\\u0007"');
    await db.query('CREATE TABLE many AS SELECT id, id AS x, id AS y FROM range(8000) AS ids(id)');
    await db.regtree({ model: 'big', intable: 'many', id: 'id', target: 'y', minsplit: 2, maxdepth: 20 });
    expect((await failure(db.exportSql({ model: 'big', dialect: 'clickhouse' }))).message).toContain('250,000 bytes');
  });
});

test('a report never takes the place of the database, and a failure leaves the old file', async () => {
  const [db, out] = [scratchFile('data.duckdb'), scratchFile('report.html', 'old')];
  await runCli([
    '--db',
    db,
    '-c',
    "CREATE TABLE t AS SELECT 1 AS id, 1 AS x, 1 AS y; CALL DECTREE('model=m, intable=t, id=id, target=y')",
  ]);
  expect(await runCli(['report', 'm', '--db', db, '--out', db])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('the database itself'),
  });
  expect((await runCli(['report', 'm', '--db', db, '--out', out, '--test', 'absent'])).status).toBe(1);
  expect(readFileSync(out, 'utf8')).toBe('old');
  expect((await runCli(['report', 'm', '--db', db, '--out', out])).status).toBe(0);
  expect(readFileSync(out, 'utf8')).toMatch(/^<!doctype html>/);
  const lost = await runCli(['report', 'm', '--db', db, '--out', `${out}.d/x.html`]);
  expect(lost.stderr).toMatch(/Cannot write .*: no such file or directory\.\n$/);
  expect(existsSync(`${out}.d`)).toBe(false);
});

test.for(['reports', 'exports'])('docs/models/%s.md runs as shown', (page) =>
  expectPageToRun(`docs/models/${page}.md`),
);

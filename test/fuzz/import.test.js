import { readFileSync } from 'node:fs';
import { DOMParser, onErrorStopParsing } from '@xmldom/xmldom';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { birds, createBirds, fixture, MODELS } from '../formats/format-1.js';
import { onEngines } from '../support/engines.js';
import { numRuns, seed } from '../support/fuzz.js';
import { documentEdits, mutated, orRefusal } from '../support/mutations.js';
import { select } from '../support/tables.js';

/** A document may now name a column that the table lacks, or give one another type. */
const MISMATCHES = ['COLUMN_NOT_FOUND', 'UNSUPPORTED_TYPE'];

const xmlParser = new DOMParser({ onError: onErrorStopParsing });

/** A model that was let in must print and export, and its SQL must predict what the routine does. */
async function expectUsable(db, { model, scoring }) {
  const scored = await orRefusal(db.query(`CALL ${scoring.replace("')", ", replace=true')")}`));
  if (scored instanceof Error) expect(MISMATCHES, scored.message).toContain(scored.code);
  else expect(scored.rows).toEqual([{ NUMRECORDS: birds.length }]);
  expect((await db.printModel({ model })).rows).not.toEqual([]);
  expect((await db.exportReport({ model })).rows[0].HTML).toMatch(/^<!doctype html>/);

  const pmml = await orRefusal(db.exportPmml({ model }));
  if (pmml instanceof Error) expect(pmml.message).toContain('XML cannot hold');
  else expect(xmlParser.parseFromString(pmml.rows[0].PMML, 'text/xml').documentElement.tagName).toBe('PMML');

  const exported = await orRefusal(db.exportLightgbm({ model }));
  if (exported instanceof Error) expect(exported.message).toContain('holds only trees');
  else expect(exported.rows[0].LIGHTGBM).not.toMatch(/^\w+(value|count)=.*NaN/m);
  if (!(scored instanceof Error || exported instanceof Error)) {
    const positive = (await db.loadModel(model)).classes?.[0];
    await db.predict({ model, intable: 'birds', outtable: 'explained', contributions: 'why', positive, replace: true });
    expect(await select(db, 'SELECT count(DISTINCT id), count(*) - count(contribution) FROM why')).toEqual([
      [birds.length, 0],
    ]);
  }

  const [{ SQL }] = (await db.exportSql({ model })).rows;
  if (scored instanceof Error) return;
  const predictions = await select(db, `SELECT ${SQL} FROM birds ORDER BY id`);
  const stored = await select(db, 'SELECT * FROM scores ORDER BY 1');
  expect(predictions.flat()).toEqual(stored.map(([, prediction]) => prediction));
}

onEngines(['duckdb'], 'IMPORT_MODEL', (context) => {
  test.each(MODELS)('refuses a changed $algorithm, or stores a model that scores', async (frozen) => {
    const { db } = context;
    await createBirds(db);
    const text = fixture(`${frozen.model}.json`);
    const fates = new Set();
    const property = fc.asyncProperty(documentEdits, async (edits) => {
      const json = mutated(text, edits);
      const result = await orRefusal(db.importModel({ model: frozen.model, json, replace: true }));
      fates.add(result instanceof Error ? 'refused' : 'stored');
      if (!(result instanceof Error)) await expectUsable(db, frozen);
    });
    await fc.assert(property, { seed, numRuns: Math.ceil(numRuns / 3) });
    expect([...fates].sort()).toEqual(['refused', 'stored']);
  });

  test('refuses a changed model with groups, or stores one that prints and scores', async () => {
    const { db } = context;
    await createBirds(db);
    const text = readFileSync(new URL('../formats/format-101-groups.json', import.meta.url), 'utf8');
    const keys = { model: 'm', replace: true };
    const property = fc.asyncProperty(documentEdits, async (edits) => {
      if ((await orRefusal(db.importModel({ ...keys, json: mutated(text, edits) }))) instanceof Error) return;
      expect((await db.printModel({ model: 'm' })).rows).not.toEqual([]);
      const scored = await orRefusal(db.predict({ ...keys, intable: 'birds', outtable: 'scores' }));
      if (scored instanceof Error) expect(MISMATCHES, scored.message).toContain(scored.code);
    });
    await fc.assert(property, { seed, numRuns: Math.ceil(numRuns / 10) });
  });

  test('refuses a document that is cut short or nested without end', async () => {
    const text = fixture('sex.json').trim();
    const broken = fc.oneof(
      fc.integer({ min: 1, max: text.length - 1 }).map((length) => text.slice(0, length)),
      fc.constant(text.replace('"rows":[', `"rows":[${'['.repeat(100_000)}${']'.repeat(100_000)},`)),
    );
    const property = fc.asyncProperty(broken, async (json) => {
      expect(await orRefusal(context.db.importModel({ json }))).toMatchObject({ code: 'INVALID_DATA' });
    });
    await fc.assert(property, { seed, numRuns: Math.ceil(numRuns / 10) });
  });
});

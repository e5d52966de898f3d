import { DOMParser, onErrorStopParsing } from '@xmldom/xmldom';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { EspalierError } from '../../dist/src/index.js';
import { birds, createBirds, fixture, MODELS } from '../formats/format-1.js';
import { onEngines } from '../support/engines.js';
import { numRuns, seed } from '../support/fuzz.js';
import { select } from '../support/tables.js';

const NUMBERS = [
  0,
  1,
  2,
  3,
  -1,
  0.5,
  1e308,
  -1e308,
  5e-324,
  2 ** 31,
  2 ** 53,
  '9223372036854775807',
  'NaN',
  '-Infinity',
];
const TEXTS = ['', ' ', '\0', '\ud800', "'); DROP TABLE birds; --", '"<&', '[]', '[1]', '__proto__', 'x'.repeat(300)];
const WORDS = ['active', 'predicted', 'categorical', 'isIn', 'equal', 'mahalanobis', 'Kmeans', 'DATE', 'INTEGER', 'id'];
const oddValue = fc.constantFrom(null, true, [], {}, ...NUMBERS, ...TEXTS, ...WORDS);

/** Every value in a document, as its holder and its key. */
function placesIn(holder) {
  if (typeof holder !== 'object' || holder === null) return [];
  return Object.keys(holder).flatMap((key) => [[holder, key], ...placesIn(holder[key])]);
}

const EDITS = {
  set: ([holder, key], value) => Object.assign(holder, { [key]: structuredClone(value) }),
  copy: ([holder, key], _, [source, from]) => Object.assign(holder, { [key]: structuredClone(source[from]) }),
  remove: ([holder, key]) => (Array.isArray(holder) ? holder.splice(key, 1) : delete holder[key]),
  repeat: ([holder, key]) => Array.isArray(holder) && holder.push(structuredClone(holder[key])),
};

const anyIndex = fc.noBias(fc.nat());
const edit = fc.tuple(fc.constantFrom('set', 'set', 'set', ...Object.keys(EDITS)), anyIndex, oddValue, anyIndex);

function mutated(text, edits) {
  const document = JSON.parse(text);
  for (const [kind, at, value, other] of edits) {
    const places = placesIn(document);
    EDITS[kind](places[at % places.length], value, places[other % places.length]);
  }
  return JSON.stringify(document);
}

/** Gives what the work gives, or the error if it is one that Espalier raised on purpose. */
const orRefusal = (work) =>
  work.catch((error) => {
    const isDeliberate = error instanceof EspalierError && !['INTERNAL_ERROR', 'ENGINE_ERROR'].includes(error.code);
    return isDeliberate ? error : Promise.reject(error);
  });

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
    const property = fc.asyncProperty(fc.array(edit, { minLength: 1, maxLength: 3 }), async (edits) => {
      const json = mutated(text, edits);
      const result = await orRefusal(db.importModel({ model: frozen.model, json, replace: true }));
      fates.add(result instanceof Error ? 'refused' : 'stored');
      if (!(result instanceof Error)) await expectUsable(db, frozen);
    });
    await fc.assert(property, { seed, numRuns: Math.ceil(numRuns / 3) });
    expect([...fates].sort()).toEqual(['refused', 'stored']);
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

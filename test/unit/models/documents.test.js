import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { KINDS } from '../../../src/kinds/index.js';
import { modelFromJson } from '../../../src/models/exchange/import-json.js';

const TREE = JSON.parse(readFileSync(new URL('../../formats/format-1-sex.json', import.meta.url), 'utf8'));
const reading = (change) => modelFromJson(KINDS, JSON.stringify({ ...TREE, ...change }));

test('no two kinds share an algorithm, and each lays out the tables that it names', () => {
  const algorithms = KINDS.flatMap((kind) => Object.keys(kind.algorithms));
  expect(algorithms).toEqual([...new Set(algorithms)]);
  for (const { algorithms, layouts, printedTables = {} } of KINDS) {
    const required = Object.values(algorithms).flatMap(({ requiredTables }) => requiredTables);
    expect(Object.keys(layouts)).toEqual(expect.arrayContaining([...required, ...Object.values(printedTables)]));
  }
});

test.each([
  [{ algorithm: 'Forest' }, 'NEWER_FORMAT', 'the algorithm "Forest"'],
  [{ algorithm: 'constructor' }, 'NEWER_FORMAT', 'the algorithm "constructor"'],
  [{ version: 2 }, 'NEWER_FORMAT', 'version 2'],
  [{ version: 2, algorithm: null }, 'NEWER_FORMAT', 'version 2'],
  [{ algorithm: 7 }, 'INVALID_DATA', 'names no algorithm'],
  [{ version: '1' }, 'INVALID_DATA', 'no valid version'],
  [{ version: 0 }, 'INVALID_DATA', 'no valid version'],
])('a document with %j is %s', async (change, code, words) => {
  await expect(reading(change)).rejects.toMatchObject({ code, message: expect.stringContaining(words) });
});

test("a model's name cannot change the reason for refusing its document", async () => {
  await expect(reading({ name: 'a is damaged: b', params: {} })).rejects.toMatchObject({
    message: 'The document is not a whole model: it names no target or no id. Write it again with EXPORT_MODEL.',
  });
});

// Espalier itself as a client of the server. A connection straight to DuckDB gives the expected answers.
import { writeFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { connect } from '../../dist/src/index.js';
import { scratchFile } from '../support/cli.js';
import { IRIS, served, train } from './served.js';

const STATEMENTS = [
  train('m'),
  "CALL IDAX.PRINT_MODEL('model=m')",
  "CALL IDAX.PREDICT_DECTREE('model=m, intable=iris, outtable=scored')",
  "CALL IDAX.KMEANS('model=k, intable=iris, id=id, k=3, randseed=1, outtable=clustered')",
  'FROM scored JOIN clustered USING (id) ORDER BY id',
  "CALL IDAX.EXPORT_PMML('model=nothing')",
  "CALL DBMS_STATS.GATHER_TABLE_STATS('main', 'iris')",
  'BEGIN DECLARE n INTEGER; SELECT count(*) INTO n FROM iris; DELETE FROM scored WHERE id < n; END',
  'FROM scored',
  'FROM loaded',
  "SELECT 1.50 AS d, 2::HUGEINT AS h, 0.1::REAL AS r, [1, NULL] AS l, {a: 'b'} AS s, INTERVAL 2 MONTH AS i, '\\x00a'::BLOB AS b",
];

async function answersOf(target) {
  const db = await connect(target);
  onTestFinished(() => db.close());
  const file = scratchFile('loaded.csv');
  writeFileSync(file, 'n,day,note\n1,2024-01-31,"a\\b\tc"\n2.5,,\n');
  await db.query(IRIS);
  await db.load(file);
  const answers = [];
  for (const sql of STATEMENTS) {
    const rowsOf = ({ resultSets }) => resultSets.map(({ rows }) => rows);
    answers.push(await db.execute(sql).then(rowsOf, ({ code }) => code));
  }
  return answers;
}

test('calls, blocks, loading and queries give the same through the server as on the file', async () => {
  const direct = await answersOf(':memory:');
  expect(direct.filter((answer) => !Array.isArray(answer))).toEqual(['MODEL_NOT_FOUND']);
  expect(await answersOf((await served()).url)).toEqual(direct);
});

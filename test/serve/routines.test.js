// The server runs routines on a thread of their own. A connection straight to DuckDB gives the expected answers.
import { expect, onTestFinished, test } from 'vitest';
import { connect } from '../../dist/src/index.js';
import { rowsOf, served } from './served.js';

/** Several batches of rows, with short texts, long ones and NULLs. */
const TABLE = `CREATE TABLE t AS SELECT range AS id, nullif(range * 7 % 101, 3) AS x, (range % 5 < 2)::VARCHAR AS y,
  CASE range % 5 WHEN 0 THEN NULL WHEN 1 THEN '' WHEN 2 THEN 'é' ELSE 'a text too long to lie in place' END AS s
  FROM range(5000)`;

const STATEMENTS = [
  TABLE,
  "CALL IDAX.DECTREE('model=m, intable=t, id=id, target=y')",
  "CALL IDAX.PRINT_MODEL('model=m')",
  "CALL IDAX.PERCENTAGE_SPLIT('modelType=DECTREE, model=p, intable=t, id=id, target=y, seed=1, maxdepth=1')",
  "CALL IDAX.LIST_PARAMS('where=MODELNAME = ''p''')",
  "CALL IDAX.KMEANS('model=k, intable=t, id=id, k=3, randseed=1, outtable=clustered')",
  'SELECT cluster_id, count(*) FROM clustered GROUP BY 1 ORDER BY 1',
  "CALL IDAX.PRINT_MODEL('model=nothing')",
  'CALL IDAX.LAST_MESSAGE()',
];

test('routines give the same on their thread as in a plain connection, errors included', async () => {
  const [client, db] = [await (await served()).connect(), await connect()];
  onTestFinished(() => db.close());
  const failures = [];
  for (const sql of STATEMENTS) {
    const expected = await db.execute(sql).then(
      ({ resultSets }) => resultSets.flatMap(({ rows }) => rows).join('\n'),
      ({ message }) => failures.push(sql) && message,
    );
    const given = await rowsOf(client, sql).then(
      (rows) => rows.join('\n'),
      ({ message }) => message,
    );
    expect(given, sql).toBe(expected);
  }
  expect(failures).toEqual([STATEMENTS.at(-2)]);
});

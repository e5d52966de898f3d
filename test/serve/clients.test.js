import { describe, expect, test } from 'vitest';
import { clients } from '../support/clients/index.js';
import { CREATE_IRIS, FILL_IRIS, rowsOf, served, train, urlFor } from './served.js';

const AWKWARD = ["x'); DROP TABLE t; --", 'a\\b', '$1', '?', '🌳'];

describe.each(clients)('$name', ({ run }) => {
  test('trains, scores, and receives notices and errors', async () => {
    const { url } = await served();
    const [, , trained, , scored, refused, missing, help, echoed] = await run(url, [
      CREATE_IRIS,
      FILL_IRIS,
      train('m'),
      { sql: 'CALL IDAX.PREDICT_DECTREE($1)', parameters: ['model=m, intable=iris, outtable=scored'] },
      'SELECT count(*) FROM iris JOIN scored USING (id) WHERE class = species',
      train('m'),
      'SELECT * FROM nowhere',
      "CALL IDAX.LIST_MODELS('format=long')",
      { sql: 'SELECT $1 AS a, $2 AS b, $3 AS c, $4 AS d, $5 AS e, $6 AS f', parameters: [...AWKWARD, null] },
    ]);
    expect(trained).toMatchObject({ columns: ['NUMNODES'], rows: [['7']] });
    expect(trained.notices[0]).toMatch(/^DECTREE: /);
    // The textbook tree for iris, cut at petal length 2.45 and 4.95 and width 1.75, gets four flowers wrong.
    expect(scored.rows).toEqual([['146']]);
    expect(refused.error).toEqual({ sqlstate: '42710', message: expect.stringContaining('replace=true') });
    expect(missing.error.sqlstate).toBe('42P01');
    expect(help.columns).toContain('DESCRIPTION');
    expect(echoed.rows).toEqual([[...AWKWARD, null]]);
  });

  test('a prepared statement gives equal results ten times, and a CALL runs once each time', async () => {
    const server = await served();
    const select = `SELECT id, petal_length, species, id * 3000000000 AS wide, CAST(-12.50 AS DECIMAL(9,2)) AS money,
      CAST(0.1 AS REAL) AS single, DATE '2024-02-29' AS day, TIMESTAMP '1999-12-31 23:59:59.5' AS moment, true AS yes,
      CAST('550e8400-e29b-41d4-a716-446655440000' AS UUID) AS key FROM iris WHERE id = $1 AND petal_width < $2`;
    const keys = "'intable=iris, id=id, target=species, model=m' || nextval('runs')";
    const [, , , ...results] = await run(server.url, [
      CREATE_IRIS,
      FILL_IRIS,
      'CREATE SEQUENCE runs',
      { sql: select, parameters: [1, 0.5], times: 10, binary: true },
      { sql: `CALL IDAX.DECTREE(${keys})`, times: 10, binary: true },
    ]);
    const [selected, called] = [results.slice(0, 10), results.slice(10)].map((runs) => runs.map(({ rows }) => rows));
    expect(selected[0][0].slice(0, 5)).toEqual(['1', '1.4', 'setosa', '3000000000', '-12.50']);
    expect(selected).toEqual(Array(10).fill(selected[0]));
    expect(called).toEqual(Array(10).fill([['7']]));
    expect(await rowsOf(await server.connect(), "SELECT count(*), nextval('runs') FROM espalier_models")).toEqual([
      ['10', '11'],
    ]);
  });

  test('a wrong password is refused', async () => {
    const { port } = await served();
    await expect(run(urlFor(port, 'wrong'), [])).rejects.toThrow(/password authentication failed/);
  });
});

for (const { run } of clients.filter(({ name }) => name === 'psql')) {
  test('psql lists tables, views, indexes and schemas, and survives a catalog query that has no answer', async () => {
    const { url } = await served();
    const [, tables, matching, views, indexes, schemas, unanswered, after] = await run(url, [
      'CREATE SCHEMA s \\; CREATE TABLE s.u (a INT) \\; CREATE TABLE t (a INT) \\; CREATE VIEW v AS FROM t \\; CREATE INDEX i ON t (a)',
      '\\dt',
      '\\dt s.*',
      '\\dv',
      '\\di',
      '\\dn',
      '\\df',
      'SELECT 1',
    ]);
    expect(tables.rows.slice(1)).toEqual([['main', 't', 'table', 'ada']]);
    expect(matching.rows.slice(1)).toEqual([['s', 'u', 'table', 'ada']]);
    expect(views.rows.slice(1)).toEqual([['main', 'v', 'view', 'ada']]);
    expect(indexes.rows.slice(1)).toEqual([['main', 'i', 'index', 'ada', 't']]);
    expect(schemas.rows.slice(1).map(([name]) => name)).toEqual(['main', 's']);
    expect(unanswered.error.sqlstate).toMatch(/^42/);
    expect(after.rows).toEqual([['1']]);
  });
}

for (const { run } of clients.filter(({ name }) => name === 'JDBC')) {
  test('JDBC can use its call escape, and look up a type that it does not know by heart', async () => {
    const { url } = await served();
    const [called, interval] = await run(url, ["{call IDAX.LIST_MODELS('format=long')}", 'SELECT INTERVAL 3 DAY']);
    expect(called.columns).toContain('DESCRIPTION');
    expect(interval.rows).toEqual([[expect.stringContaining('3 days')]]);
  });
}

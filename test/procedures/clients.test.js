import { expect, test } from 'vitest';
import { clients } from '../support/clients/index.js';
import { select } from '../support/tables.js';
import { train, withDatabase } from './support.js';

withDatabase('real clients', (context) => {
  test.for(clients)('$name trains, scores, fetches and gets errors through the procedures', async (client) => {
    await context.serve();
    const label = "x'); DROP TABLE iris; -- a\\b $1 ? 🌳";
    await context.db.query("UPDATE iris SET species = $1 WHERE species = 'setosa'", { parameters: [{ value: label }] });
    const [trained, scored, again, printed, fetched, , refused, aborted, , none, ...repeated] = await client.run(
      context.url,
      [
        `\n\n-- a comment first\n${train().replace('CALL', 'call')}`,
        { sql: 'CALL IDAX.PREDICT_DECTREE($1)', parameters: ['model=m, intable=iris, outtable=scored'] },
        train(),
        "CALL idax.print_model('model=m')",
        'FETCH ALL FROM idax_result',
        'BEGIN',
        train('a'),
        train('b'),
        'ROLLBACK',
        "CALL idax.model_exists('model=b')",
        // JDBC prepares on the server, and turns binary, at the sixth run.
        { sql: 'CALL idax.impute_data($1)', parameters: ['intable=iris, method=mean'], times: 10, binary: true },
      ],
    );

    expect(trained).toMatchObject({ columns: ['numnodes'], rows: [['7']] });
    expect(trained.notices.join()).toContain('Training in memory');
    expect(scored).toMatchObject({ columns: ['numrecords'], rows: [['150']] });
    expect(await select(context.db, 'SELECT class FROM scored WHERE id = 1')).toEqual([[label]]);
    expect(again.error).toEqual({ sqlstate: '42710', message: expect.stringContaining('Model m already exists') });

    const lines = (await context.db.printModel({ model: 'm' })).rows.map(({ LINE }) => [LINE]);
    expect(fetched).toMatchObject({ columns: ['line'], rows: lines });
    expect(printed.rows).toEqual([['idax_result']]);
    for (const [line] of lines) expect(printed.notices.join()).toContain(line);

    expect(refused.error).toEqual({ sqlstate: '2D000', message: expect.stringMatching(/autocommit.*library/) });
    expect(aborted.error.sqlstate).toBe('25P02');
    expect(none.rows[0][0]).toMatch(/^f/i);
    expect(repeated.map(({ rows }) => rows)).toEqual(Array(10).fill([['0']]));
  });
});

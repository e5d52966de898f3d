import { expect, test } from 'vitest';
import { runCli } from '../support/cli.js';
import { onEngines } from '../support/engines.js';
import { failureOf, onEveryEngineAsWritten, printedBy, rowsOf, TRANSACTIONAL } from './support.js';

const calls = (...written) => written.map((call) => `CALL DBMS_OUTPUT.${call};`).join('\n');

onEveryEngineAsWritten('DBMS_OUTPUT', (context) => {
  const drain = async () => (await context.db.output.getLines()).rows[0].LINES;

  test('starts disabled, and DISABLE drops what it holds', async () => {
    await context.db.query(calls("PUT_LINE('a')", 'ENABLE(NULL)', "PUT_LINE('b')"));
    expect(await drain()).toEqual(['b']);
    await context.db.query(calls("PUT_LINE('c')", "PUT('d')", 'DISABLE', "PUT_LINE('e')", 'ENABLE()', 'NEW_LINE'));
    expect(await drain()).toEqual(['']);
  });

  test('lines come out in order, and only when complete', async () => {
    const { db } = context;
    await db.query(
      calls(
        'ENABLE',
        "PUT(str => 'a')",
        'PUT(NULL)',
        "PUT_LINE(line => 'b')",
        'PUT(1)',
        'PUT_LINE(NULL)',
        "PUT('open')",
      ),
    );
    const next = async () => (await db.query(calls('GET_LINE(?, ?)'))).rows;
    expect([await next(), await next(), await next()].flat()).toEqual([
      { LINE: 'ab', STATUS: 0 },
      { LINE: '1', STATUS: 0 },
      { LINE: null, STATUS: 1 },
    ]);
    await db.output.newLine();
    expect((await db.query(calls('GET_LINES(?, num_lines => 5)'))).rows).toEqual([{ LINES: ['open'], NUMLINES: 1 }]);
  });

  test('GET_LINE and GET_LINES fill variables', async () => {
    const lines = await printedBy(
      context.db,
      `DECLARE line VARCHAR(50); DECLARE status INTEGER; DECLARE n INTEGER DEFAULT 5; DECLARE rest DBMS_OUTPUT.CHARARR;
       say('a'); say('b'); say('c');
       CALL DBMS_OUTPUT.GET_LINE(line, status);
       CALL DBMS_OUTPUT.GET_LINES(rest, n);
       DBMS_OUTPUT.PUT_LINE(line || status || n || rest[n]);`,
    );
    expect(lines).toEqual(['a02c']);
  });

  test.each([
    ['NULL', 20_000],
    ['10', 2000],
    ['size => 40000', 40_000],
  ])('ENABLE(%s) holds %i bytes', async (size, bytes) => {
    const { db } = context;
    await db.query(calls(`ENABLE(${size})`));
    await db.output.putLine({ item: 'é'.repeat(bytes / 2) });
    expect((await failureOf(db.output.put({ item: 'x' }))).code).toBe('LIMIT_EXCEEDED');
    await db.query(calls(`ENABLE(${bytes + 1})`, "PUT_LINE('x')"));
    expect((await drain()).map(({ length }) => length)).toEqual([bytes / 2, 1]);
    await db.output.putLine({ item: 'é'.repeat(bytes / 2) });
  });

  test('SERVEROUTPUT shows lines after each statement, even one that fails', async () => {
    const { db } = context;
    expect((await db.query(`SET SERVEROUTPUT ON; ${calls("PUT_LINE('a')", "PUT('b')")}`)).output).toEqual(['a']);
    const lines = [];
    await failureOf(
      db.query(`BEGIN ${calls('NEW_LINE')} SIGNAL SQLSTATE '75000'; END`, { onOutput: (line) => lines.push(line) }),
    );
    expect(lines).toEqual(['b']);
    expect((await db.output.putLine({ item: 'typed' })).output).toEqual(['typed']);
    expect((await db.query(`SET SERVEROUTPUT OFF; ${calls("PUT_LINE('c')")}`)).output).toEqual([]);
    expect(await drain()).toEqual([]);
  });

  test("CUBRID's switch adds its heading", async () => {
    const script = `;server-output on\n${calls("PUT_LINE('a')")}\n;server-output off\n${calls("PUT_LINE('b')")}`;
    expect((await context.db.query(script)).output).toEqual(['<DBMS_OUTPUT>', 'a']);
  });
});

onEveryEngineAsWritten('positional and named arguments', (context) => {
  test('the prefix, any case, expressions, placeholders and @ variables as targets', async () => {
    const { db } = context;
    await db.query('call sysibmadm.dbms_output.enable(BUFFER_SIZE=>1000 * 3)');
    await db.query(calls("PUT_LINE($2 || '!')"), { parameters: [{ value: 'unused' }, { value: "it's" }] });
    expect((await db.query(calls('GET_LINE(status => ?, line => @line)'))).rows).toEqual([{ STATUS: 0 }]);
    expect(await rowsOf(db, 'VALUES @line')).toEqual([["it's!"]]);
  });

  test.each([
    ['PUT_LINE()', '42884', 'item is required'],
    ["PUT_LINE('a', 'b')", '42884', 'at most 1 argument, not 2'],
    ["PUT_LINE(itme => 'a')", '42884', 'Did you mean item?'],
    ["PUT_LINE('a', line => 'b')", '42884', 'item is given twice'],
    ['PUT_LINE(?)', '42884', 'no OUT parameter'],
    ["GET_LINE('text')", '42884', 'line is an OUT parameter'],
    ["ENABLE('big')", '22023', "buffer_size: Expected a 32-bit integer, but the value is 'big'"],
    ['ENABLE(1.5)', '22023', 'Expected a 32-bit integer'],
    ['PUT_LIME(1)', '42884', 'Did you mean PUT_LINE?'],
  ])('%s is refused', async (call, sqlstate, words) => {
    expect(await failureOf(context.db.query(calls(call)))).toMatchObject({
      sqlstate,
      message: expect.stringContaining(words),
    });
  });

  test('text that is too long is quoted up to its 60th character', async () => {
    const error = await failureOf(context.db.output.put({ item: 'x'.repeat(32_673) }));
    expect(error).toMatchObject({
      code: 'VALUE_TOO_LONG',
      sqlstate: '22001',
      message: expect.stringContaining(`"${'x'.repeat(60)}"`),
    });
  });

  test('HELP shows the signature', async () => {
    const rows = await rowsOf(context.db, "CALL IDAX.HELP('DBMS_OUTPUT.GET_LINES')");
    expect(rows.map(([name, , type]) => `${name} ${type}`)).toEqual(['lines OUT CHARARR', 'numlines INOUT INTEGER']);
  });
});

onEngines(TRANSACTIONAL, 'SET_SESSION_LONGOPS', (context) => {
  test('-1 adds a row from handle 100 on, and a handle updates its row, if there is one', async () => {
    const report = (handle, name, sofar) =>
      context.db.query(
        `CALL DBMS_APPLICATION_INFO.SET_SESSION_LONGOPS(${handle}, 7, '${name}', 1, 2, ${sofar}, 10, 'sales', NULL)`,
      );
    for (const call of [
      [-1, 'load', 0],
      [-1, 'sort', 1],
      [100, 'load', 2.5],
      [555, 'lost', 3],
    ])
      await report(...call);
    expect(await rowsOf(context.db, 'SELECT * FROM SYSTOOLS.SESSION_LONGOPS ORDER BY APPLICATION_HANDLE')).toEqual([
      [100, 'load', 1, 2, 2.5, 10, 'sales', null],
      [101, 'sort', 1, 2, 1, 10, 'sales', null],
    ]);
  });
});

test('the command runs a Db2 script, and prints its lines on standard output', async () => {
  const input = `--#SET TERMINATOR @\nSET SERVEROUTPUT ON@\nBEGIN\n  CALL DBMS_OUTPUT.PUT_LINE('In ' || CURRENT SCHEMA);\nEND@\n`;
  expect(await runCli(['--quiet'], { input })).toEqual({ status: 0, stdout: 'In MAIN\n', stderr: '' });
});

import { expect, test } from 'vitest';
import { failureOf, onEveryEngineAsWritten, printedBy, rowsOf, TRANSACTIONAL } from '../blocks/support.js';
import { onEngines } from '../support/engines.js';
import { expectOfEngine, expectOfHandler, hex } from './per-row.js';

const [T, B, I] = ['TEXT', 'BYTEA', 'INTEGER'];

const FUNCTIONS = [
  [
    'GETLENGTH',
    [T],
    [
      ['a😀e\u0301', 4],
      ['', 0],
      [null, null],
    ],
  ],
  [
    'GETLENGTH',
    [B],
    [
      [hex('00c3a9'), 3],
      [null, null],
    ],
  ],
  ['ISOPEN', [T], [['a', 1]]],
  [
    'SUBSTR',
    [T, I, I],
    [
      ['😀é😀d', 2, 2, 'é😀'],
      ['e\u0301x', 1, 2, '\u0301'],
      ['abc', 'abc'],
      ['abc', 0, ''],
      ['abc', 2, 9, ''],
      ['abc', -1, null],
      ['abc', 1, 0, null],
      [null, null],
    ],
  ],
  [
    'SUBSTR',
    [B, I, I],
    [
      [hex('00c3a95c'), 2, 3, hex('a95c')],
      [hex('ff'), 1, 5, hex('')],
    ],
  ],
  [
    'INSTR',
    [T, T, I, I],
    [
      ['😀banana', 'an', 3],
      ['😀banana', 'an', 4, 5],
      ['banana', 'ana', 1, 2, 4],
      ['banana', 'an', 1, 3, 0],
      ['abc', 'x', 0],
      ['abc', 'c', 9, 0],
      ['abc', '', null],
      ['abc', 'a', 0, null],
      ['abc', 'a', 1, 0, null],
      [null, 'a', null],
    ],
  ],
  [
    'INSTR',
    [B, B, I, I],
    [
      [hex('0ff0ff00ff'), hex('ff'), 3],
      [hex('0ff0ff00ff'), hex('ff'), 2, 2, 5],
      [hex('0ff0'), hex('ff'), 0],
    ],
  ],
  [
    'COMPARE',
    [T, T, I, I, I],
    [
      ['abc', 'abc', 0],
      ['abc', 'abcd', 1],
      ['😀bcd', 'xxbc', 2, 2, 3, 0],
      ['a', 'a', -1, null],
      ['a', 'a', 1, 1, -1, null],
      ['a', null, null],
    ],
  ],
  [
    'COMPARE',
    [B, B, I],
    [
      [hex('00ff'), hex('00fe'), 1],
      [hex('00ff'), hex('00fe'), 1, 0],
    ],
  ],
];

const CALLS = [
  ["APPEND_CLOB('a😀', 'c')", 'a😀c'],
  ["APPEND_BLOB(NULL, bx'ff')", '\\xFF'],
  ["OPEN_CLOB('a', DBMS_LOB.LOB_READWRITE)", 'a'],
  ["OPEN_BLOB(bx'ff', DBMS_LOB.LOB_READONLY)", '\\xFF'],
  ["CLOSE_CLOB('a')", 'a'],
  ["CLOSE_BLOB(bx'ff')", '\\xFF'],
  ["COPY_CLOB('😀bcd', 'xyz', 2, 2, 2)", '😀yzd'],
  ["COPY_BLOB(bx'01', bx'0203', 9, 3)", '\\x01\\x00\\x02\\x03'],
  ["ERASE_CLOB('a😀c', 5, 2)", 'a  ', 2],
  ["ERASE_BLOB(bx'010203', 1)", '\\x00\\x02\\x03', 1],
  ["ERASE_CLOB('a', 5, 4)", 'a', 0],
  ["READ_CLOB('a😀c', 9, 2, ?)", 2, '😀c'],
  ["READ_BLOB(bx'010203', 1, 3, ?)", 1, '\\x03'],
  ["TRIM_CLOB('😀bc', 2)", '😀b'],
  ["TRIM_BLOB(bx'0102', 1)", '\\x01'],
  ["WRITE_CLOB('a', 2, 4, 'xyz')", 'a  xy'],
  ["WRITE_BLOB(bx'010203', 1, 2, bx'ffee')", '\\x01\\xFF\\x03'],
  ["WRITEAPPEND_CLOB('a', 1, '😀z')", 'a😀'],
  ["WRITEAPPEND_BLOB(bx'01', 1, bx'0203')", '\\x01\\x02'],
  ["CONVERTTOBLOB(bx'01', 'aéz', 1, 2, 2, 1208, 0, ?)", '\\x01\\xC3\\xA9', 4, 3, 0],
  ["CONVERTTOCLOB('xyz', bx'61c3a9', 9, 2, 2, 0, 0, ?)", 'xéz', 3, 4, 0],
  ['GET_STORAGE_LIMIT(?)', 10_485_760],
];

const FAILURES = [
  ["READ_CLOB('abc', 1, 4, ?)", '02000'],
  ["WRITE_CLOB('a', 4, 1, 'xyz')", '22023'],
  ["WRITE_CLOB('a', 1, 0, 'xyz')", '22023'],
  ["WRITE_CLOB('a', 1, 2000000000, 'x')", '22001'],
  ["TRIM_CLOB('a', 2)", '22023'],
  ["CONVERTTOBLOB(NULL, 'a', 1, 1, 1, 819, 0, ?)", '22023'],
  ["CONVERTTOCLOB(NULL, bx'c3a9', 1, 1, 1, 0, 0, ?)", '22000'],
  ["INSTR('a', bx'61', result => ?)", '42804'],
];

onEveryEngineAsWritten('DBMS_LOB', (context) => {
  test('each routine gives its answers in a call', async () => {
    const { db } = context;
    for (const [name, , cases] of FUNCTIONS) await expectOfHandler(db, `DBMS_LOB.${name}`, cases);
    for (const [call, ...row] of CALLS) expect(await rowsOf(db, `CALL DBMS_LOB.${call}`), call).toEqual([row]);
  });

  test('refuses bad positions, code pages and mixed kinds', async () => {
    for (const [call, sqlstate] of FAILURES) {
      expect((await failureOf(context.db.query(`CALL DBMS_LOB.${call}`))).sqlstate, call).toBe(sqlstate);
    }
  });

  test("changes a block's variables", async () => {
    const printed = await printedBy(
      context.db,
      `DECLARE doc CLOB(1M) DEFAULT 'ab'; DECLARE bytes BLOB(1M) DEFAULT bx'ff';
      CALL DBMS_LOB.APPEND_CLOB(doc, 'cd'); CALL DBMS_LOB.APPEND_BLOB(bytes, UTL_RAW.CAST_TO_RAW(doc));
      say(DBMS_LOB.SUBSTR(doc, 2, 2) || DBMS_LOB.GETLENGTH(bytes));
      say(UTL_RAW.CAST_TO_VARCHAR2(DBMS_LOB.SUBSTR(bytes, 2, 4)));`,
    );
    expect(printed).toEqual(['bc5', 'cd']);
  });
});

onEngines(TRANSACTIONAL, 'DBMS_LOB for each row', (context) => {
  test('the engine gives the same answers', async () => {
    for (const [name, types, cases] of FUNCTIONS) await expectOfEngine(context.db, `DBMS_LOB.${name}`, types, cases);
  });
});

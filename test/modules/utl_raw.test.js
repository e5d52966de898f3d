import { expect, test } from 'vitest';
import { failureOf, onEveryEngineAsWritten, printedBy, rowsOf, TRANSACTIONAL } from '../blocks/support.js';
import { onEngines } from '../support/engines.js';
import { expectOfEngine, expectOfHandler, hex } from './per-row.js';

const text = (value) => Buffer.from(value);
const [B, I, D] = ['BYTEA', 'INTEGER', 'FLOAT8'];
const NONE = hex('');

const SCIENTIFIC = [
  [2500, '2.5E3'],
  [-1, '-1.0E0'],
  [0, '0E0'],
  [0.00125, '1.25E-3'],
  [1.5e300, '1.5E300'],
  [1e-7, '1.0E-7'],
  [999999999999999.9, '9.999999999999999E14'],
];
const NUMBERS = {
  NUMBER: [
    D,
    [
      [2500, '2500'],
      [-0.25, '-0.25'],
      [0, '0'],
      [10.5, '10.5'],
    ],
  ],
  BINARY_INTEGER: [
    I,
    [
      [-2147483647, '-2147483647'],
      [0, '0'],
    ],
  ],
  BINARY_DOUBLE: [D, SCIENTIFIC],
  BINARY_FLOAT: [D, SCIENTIFIC],
};

const FUNCTIONS = [
  [
    'BIT_AND',
    [B, B],
    [
      [hex('0ff0'), hex('3c'), hex('0cf0')],
      [NONE, hex('5c'), hex('5c')],
      [NONE, NONE, NONE],
      [null, hex('01'), null],
    ],
  ],
  [
    'BIT_OR',
    [B, B],
    [
      [hex('3c'), hex('0ff0'), hex('3ff0')],
      [hex('01'), null, null],
    ],
  ],
  [
    'BIT_XOR',
    [B, B],
    [
      [hex('0ff0'), hex('3c'), hex('33f0')],
      [hex('0027'), hex('0027'), hex('0000')],
    ],
  ],
  [
    'BIT_COMPLEMENT',
    [B],
    [
      [hex('00a7'), hex('ff58')],
      [null, null],
    ],
  ],
  [
    'COMPARE',
    [B, B, B],
    [
      [hex('0102'), hex('0103'), 2],
      [hex('11'), hex('01'), 1],
      [hex('01'), hex('010000'), 0],
      [hex('01'), hex('01ff00'), hex('ff01'), 3],
      [null, hex('0007'), 2],
      [null, null, 0],
    ],
  ],
  [
    'CONCAT',
    [B, B, B],
    [
      [hex('01'), null, hex('ff00'), hex('01ff00')],
      [null, null, null],
    ],
  ],
  [
    'COPIES',
    [B, I],
    [
      [hex('00fe'), 2, hex('00fe00fe')],
      [hex('01'), 0, NONE],
      [hex('01'), -1, null],
      [hex('01'), null, null],
    ],
  ],
  [
    'LENGTH',
    [B],
    [
      [hex('00ff5c'), 3],
      [NONE, 0],
      [null, null],
    ],
  ],
  [
    'REVERSE',
    [B],
    [
      [hex('01c3a9'), hex('a9c301')],
      [null, null],
    ],
  ],
  [
    'SUBSTR',
    [B, I, I],
    [
      [hex('a1a2a3'), 2, 1, hex('a2')],
      [hex('a1a2a3'), -2, hex('a2a3')],
      [hex('a1a2'), 0, 9, hex('a1a2')],
      [hex('a1'), 3, 1, NONE],
      [hex('a1'), -2, 1, null],
      [hex('a1'), 1, -1, null],
      [hex('a1'), null, null],
    ],
  ],
  [
    'CAST_TO_RAW',
    ['TEXT'],
    [
      ['é\\x41', hex('c3a95c783431')],
      [null, null],
    ],
  ],
  [
    'CAST_TO_VARCHAR2',
    [B],
    [
      [hex('c3a95c'), 'é\\'],
      [null, null],
    ],
  ],
  ...Object.entries(NUMBERS).flatMap(([suffix, [type, pairs]]) => [
    [`CAST_FROM_${suffix}`, [type], [...pairs.map(([number, spelt]) => [number, text(spelt)]), [null, null]]],
    [`CAST_TO_${suffix}`, [B], [...pairs.map(([number, spelt]) => [text(spelt), number]), [null, null]]],
  ]),
];

onEveryEngineAsWritten('UTL_RAW', (context) => {
  test('each function gives its answers in a call', async () => {
    for (const [name, , cases] of FUNCTIONS) await expectOfHandler(context.db, `UTL_RAW.${name}`, cases);
  });

  test('a decimal keeps all its digits, and takes no exponent', async () => {
    const spelt = async (input) => (await context.db.raw.castFromNumber({ input })).rows[0].RESULT;
    expect(await spelt('012345678901234567890.1250')).toBe('12345678901234567890.125');
    expect([await spelt(1.5e-7), await spelt(1e21)]).toEqual(['0.00000015', `1${'0'.repeat(21)}`]);
  });

  test('refuses what is too long, is not text or is not a number', async () => {
    const { raw } = context.db;
    expect((await failureOf(raw.copies({ input1: hex('0102'), input2: 2e9 }))).code).toBe('VALUE_TOO_LONG');
    expect((await failureOf(raw.bitComplement({ input1: Buffer.alloc(257) }))).code).toBe('VALUE_TOO_LONG');
    expect((await failureOf(raw.castToVarchar2({ input: hex('ff') }))).message).toMatch(/not valid UTF-8/);
    expect((await failureOf(raw.castToNumber({ input: text('abc') }))).message).toMatch(/a number.*'abc'/);
  });

  test('functions nest in blocks and in queries', async () => {
    const backwards = (sql) => `UTL_RAW.CAST_TO_VARCHAR2(UTL_RAW.REVERSE(UTL_RAW.CAST_TO_RAW(${sql})))`;
    expect(await printedBy(context.db, `say(${backwards("'abc'")});`)).toEqual(['cba']);
    const query = `SELECT ${backwards('w')} AS b, UTL_RAW.LENGTH(UTL_RAW.CAST_TO_RAW(w)) AS n FROM (SELECT 'xy' AS w) AS t`;
    expect(await rowsOf(context.db, query)).toEqual([['yx', 2]]);
  });
});

onEngines(TRANSACTIONAL, 'UTL_RAW for each row', (context) => {
  test('the engine gives the same answers', async () => {
    for (const [name, types, cases] of FUNCTIONS) await expectOfEngine(context.db, `UTL_RAW.${name}`, types, cases);
  });
});

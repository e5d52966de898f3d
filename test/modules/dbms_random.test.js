import { expect, test } from 'vitest';
import { failureOf, onEveryEngineAsWritten, printedBy, rowsOf, TRANSACTIONAL, valueFrom } from '../blocks/support.js';
import { onEngines } from '../support/engines.js';

const COUNT = 400;
const DIGITS = Array.from({ length: 20 }, (_, at) => `SELECT ${at} AS n`).join(' UNION ALL ');
const ALPHABETS = {
  l: [/^[a-z]*$/, 26],
  U: [/^[A-Z]*$/, 26],
  a: [/^[A-Za-z]*$/, 52],
  X: [/^[A-Z0-9]*$/, 36],
  P: [/^[ -~]*$/, 95],
  '?': [/^[A-Z]*$/, 26],
};

/** ClickHouse cannot be seeded, so the bounds are more than seven standard errors wide. */
function expectMoments(values, mean, deviation) {
  const scores = values.map((value) => (value - mean) / deviation);
  const average = (numbers) => numbers.reduce((sum, each) => sum + each) / numbers.length;
  expect(Math.abs(average(scores))).toBeLessThan(0.36);
  expect(Math.abs(Math.sqrt(average(scores.map((score) => score ** 2))) - 1)).toBeLessThan(0.26);
}

function expectDistributions([shares, ranged, integers, normals]) {
  expect(shares.every((value) => value >= 0 && value < 1)).toBe(true);
  expect(ranged.every((value) => value >= -2 && value < 10)).toBe(true);
  expect(integers.every((value) => (value | 0) === value)).toBe(true);
  expectMoments(shares, 0.5, 12 ** -0.5);
  expectMoments(ranged, 4, 12 ** 0.5);
  expectMoments(integers, 0, 2 ** 32 / 12 ** 0.5);
  expectMoments(normals, 0, 1);
}

function expectAlphabet(text, option) {
  const [pattern, size] = ALPHABETS[option];
  expect(text).toMatch(pattern);
  expect([text.length, new Set(text).size]).toEqual([4000, size]);
}

onEveryEngineAsWritten('DBMS_RANDOM', (context) => {
  const drawn = async (name, args) => (await context.db.random[name](args)).rows[0].RESULT;

  test('a seed fixes the sequence', async () => {
    const after = async (call) =>
      valueFrom(context.db, `CALL DBMS_RANDOM.${call}; CALL DBMS_RANDOM.VALUE(result => ?)`);
    // The start of what `printf 0:42 | sha256sum` prints.
    const first = 0xbcc839a22b4a / 2 ** 48;
    for (const call of ['SEED(42)', "SEED('42')", "SEED_STRING('42')", 'INITIALIZE(42)'])
      expect(await after(call)).toBe(first);
    expect(await after('TERMINATE')).toBe(0x1d446b526abe / 2 ** 48);
    expect(await after('SEED(NULL)')).toBe(await after('INITIALIZE(0)'));
    expect(await after('SEED_STRING(NULL)')).toBe(await after("SEED('')"));
  });

  test('calls follow their distributions', async () => {
    await context.db.random.seed({ value: '1' });
    const samples = [];
    for (const [name, args] of [['value'], ['value', { low: -2, high: 10 }], ['random'], ['normal']]) {
      samples.push(await Promise.all(Array.from({ length: COUNT }, () => drawn(name, args))));
    }
    expectDistributions(samples);
    for (const opt of Object.keys(ALPHABETS)) expectAlphabet(await drawn('string', { opt, len: 4000 }), opt);
  });

  test('NULL and bad arguments', async () => {
    expect(await drawn('value', { low: null, high: 1 })).toBeNull();
    expect(await drawn('string', { opt: null, len: null })).toBe('');
    expect((await failureOf(drawn('value', { low: 1 }))).message).toMatch(/both low and high/);
    expect((await failureOf(drawn('string', { opt: 'U', len: 4001 }))).message).toMatch(/limit is 4,000/);
  });

  test('each use in a block draws again', async () => {
    const [first, second] = await printedBy(context.db, "say(DBMS_RANDOM.STRING('L', 20));".repeat(2));
    expect(first).toMatch(/^[a-z]{20}$/);
    expect(second).not.toBe(first);
  });

  test('each row and each use in a query draws again', async () => {
    const calls = ['VALUE', 'VALUE(-2, 10)', 'RANDOM()', 'NORMAL', 'VALUE()', "STRING('X', 10)", "STRING('P', 10)"];
    const list = calls.map((call, at) => `DBMS_RANDOM.${call} AS c${at}`).join(', ');
    const from = `(${DIGITS}) AS a CROSS JOIN (${DIGITS.replaceAll('AS n', 'AS m')}) AS b`;
    await context.db.query('CALL DBMS_RANDOM.SEED(1)');
    const rows = await rowsOf(context.db, `SELECT ${list} FROM ${from}`);
    const columns = calls.map((_, at) => rows.map((row) => row[at]));
    expectDistributions(columns);
    expect(columns[4]).not.toEqual(columns[0]);
    expect(new Set(columns[5]).size).toBe(COUNT);
    expectAlphabet(columns[5].join(''), 'X');
    expectAlphabet(columns[6].join(''), 'P');
  });
});

onEngines(TRANSACTIONAL, 'DBMS_RANDOM for each row', (context) => {
  test('takes its option from a variable', async () => {
    const printed = await printedBy(
      context.db,
      `DECLARE kind CHAR(1) DEFAULT 'l';
      FOR r AS SELECT DBMS_RANDOM.STRING(kind, 20) AS s FROM (VALUES (1), (2)) AS t (n) DO say(r.s); END FOR;`,
    );
    expect(printed.join()).toMatch(/^([a-z]{20}),(?!\1)[a-z]{20}$/);
  });

  test('takes arguments from columns, and repeats after a seed', async () => {
    const cases = [...Object.keys(ALPHABETS).map((opt) => `('${opt}', 4000)`), '(NULL, NULL)'];
    const query = `CALL DBMS_RANDOM.SEED(7); SELECT opt, DBMS_RANDOM.STRING(opt, len) AS s, DBMS_RANDOM.VALUE(len, len) AS v
      FROM (VALUES ${cases.join(', ')}) AS t (opt, len)`;
    const rows = await rowsOf(context.db, query);
    for (const [opt, text] of rows.slice(0, -1)) expectAlphabet(text, opt);
    expect([rows[0][2], rows.at(-1)]).toEqual([4000, [null, '', null]]);
    expect(await rowsOf(context.db, query)).toEqual(rows);
  });
});

onEngines(['postgres'], 'DBMS_RANDOM beside PostgreSQL', (context) => {
  test('refuses a length that would give every row the same text', async () => {
    const query = "SELECT DBMS_RANDOM.STRING('U', 2 + 3) FROM generate_series(1, 2)";
    expect((await failureOf(context.db.query(query))).code).toBe('NOT_SUPPORTED');
  });

  test("leaves a user's own function of that name to the engine", async () => {
    await context.db.query(
      "CREATE SCHEMA dbms_random; CREATE FUNCTION dbms_random.value() RETURNS int AS 'SELECT 7' LANGUAGE sql",
    );
    expect(await valueFrom(context.db, 'SELECT dbms_random.value() FROM generate_series(1, 2)')).toBe(7);
  });
});

import { expect, test } from 'vitest';
import { IRIS, rowsOf, served, train } from './served.js';
import { bind, close, describe, execute, flush, message, parse, query, run, sync } from './wire.js';

async function open(setUp) {
  const server = await served();
  const [wire, other] = [await server.wire(), await server.connect()];
  if (setUp) await other.query(setUp);
  const models = async () => (await other.query("CALL LIST_MODELS('')")).rows.map(({ MODELNAME }) => MODELNAME);
  return { wire, other, models };
}

const outcomes = (lines) => lines.filter((line) => /^(ERROR|WARNING|Complete|Ready)/.test(line));

test('a CALL is described without running, and runs once for its portal', async () => {
  const { wire, models } = await open(IRIS);
  expect(await wire.ask(parse('CALL DECTREE($1)', 's'), describe('S', 's'), sync)).toEqual([
    'ParseComplete',
    'Parameters 25',
    expect.stringMatching(/^Columns NUMNODES:2[03]$/),
    'Ready I',
  ]);
  const bound = bind({ statement: 's', values: ['model=m, intable=iris, id=id, target=species'] });
  expect((await wire.ask(bound, describe('P'), sync))[1]).toMatch(/^Columns NUMNODES/);
  expect(await models()).toEqual([]);
  expect(await wire.ask(bound, execute('', 1), execute(), sync)).toEqual([
    'BindComplete',
    'Row 7',
    'PortalSuspended',
    'Complete CALL',
    'Ready I',
  ]);
  expect(await models()).toEqual(['m']);
});

test('an error in a pipeline gives one error, no model, and status E until ROLLBACK', async () => {
  const { wire, models } = await open(IRIS);
  const lines = await wire.ask(run('BEGIN'), run("CALL DECTREE('model=bad')"), run(train('good')), sync);
  expect(outcomes(lines)).toEqual(['Complete BEGIN', 'ERROR 22023', 'Ready E']);
  expect(await wire.ask(query(train('good')))).toEqual(['ERROR 25P02', 'Ready E']);
  expect(await wire.ask(query('ROLLBACK'))).toEqual(['Complete ROLLBACK', 'Ready I']);
  expect(await models()).toEqual([]);
});

test('statements that are sent together succeed or fail together', async () => {
  const { wire, models } = await open(IRIS);
  expect(outcomes(await wire.ask(run(train('a')), run('SELECT nope'), sync))).toEqual([
    'Complete CALL',
    'ERROR 42703',
    'Ready I',
  ]);
  await wire.ask(query(`${train('b')}; SELECT nope`));
  await wire.ask(query(`${train('c')}; COMMIT; ${train('d')}; SELECT nope`));
  await wire.ask(run(train('e')), run(train('f')), sync);
  expect(await models()).toEqual(['c', 'e', 'f']);
});

test('transactions follow PostgreSQL', async () => {
  const { wire, other } = await open('CREATE TABLE t (a INT PRIMARY KEY)');
  const say = async (sql) =>
    outcomes(await wire.ask(query(sql)))
      .map((line) => line.replace(/^(WARNING).*/, '$1'))
      .join('; ');
  expect(await say('COMMIT')).toBe('WARNING; Complete COMMIT; Ready I');
  expect(await say('BEGIN ISOLATION LEVEL READ COMMITTED; INSERT INTO t VALUES (1)')).toBe(
    'Complete BEGIN; Complete INSERT 0 1; Ready T',
  );
  expect(await say('BEGIN')).toBe('WARNING; Complete BEGIN; Ready T');
  expect(await rowsOf(other, 'FROM t')).toEqual([]);
  expect(await say('SELEC')).toBe('ERROR 42601; Ready E');
  expect(await say('COMMIT')).toBe('Complete ROLLBACK; Ready I');
  expect(await say('BEGIN; SET TRANSACTION READ ONLY; DELETE FROM t')).toBe(
    'Complete BEGIN; Complete SET; ERROR 25006; Ready E',
  );
  expect(await say('ABORT; START TRANSACTION; INSERT INTO t VALUES (2)')).toMatch(/Ready T$/);
  await other.query('INSERT INTO t VALUES (2)');
  expect(await say('END')).toMatch(/^ERROR \w+; Ready I$/);
  expect(await say('BEGIN ISOLATION LEVEL SERIALIZABLE')).toBe('ERROR 0A000; Ready I');
  expect(await say('SAVEPOINT a')).toBe('ERROR 25P01; Ready I');
  expect(await say('WITH c AS (SELECT 2) UPDATE t SET a = 3 WHERE a IN (FROM c)')).toBe('Complete UPDATE 1; Ready I');
  expect(await rowsOf(other, 'FROM t')).toEqual([[3]]);
});

test('portals keep their place, side by side, until their transaction ends', async () => {
  const { wire } = await open();
  await wire.ask(query('BEGIN'));
  await wire.ask(parse('FROM range(3000)'), bind({ portal: 'a' }), bind({ portal: 'b' }), sync);
  expect((await wire.ask(execute('a', 2999), sync)).slice(-3)).toEqual(['Row 2998', 'PortalSuspended', 'Ready T']);
  expect(await wire.ask(execute('b', 1), sync)).toEqual(['Row 0', 'PortalSuspended', 'Ready T']);
  await wire.ask(query('SELECT 1'));
  expect(await wire.ask(execute('a', 5), sync)).toEqual(['Row 2999', 'Complete SELECT 1', 'Ready T']);
  await wire.ask(query('COMMIT'));
  expect(await wire.ask(execute('b'), sync)).toEqual(['ERROR 34000', 'Ready I']);
});

test('Describe infers the types of parameters, and Flush delivers the answer', async () => {
  const { wire } = await open('CREATE TABLE t (a INT, b DATE)');
  const described = async (sql, oids) =>
    (await wire.send(parse(sql, '', oids), describe('S'), flush).until(/^(Col|NoData|ERR)/)).slice(1);
  expect(await described('SELECT b FROM t WHERE a = $1')).toEqual(['Parameters 23', 'Columns b:1082']);
  expect(await described('SELECT $2 AS x, $1 AS y', [20])).toEqual(['Parameters 20,25', 'Columns x:25,y:20']);
  expect(await described('INSERT INTO t VALUES ($1, $2)')).toEqual(['Parameters 23,1082', 'NoData']);
  expect(await described('DELETE FROM t RETURNING a')).toEqual(['Parameters ', 'Columns a:23']);
  expect(await described('SHOW server_version')).toEqual(['Parameters ', 'Columns server_version:25']);
});

test("a call's result sets come one by one to a Query, and under all their columns to a portal", async () => {
  const { wire } = await open();
  const sql = "CALL HELP('DECTREE')";
  const only = (pattern, lines) => lines.filter((line) => pattern.test(line));
  const [simple, extended] = [await wire.ask(query(sql)), await wire.ask(run(sql), sync)];
  expect(only(/^Columns/, simple)).toEqual(['Columns KEY:25,DEFAULT:25,VALUES:25,MEANING:25', 'Columns ABOUT:25']);
  expect(only(/^Columns/, extended)).toEqual(['Columns KEY:25,DEFAULT:25,VALUES:25,MEANING:25,ABOUT:25']);
  expect((await wire.ask(parse(sql), describe('S'), sync))[2]).toMatch(/^Columns ROUTINE.*KEY.*ABOUT/);
  const prepared = await wire.ask(bind(), execute(), sync);
  expect(only(/^Row/, prepared).at(-1)).toMatch(/^Row (NULL,)+CALL IDAX.DECTREE/);
  for (const lines of [extended, prepared]) expect(only(/^Row/, lines).length).toBe(only(/^Row/, simple).length);
});

test('a prepared statement whose columns have changed fails, and changes nothing', async () => {
  const { wire, other } = await open('CREATE TABLE t (a INT)');
  await wire.ask(parse('INSERT INTO t (a) VALUES (1) RETURNING *', 's'), describe('S', 's'), sync);
  await other.query('ALTER TABLE t ADD b INT');
  expect(await wire.ask(bind({ statement: 's' }), execute(), sync)).toEqual(['BindComplete', 'ERROR 0A000', 'Ready I']);
  expect(await rowsOf(other, 'FROM t')).toEqual([]);
});

test.each([
  ['an empty query', [query(' ; -- nothing')], 'EmptyQuery'],
  ['an empty portal', [run(''), sync], 'EmptyQuery'],
  ['two statements in Parse', [parse('SELECT 1; SELECT 2'), sync], 'ERROR 42601'],
  ['a name prepared twice', [parse('SELECT 1', 's'), parse('SELECT 1', 's'), sync], 'ERROR 42P05'],
  ['a closed statement', [parse('SELECT 1', 's'), close('S', 's'), bind({ statement: 's' }), sync], 'ERROR 26000'],
  ['a deallocated one', [parse('SELECT 1', 's'), run('DEALLOCATE s'), bind({ statement: 's' }), sync], 'ERROR 26000'],
  ['too few values', [parse('SELECT $1'), bind(), sync], 'ERROR 08P01'],
  ['too many formats', [parse('SELECT 1'), bind({ results: [0, 1] }), sync], 'ERROR 08P01'],
  ['a short binary value', [parse('SELECT $1', '', [23]), bind({ formats: [1], values: ['x'] }), sync], 'ERROR 22P03'],
  ['too many parameters', [parse('SELECT $999999999'), sync], 'ERROR 54000'],
  ['text that is not UTF-8', [message('Q', Buffer.of(0xff, 0))], 'ERROR 22021'],
  ['a message cut short', [message('P', Buffer.of(0)), sync], 'ERROR 08P01'],
  ['COPY from the client in binary', [query('COPY t FROM STDIN BINARY')], 'ERROR 0A000'],
])('%s leaves the connection usable', async (_, messages, last) => {
  const { wire } = await open();
  expect((await wire.ask(...messages)).slice(-2)).toEqual([last, 'Ready I']);
  expect(await wire.ask(query('SELECT 1 AS a'))).toEqual(['Columns a:23', 'Row 1', 'Complete SELECT 1', 'Ready I']);
});

test("drivers' settings are kept for each client, reported, and obeyed", async () => {
  const { wire, other } = await open('CREATE SCHEMA s; CREATE TABLE s.t AS SELECT 1');
  const value = async (sql) => (await wire.ask(query(sql))).find((line) => /^(Row|ERROR)/.test(line));
  const otherZone = await rowsOf(other, "SELECT current_setting('TimeZone')");
  expect(await wire.ask(query("SET application_name = 'mine'"))).toContain('Status application_name=mine');
  expect(await wire.ask(query("SET TIME ZONE 'Asia/Kolkata'"))).toContain('Status TimeZone=Asia/Kolkata');
  expect(await value("SELECT t, hour(t) FROM (SELECT TIMESTAMPTZ '2024-01-01 00:00:00Z' AS t)")).toBe(
    'Row 2024-01-01 05:30:00+05:30,5',
  );
  expect(await rowsOf(other, "SELECT current_setting('TimeZone')")).toEqual(otherZone);
  expect(await value('SET search_path TO s, main; FROM t')).toBe('Row 1');
  expect(await value('SHOW TRANSACTION ISOLATION LEVEL')).toBe('Row repeatable read');
  expect(await value("SET client_encoding = 'LATIN1'")).toBe('ERROR 22023');
  expect(await value("SET TimeZone = 'Nowhere'")).toBe('ERROR 22023');
  expect(await wire.ask(query('SET client_min_messages = error; COMMIT'))).toEqual([
    'Complete SET',
    'Complete COMMIT',
    'Ready I',
  ]);
  await wire.ask(query('SET SESSION CHARACTERISTICS AS TRANSACTION READ ONLY'));
  expect(await value('DELETE FROM t')).toBe('ERROR 25006');
  expect(await value('RESET ALL; SHOW application_name')).toBe('Row ');
  expect(await value('FROM t')).toBe('ERROR 42P01');
  await wire.ask(query('CREATE TEMP TABLE scratch AS SELECT 1'));
  await wire.ask(query('DISCARD ALL'));
  expect(await value('FROM scratch')).toBe('ERROR 42P01');
});

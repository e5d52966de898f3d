import { expect, test, vi } from 'vitest';
import { scratchFile } from '../support/cli.js';
import { ENDLESS, IRIS, rowsOf, served, sqlstateOf, train } from './served.js';
import { cancelRequest, query } from './wire.js';

/** Training reads this view, and so does not end until it is cancelled. */
const ENDLESS_IRIS = `CREATE VIEW iris AS SELECT 1 AS id, (${ENDLESS}) AS x, 'a' AS species`;
const PATIENCE = { timeout: 60_000 };

test('16 clients on a new database, two with one model name, end with whole models and one refusal', async () => {
  const server = await served({ file: scratchFile('new.duckdb') });
  const models = Array.from({ length: 16 }, (_, index) => `m${index % 15}`);
  const clients = await Promise.all(models.map(() => server.connect()));
  await clients[0].query(IRIS);
  const results = await Promise.allSettled(models.map((model, index) => clients[index].query(train(model))));
  const refusals = results.flatMap(({ reason }) => reason ?? []);
  expect(refusals).toMatchObject([{ code: '42710', message: expect.stringContaining('m0') }]);
  expect(await rowsOf(clients[0], 'SELECT count(*), count(DISTINCT modelname) FROM espalier_models')).toEqual([
    ['15', '15'],
  ]);
  const printed = await Promise.all(
    models.map((model, index) => rowsOf(clients[index], `CALL PRINT_MODEL('model=${model}')`)),
  );
  expect(printed[0]).toHaveLength(7);
  expect(printed).toEqual(Array(16).fill(printed[0]));
});

test('others are served during training, which only its own key cancels', async () => {
  const server = await served();
  const [trainer, other] = [await server.wire(), await server.connect()];
  await other.query(ENDLESS_IRIS);
  await trainer.send(query(train('m'))).until(/^NOTICE DECTREE/);
  const answer = vi.fn((lines) => lines.slice(-2));
  const answered = trainer.until().then(answer);
  const cancel = async (secretKey) =>
    (await server.stranger()).send(cancelRequest(trainer.processID, secretKey)).until();
  expect(await cancel(trainer.secretKey ^ 1)).toEqual(['closed']);
  expect(await rowsOf(other, 'SELECT 1')).toEqual([[1]]);
  expect(answer).not.toHaveBeenCalled();
  await cancel(trainer.secretKey);
  expect(await answered).toEqual(['ERROR 57014', 'Ready I']);
  // With nothing running, a cancel must not carry over to the next statement.
  await cancel(trainer.secretKey);
  expect(await trainer.ask(query('SHOW TABLES'))).toEqual([
    'Columns name:25',
    'Row iris',
    expect.any(String),
    'Ready I',
  ]);
});

test('statement_timeout cancels a query', async () => {
  const client = await (await served()).connect({ options: '-c statement_timeout=300ms' });
  await expect(client.query(ENDLESS)).rejects.toMatchObject({
    code: '57014',
    message: expect.stringContaining('statement_timeout'),
  });
});

test('a client that leaves has its work stopped and rolled back, and gives up its seat', async () => {
  const server = await served({ maxConnections: 1 });
  const leaver = await server.wire();
  await leaver.ask(query(`BEGIN; ${ENDLESS_IRIS}`));
  await leaver.send(query(train('m'))).until(/^NOTICE/);
  expect(await sqlstateOf(server.connect())).toBe('53300');
  leaver.socket.destroy();
  const next = await vi.waitFor(() => server.connect(), PATIENCE);
  expect(await rowsOf(next, 'SHOW TABLES')).toEqual([]);
});

test('a client that stops reading holds nobody up, and then gets every row', async () => {
  const server = await served();
  const [slow, other] = [await server.connect(), await server.connect()];
  slow.connection.stream.pause();
  const rows = rowsOf(slow, "SELECT range, repeat('x', 1000) FROM range(20000)");
  expect(await rowsOf(other, 'SELECT 1')).toEqual([[1]]);
  slow.connection.stream.resume();
  expect((await rows).map(([index]) => index).join()).toBe([...Array(20_000).keys()].join());
});

test('clients that all retrain the same few models all succeed', async () => {
  const server = await served({ maxConnections: 24 });
  const clients = await Promise.all(Array.from({ length: 24 }, () => server.connect()));
  await clients[0].query(IRIS);
  const retrain = (client, index) => sqlstateOf(client.query(train(`m${index % 3}, replace=true`)));
  expect(await Promise.all(clients.map(retrain))).toEqual(Array(24).fill('no error'));
});

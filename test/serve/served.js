import { once } from 'node:events';
import { createConnection } from 'node:net';
import pg from 'pg';
import { onTestFinished } from 'vitest';
import { startServer } from '../../dist/src/server/wire/server.js';
import { readDataset } from '../support/datasets.js';
import { Wire } from './wire.js';

export const PASSWORD = 'open sesame';

export const urlFor = (port, password = PASSWORD) =>
  `postgres://ada:${encodeURIComponent(password)}@127.0.0.1:${port}/sales`;

export async function connectTo(url, config = {}) {
  const client = new pg.Client({ connectionString: url, ...config });
  // The server may hang up first, which some tests are about.
  client.on('error', () => {});
  await client.connect();
  onTestFinished(() => client.connection.stream.destroy());
  return client;
}

/** Starts a server for this test, in this process. */
export async function served(options = {}) {
  const server = await startServer({
    file: ':memory:',
    host: '127.0.0.1',
    port: 0,
    password: PASSWORD,
    maxConnections: 20,
    maxMessageBytes: 1e6,
    loginTimeoutMs: 60_000,
    onTrouble: () => {},
    ...options,
  });
  onTestFinished(() => server.close());
  const { port } = server.address;
  const url = urlFor(port);
  return {
    port,
    url,
    connect: (config) => connectTo(url, config),
    /** A connection that has logged in, for sending messages by hand. */
    async wire() {
      const { connection, processID, secretKey } = await connectTo(url);
      return Object.assign(new Wire(connection.stream.removeAllListeners('data')), { processID, secretKey });
    },
    /** A connection on which nothing has been said yet. */
    async stranger() {
      const socket = createConnection(port, '127.0.0.1');
      onTestFinished(() => socket.destroy());
      await once(socket, 'connect');
      return new Wire(socket);
    },
  };
}

export const rowsOf = async (client, text, values) => (await client.query({ text, values, rowMode: 'array' })).rows;

export const sqlstateOf = (promise) =>
  promise.then(
    () => 'no error',
    (error) => error.code ?? error.message,
  );

const iris = readDataset('iris');
const tuples = iris.rows.map((row) => `(${Object.values(row).map((value) => `'${value}'`)})`);

export const CREATE_IRIS = `CREATE TABLE iris (${iris.columns.map((name, at) => `${name} ${iris.types[at]}`)})`;
export const FILL_IRIS = `INSERT INTO iris VALUES ${tuples}`;
export const IRIS = `${CREATE_IRIS}; ${FILL_IRIS}`;

export const train = (model) => `CALL IDAX.DECTREE('model=${model}, intable=iris, id=id, target=species')`;

/** A statement that runs until it is cancelled. */
export const ENDLESS = 'SELECT count(*) FROM range(1000000000000000) AS t(i) WHERE i % 7 = 8';

import { randomBytes } from 'node:crypto';
import pg from 'pg';
import { inject } from 'vitest';
import { connect } from '../../../dist/src/index.js';
import { PASSWORD, urlWith } from '../servers/postgres-cluster.js';

const uniqueName = (stem) => `${stem}_${randomBytes(5).toString('hex')}`;

/**
 * Creates an empty database that belongs to the ordinary role `gardener`, and gives:
 * - `url` and `superuserUrl`, for `connect`, `--db`, psql or a driver;
 * - `createRole(stem, clauses)`, which adds a role that can log in and gives its `name` and `url`;
 * - `drop()`, which also ends the sessions that are still open in it.
 */
async function createDatabase({ url: serverUrl, version, admin }) {
  const database = uniqueName('test');
  // Without fsync, copying the template's files is quicker than copying its pages, which version 15 made the default.
  await admin.query(`CREATE DATABASE ${database} OWNER gardener ${version >= 15 ? 'STRATEGY file_copy' : ''}`);
  return {
    url: urlWith(serverUrl, { database, role: 'gardener' }),
    superuserUrl: urlWith(serverUrl, { database }),
    async createRole(stem, clauses = '') {
      const role = uniqueName(stem);
      await admin.query(`CREATE ROLE ${role} LOGIN PASSWORD '${PASSWORD}' ${clauses}`);
      return { name: role, url: urlWith(serverUrl, { database, role }) };
    },
    drop: () => admin.query(`DROP DATABASE IF EXISTS ${database} WITH (FORCE)`),
  };
}

/** Logging in costs about as much as creating a database, so the superuser's connection lasts from test to test. */
function withAdmin(server) {
  const admin = new pg.Pool({ connectionString: server.url, allowExitOnIdle: true }).on('error', () => {});
  return { ...server, admin };
}

/** What `open` gives has its database, as `createDatabase` describes it, in `database`. Closing drops it. */
export const postgresEngines = inject('postgresServers')
  .map(withAdmin)
  .map((server) => ({
    name: `postgres ${server.version}`,
    kind: 'postgres',
    version: server.version,
    bin: server.bin,
    createDatabase: () => createDatabase(server),
    async open(options) {
      const database = await createDatabase(server);
      const db = await connect(database.url, options);
      const disconnect = db.close.bind(db);
      return Object.assign(db, { database, close: () => disconnect().then(database.drop) });
    },
  }));

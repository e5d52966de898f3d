import { randomBytes } from 'node:crypto';
import { inject } from 'vitest';
import { connect } from '../../../dist/src/index.js';
import { PASSWORD, runSql, urlWith } from '../servers/postgres-cluster.js';

const uniqueName = (stem) => `${stem}_${randomBytes(5).toString('hex')}`;

/**
 * Creates an empty database that belongs to the ordinary role `gardener`, and gives:
 * - `url` and `superuserUrl`, for `connect`, `--db`, psql or a driver;
 * - `createRole(stem, clauses)`, which adds a role that can log in and gives its `name` and `url`;
 * - `drop()`, which also ends the sessions that are still open in it.
 */
async function createDatabase(serverUrl) {
  const database = uniqueName('test');
  await runSql(serverUrl, `CREATE DATABASE ${database} OWNER gardener`);
  return {
    url: urlWith(serverUrl, { database, role: 'gardener' }),
    superuserUrl: urlWith(serverUrl, { database }),
    async createRole(stem, clauses = '') {
      const role = uniqueName(stem);
      await runSql(serverUrl, `CREATE ROLE ${role} LOGIN PASSWORD '${PASSWORD}' ${clauses}`);
      return { name: role, url: urlWith(serverUrl, { database, role }) };
    },
    drop: () => runSql(serverUrl, `DROP DATABASE IF EXISTS ${database} WITH (FORCE)`),
  };
}

/** What `open` gives has its database, as `createDatabase` describes it, in `database`. Closing drops it. */
export const postgresEngines = inject('postgresServers').map(({ version, url, bin }) => ({
  name: `postgres ${version}`,
  kind: 'postgres',
  version,
  bin,
  createDatabase: () => createDatabase(url),
  async open(options) {
    const database = await createDatabase(url);
    const db = await connect(database.url, options);
    const disconnect = db.close.bind(db);
    return Object.assign(db, { database, close: () => disconnect().then(database.drop) });
  },
}));

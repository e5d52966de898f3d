import { randomBytes } from 'node:crypto';
import { inject } from 'vitest';
import { connect } from '../../../dist/src/index.js';
import { CLUSTER } from '../servers/clickhouse-cluster.js';
import { StandardSql } from './clickhouse-standard-sql.js';
import { Tables } from './clickhouse-tables.js';

const { flavours, desk } = inject('clickHouseServers');
const OURS = /^(\s|--.*|\/\*.*?\*\/)*(CALL|EXEC|BEGIN|DECLARE|COMMIT|ROLLBACK|SET\s+SERVEROUTPUT)/i;

/**
 * Creates an empty database on servers, and gives its `name`, its `url`, their `addresses` and `drop()`.
 * With several servers the URL names their cluster.
 */
export async function createDatabaseOn(addresses, modern = false) {
  const name = `test_${randomBytes(5).toString('hex')}`;
  const tables = new Tables(addresses, modern);
  await tables.createSchema(name);
  const url = `clickhouse://${addresses[0]}/${name}${addresses.length > 1 ? `?cluster=${CLUSTER}` : ''}`;
  return { name, url, addresses, tables, drop: () => tables.dropAll() };
}

/**
 * Connects to a database, which is dropped on closing. `query` takes the standard SQL that tests share (see
 * StandardSql), and `native` hands statements to ClickHouse as they are.
 */
export async function openDatabase(database, options) {
  const db = await connect(database.url, options);
  const [native, disconnect] = [db.query.bind(db), db.close.bind(db)];
  const standard = new StandardSql(database);
  async function query(sql, callOptions) {
    const { statements, rest } = db.split(sql);
    const texts = [...statements, ...(rest ? [rest] : [])].map(({ text }) => text);
    if (texts.every((text) => OURS.test(text))) return native(sql, callOptions);
    let result;
    for (const text of texts) {
      if (OURS.test(text)) await standard.flush();
      result = await (OURS.test(text) ? native(text, callOptions) : standard.query(text, callOptions));
    }
    await standard.flush();
    return result;
  }
  const close = () => Promise.all([disconnect(), standard.close()]).then(database.drop);
  return Object.assign(db, { database, native, query, close });
}

/** `clickhouse cluster` is two shards of an old server, and `clickhouse chdb` is the current version on its own. */
export const clickHouseEngines = flavours.map((flavour) => {
  const modern = flavour === 'chdb';
  async function createDatabase() {
    const answer = await fetch(`${desk}/${flavour}/${process.env.VITEST_POOL_ID}`);
    if (!answer.ok) throw new Error(await answer.text());
    return createDatabaseOn(await answer.json(), modern);
  }
  return {
    name: `clickhouse ${flavour}`,
    kind: 'clickhouse',
    modern,
    createDatabase,
    open: async (options) => openDatabase(await createDatabase(), options),
  };
});

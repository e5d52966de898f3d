import { beforeEach } from 'vitest';
import { connect } from '../../dist/src/index.js';
import { onEngines } from '../support/engines.js';

export const needsSuperuser = ({ kind, version }) => kind === 'postgres' && version < 18;

/** Connects as the least role that may set the planner's statistics. */
export const connectToSteer = (engine, database) =>
  connect(needsSuperuser(engine) ? database.superuserUrl : database.url);

/** Runs a suite on the engines of some kinds, as a role that may set statistics. */
export function onEnginesSteering(kinds, title, suite) {
  onEngines(kinds, title, (context) => {
    beforeEach(async () => {
      if (!needsSuperuser(context.engine)) return;
      const owner = context.db;
      const db = await connectToSteer(context.engine, owner.database);
      const disconnect = db.close.bind(db);
      context.db = Object.assign(db, { database: owner.database, close: () => disconnect().then(owner.close) });
    });
    suite(context);
  });
}

export const ALL_KINDS = ['duckdb', 'postgres', 'clickhouse'];
export const WITH_INDEXES = ['duckdb', 'postgres'];

/** Sends a statement as it stands, also on ClickHouse, where `query` runs the tests' shared SQL elsewhere. */
export const run = (db, sql) => (db.native ? db.native(sql) : db.query(sql));

export async function rowsOf(db, sql) {
  const { columns, rows } = await run(db, sql);
  return rows.map((row) => columns.map((column) => row[column]));
}

export const call = (db, text) => db.query(`CALL DBMS_STATS.${text}`);

const inView = (db, columns, view, table, more = '') =>
  rowsOf(
    db,
    `SELECT ${columns} FROM SYSSTAT.${view} WHERE TABSCHEMA = CURRENT SCHEMA AND TABNAME = '${table}' ${more}`,
  );

export const tableView = async (db, table) => (await inView(db, 'CARD, NPAGES, AVGROWSIZE', 'TABLES', table))[0];
export const card = async (db, table) => (await tableView(db, table))[0];
export const columnView = async (db, table, column) =>
  (await inView(db, 'COLCARD, NUMNULLS, AVGCOLLEN', 'COLUMNS', table, `AND COLNAME = '${column}'`))[0];
export const indexView = async (db, table, index) =>
  (await inView(db, 'INDCARD, NLEAF, FULLKEYCARD', 'INDEXES', table, `AND INDNAME = '${index}'`))[0];

/** Six rows, and where there are indexes, one on `dept`. */
export async function createStaff({ db, engine }) {
  const rows = [10, 10, 20, 20, 30, null].map((dept, index) => `(${index + 1}, ${dept}, 'name${index}')`);
  await db.query('CREATE TABLE staff (id INTEGER, dept INTEGER, name TEXT)');
  // The index comes first, since building one over rows would tell PostgreSQL's planner how many there are.
  if (WITH_INDEXES.includes(engine.kind)) await db.query('CREATE INDEX by_dept ON staff (dept)');
  await db.query(`INSERT INTO staff VALUES ${rows}`);
}

/** A moment by the database's clock that no change shares. */
export async function momentOf({ db, engine }) {
  const pause = () => new Promise((resolve) => setTimeout(resolve, 3));
  await pause();
  const moment =
    engine.kind === 'clickhouse' ? new Date().toJSON() : (await rowsOf(db, 'SELECT CAST(now() AS TEXT)'))[0][0];
  await pause();
  return moment;
}

export async function planOf(db, sql) {
  return JSON.parse((await rowsOf(db, `EXPLAIN (FORMAT JSON) ${sql}`))[0][0])[0].Plan;
}

export const estimate = async (db, sql) => (await planOf(db, sql))['Plan Rows'];

/** The tables of the current schema that GATHER_SCHEMA_STATS lists or gathers. */
export async function listed(db, options, more) {
  const { rows } = await db.stats.gatherSchemaStats({ ownname: null, options, ...more });
  return rows[0].OBJLIST.map(({ objname }) => objname);
}

/** A table's versions, the earliest first. */
export const historyOf = (db, table) => inView(db, 'OPERATION, CARD', 'HISTORY', table, 'ORDER BY STATS_TIME');

/** The rows that a call gives, as lists. */
export const rowsFrom = async (db, text) => (await call(db, text)).rows.map(Object.values);

// A database that the command works on while things go wrong, and the check of what it leaves.

import { createHash } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { expect, onTestFinished, vi } from 'vitest';
import { connect } from '../../dist/src/index.js';
import { needsSuperuser } from '../stats/support.js';
import { scratchFile } from '../support/cli.js';
import { engines } from '../support/engines.js';
import { passes, randomFrom } from '../support/fuzz.js';
import { createTable, numbered, select, selectValue } from '../support/tables.js';
import { TABLE_STATS } from './scripts.js';

/** chdb is left out: it runs one query at a time, so it cannot be asked what it is busy with. */
export const sturdyEngines = engines.filter(({ name }) => name !== 'clickhouse chdb');

const FIGURES = [
  TABLE_STATS('GET', ', numrows => ?'),
  ...['a', 'y'].map((column) => `CALL DBMS_STATS.GET_COLUMN_STATS(NULL, 't', '${column}', distcnt => ?, nullcnt => ?)`),
];

const OTHERS_AT_WORK = {
  postgres: `SELECT count(*) FROM pg_stat_activity
    WHERE datname = current_database() AND pid <> pg_backend_pid() AND backend_type = 'client backend'`,
  clickhouse: "SELECT count() FROM system.processes WHERE query NOT LIKE '%system.processes%'",
};

async function fill(db) {
  const random = randomFrom(7);
  const row = () => {
    const [a, b] = [random(), random()];
    return [a, b, a + b + random() > 1.5 ? 'yes' : 'no'];
  };
  for (const [name, length] of Object.entries({ t: 3000, holdout: 300 })) {
    await createTable(db, name, 'id INTEGER, a FLOAT8, b FLOAT8, y TEXT', numbered(Array.from({ length }, row)));
  }
}

/** Shards add their sums in no fixed order, so what the calls of writers.js make may differ in the last digits. */
const roughly = (text) =>
  text.replace(/-?\d+(\.\d{8,}|(\.\d+)?e-\d+)(e-\d+)?/g, (number) => Math.round(number * 1e5) / 1e5);

/** A digest of each table, without the times at which models were made or that trials took, and the statistics of `t`. */
export async function stateOf(db) {
  // On ClickHouse, a call is what finishes or undoes the work of one that died.
  const state = { models: await db.modelNames() };
  for (const call of FIGURES) state[call] = await select(db, call);
  // The history of statistics, which PostgreSQL keeps beside the tables, grows from pass to pass.
  // The log of evaluations is written after its call has committed, so an interruption may leave an entry out.
  for (const { name } of (await db.tables()).filter(({ name }) => !/^espalier_(statistics|evaluations)$/.test(name))) {
    const { columns, rows } = await db.query(`SELECT * FROM ${name}`);
    const lasting = columns.filter((column) => !/^(created|modified|seconds)$/i.test(column));
    const lines = rows
      .map((row) => lasting.map((column) => row[column]).join())
      .map((line) => (name.startsWith('made') ? roughly(line) : line))
      .filter((row) => !/^created,/.test(row));
    state[name] = `${lines.length} rows, ${createHash('sha1').update(lines.sort().join('\n')).digest('hex')}`;
  }
  return state;
}

/** Gives the `target` for `--db`, the servers' `database`, and `use(work)`, which lends a connection for a while. */
export async function openSite(engine) {
  const server = engine.kind === 'duckdb' ? undefined : await engine.open();
  const database = server?.database;
  const target = database?.[needsSuperuser(engine) ? 'superuserUrl' : 'url'] ?? scratchFile('site.duckdb');
  async function use(work) {
    const db = await connect(target);
    try {
      // A server may still be carrying out the last statement of a client that is gone.
      const others = OTHERS_AT_WORK[engine.kind];
      const ours = engine.kind === 'postgres' ? 1 : 0;
      if (others) await vi.waitUntil(async () => (await selectValue(db, others)) <= ours, { timeout: 60_000 });
      return await work(db);
    } finally {
      await db.close();
    }
  }
  if (server) onTestFinished(() => server.close());
  await (server ? fill(server) : use(fill));
  // The registry and the catalog of statistics outlive what they list, so they are there from the start.
  await use((db) => db.query(`CALL INITIALIZE(); ${TABLE_STATS('GATHER')}; ${TABLE_STATS('DELETE')}`));
  return { target, database, use };
}

/**
 * Takes a site through every step of a script, first by `rehearse(call)` and then, in each pass, by `harm(call, rehearsal)`, which
 * resolves to whether the command reported success. Each step must leave the state before it or the state after it,
 * and the latter if it succeeded. Gives how often each was left.
 */
export async function harmEachStep({ use }, script, { rehearse, harm }) {
  if (script.setUp) await use(script.setUp);
  const steps = [];
  let before = await use(stateOf);
  for (const [name, call] of Object.entries(script.steps)) {
    const rehearsal = await rehearse(call);
    const after = await use(stateOf);
    expect(after, name).not.toEqual(before);
    steps.push({ name, call, rehearsal, before, after });
    before = after;
  }

  const left = { before: 0, after: 0 };
  for (let pass = 1; pass <= passes; pass++) {
    await use(script.undo);
    for (const { name, call, rehearsal, before, after } of steps) {
      const succeeded = await harm(call, rehearsal);
      await use(async (db) => {
        const state = await stateOf(db);
        const undone = !succeeded && isDeepStrictEqual(state, before);
        left[undone ? 'before' : 'after']++;
        if (undone) await db.query(call);
        expect(undone ? await stateOf(db) : state, `${name}, pass ${pass}`).toEqual(after);
      });
    }
  }
  return left;
}

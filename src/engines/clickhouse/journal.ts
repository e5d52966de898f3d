// A call publishes with one RENAME of all its tables, which a killed client cannot cut in two, but a killed server can.
// The journal is a view that lists the renames. It lets a later call finish them, and it keeps other publishers out.
import { groupBy } from '../../base/collections.js';
import type { TableRef } from '../types.js';
import type { Connection } from './connection.js';
import { qualified, text } from './literals.js';
import { dropScratch, isAlive, type Listed, listTables, ownerOf, type Servers, scratchName } from './scratch.js';

/** Either an old table that makes way, or a new one that takes its place. The old ones come first. */
export interface Move {
  readonly schema: string;
  readonly from: string;
  readonly to: string;
}

export const journalOf = (call: string, schema: string): TableRef => ({ schema, name: scratchName(call, 'journal') });

export const isJournal = (table: Listed): boolean => ownerOf(table) !== undefined && table.name.endsWith('_journal');

export async function writeJournal(connection: Connection, journal: TableRef, moves: readonly Move[]): Promise<void> {
  await connection.query(`CREATE VIEW ${qualified(journal)} AS SELECT ${text(JSON.stringify(moves))} AS moves`);
}

export async function rename(connection: Connection, moves: readonly Move[]): Promise<void> {
  const pairs = moves.map(
    ({ schema, from, to }) => `${qualified({ schema, name: from })} TO ${qualified({ schema, name: to })}`,
  );
  if (pairs.length > 0) await connection.query(`RENAME TABLE ${pairs.join(', ')}`);
}

/** How many of the moves have been made. They are made in order, and each shows in its scratch name. */
export async function movesMade(connection: Connection, moves: readonly Move[]): Promise<number> {
  const present = new Set<string>();
  for (const schema of new Set(moves.map((move) => move.schema))) {
    for (const table of await listTables(connection, schema)) present.add(qualified(table));
  }
  const pending = moves.findIndex(({ schema, from, to }) =>
    ownerOf({ schema, name: to, isView: false })
      ? !present.has(qualified({ schema, name: to }))
      : present.has(qualified({ schema, name: from })),
  );
  return pending < 0 ? moves.length : pending;
}

/** Ends a call that will do no more: finishes its publish if that had begun, and drops all else that it made. */
export async function settle(servers: Servers, own: readonly Listed[]): Promise<void> {
  const { connection } = servers;
  const journal = own.find(isJournal);
  if (journal) {
    const [[written]] = await connection.query(`SELECT moves FROM ${qualified(journal)}`);
    const moves: Move[] = JSON.parse(String(written));
    const made = await movesMade(connection, moves);
    if (made > 0) await rename(connection, moves.slice(made));
    // Journals go before any table, or a new table that is dropped would look like one that was published.
    for (const schema of new Set(moves.map((move) => move.schema))) {
      await connection.query(`DROP TABLE IF EXISTS ${qualified({ schema, name: journal.name })}`);
    }
  }
  // What cannot be dropped now, as when a shard is down, is hidden and waits for a later call.
  for (const table of own) if (table !== journal) await dropScratch(servers, table).catch(() => {});
}

/** Lists a schema's tables, after settling the calls that died in it. */
export async function listSettled(servers: Servers, schema: string): Promise<Listed[]> {
  const tables = await listTables(servers.connection, schema);
  const dead = [...groupBy(tables, ownerOf)].filter(([call]) => call !== undefined && !isAlive(call, tables));
  if (dead.length === 0) return tables;
  // This fails if another call is settling the same one, or if the account may only read.
  for (const [, own] of dead) await settle(servers, own).catch(() => {});
  return listTables(servers.connection, schema);
}

// A call publishes with one RENAME of all its tables, which a killed client cannot cut in two, but a killed server can.
// The journal is a view that lists the renames, and it keeps other publishers out. The RENAME starts with the journal
// itself: before that moment, dropping the journal calls the publish off for good; after it, anyone can finish it.
import { groupBy } from '../../base/collections.js';
import { EspalierError } from '../../base/errors.js';
import type { HttpConnection } from './connection.js';
import { DIRECTORY_EXISTS } from './errors.js';
import { qualified, text } from './literals.js';
import {
  dropScratch,
  isAlive,
  type ListedTable,
  listTables,
  ownerOf,
  roleOf,
  type Servers,
  STAMP,
  scratchName,
} from './scratch.js';

/** A journal that is committed, an old table that makes way, or a new one that takes its place, in that order. */
export interface Move {
  readonly schema: string;
  readonly from: string;
  readonly to: string;
}

export const isJournal = ({ name }: ListedTable): boolean => roleOf(name) === 'journal' || roleOf(name) === 'commit';

/** The moves, after those that commit a journal in each of their schemas. */
export function journalled(call: string, moves: readonly Move[]): Move[] {
  const [from, to] = [scratchName(call, 'journal'), scratchName(call, 'commit')];
  return [...[...new Set(moves.map(({ schema }) => schema))].map((schema) => ({ schema, from, to })), ...moves];
}

const commitsAmong = (moves: readonly Move[]): Move[] => moves.filter(({ to }) => roleOf(to) === 'commit');

export async function writeJournals(connection: HttpConnection, moves: readonly Move[]): Promise<void> {
  for (const { schema, from } of commitsAmong(moves)) {
    await connection.query(
      `CREATE VIEW ${qualified({ schema, name: from })} AS SELECT ${text(JSON.stringify(moves))} AS moves`,
    );
  }
}

/** Drops the journals under the name that they have before the commit (`from`) or after it (`to`). */
export async function dropJournals(
  connection: HttpConnection,
  moves: readonly Move[],
  side: 'from' | 'to',
): Promise<void> {
  for (const commit of commitsAmong(moves)) {
    await connection.query(`DROP TABLE IF EXISTS ${qualified({ schema: commit.schema, name: commit[side] })}`);
  }
}

export async function rename(connection: HttpConnection, moves: readonly Move[]): Promise<void> {
  const pairs = moves.map(
    ({ schema, from, to }) => `${qualified({ schema, name: from })} TO ${qualified({ schema, name: to })}`,
  );
  if (pairs.length > 0) await connection.query(`RENAME TABLE ${pairs.join(', ')}`);
}

/**
 * Makes the moves from `made` on. An old server leaves a Distributed table's directory behind when it renames it, and
 * then refuses that name to a table with data. Dropping any table of that name removes the directory.
 */
export async function moveOn(connection: HttpConnection, moves: readonly Move[], made: number): Promise<void> {
  for (let from = made, cleared = -1; ; cleared = from) {
    try {
      return await rename(connection, moves.slice(from));
    } catch (error) {
      if (!(error instanceof EspalierError && error.sqlstate === DIRECTORY_EXISTS)) throw error;
      from = await movesMade(connection, moves);
      if (from === cleared) throw error;
      const placeholder = qualified({ schema: moves[from].schema, name: moves[from].to });
      await connection.query(`CREATE VIEW ${placeholder} AS SELECT ${text(STAMP)}`);
      await connection.query(`DROP TABLE ${placeholder}`);
    }
  }
}

/** For a call that died between the two last steps of `moveOn`. */
async function dropPlaceholder(connection: HttpConnection, { schema, to }: Move): Promise<void> {
  const occupant = (await listTables(connection, schema)).find(({ name }) => name === to);
  if (occupant?.isView && occupant.isStamped) await connection.query(`DROP TABLE ${qualified(occupant)}`);
}

/** How many of the moves have been made. They are made in order, and each shows in its scratch name. */
export async function movesMade(connection: HttpConnection, moves: readonly Move[]): Promise<number> {
  const present = new Set<string>();
  for (const { schema } of commitsAmong(moves)) {
    for (const table of await listTables(connection, schema)) present.add(qualified(table));
  }
  const pending = moves.findIndex(({ schema, from, to }) =>
    roleOf(to) ? !present.has(qualified({ schema, name: to })) : present.has(qualified({ schema, name: from })),
  );
  return pending < 0 ? moves.length : pending;
}

/** Ends a call that will do no more: finishes its publish if that was committed, and drops all else that it made. */
export async function settle(servers: Servers, call: string, schema: string): Promise<void> {
  const { connection } = servers;
  const listOwn = async (): Promise<ListedTable[]> =>
    (await listTables(connection, schema)).filter(({ name }) => ownerOf(name) === call);
  let own = await listOwn();
  const journal = own.find(isJournal);
  if (journal) {
    const [[written]] = await connection.query(`SELECT moves FROM ${qualified(journal)}`);
    const moves: Move[] = JSON.parse(String(written));
    await dropJournals(connection, moves, 'from');
    const made = await movesMade(connection, moves);
    if (made >= commitsAmong(moves).length && made < moves.length) {
      await dropPlaceholder(connection, moves[made]);
      await moveOn(connection, moves, made);
    }
    // Journals go before any table, or a new table that is dropped would look like one that was published.
    await dropJournals(connection, moves, 'to');
    own = await listOwn();
  }
  // What cannot be dropped now, as when a shard is down, is hidden and waits for a later call.
  for (const table of own) await dropScratch(servers, table).catch(() => {});
}

/** Lists a schema's tables, after settling the calls that died in it, other than those in `tried`, which it adds to. */
export async function listSettled(servers: Servers, schema: string, tried: Set<string>): Promise<ListedTable[]> {
  const tables = await listTables(servers.connection, schema);
  const before = tried.size;
  for (const [call, own] of groupBy(tables, ({ name }) => ownerOf(name))) {
    if (call === undefined || tried.has(call + schema) || isAlive(call, own)) continue;
    tried.add(call + schema);
    // This fails if another call is settling the same one, or if the account may only read.
    await settle(servers, call, schema).catch(() => {});
  }
  return tried.size > before ? listTables(servers.connection, schema) : tables;
}

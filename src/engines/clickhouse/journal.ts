// A call publishes by renaming its tables, and a killed server or client can cut the renames in two. The journal is a
// view that lists them, and it keeps other publishers out. The first rename is that of the journal itself: before that
// moment, dropping the journal calls the publish off for good; after it, anyone can finish it.
import { setTimeout as sleep } from 'node:timers/promises';
import { groupBy } from '../../base/collections.js';
import { asEspalierError, EspalierError } from '../../base/errors.js';
import type { HttpConnection } from './connection.js';
import { DIRECTORY_EXISTS } from './errors.js';
import { qualified, text } from './literals.js';
import { type Move, rename } from './renames.js';
import {
  dropScratch,
  isAlive,
  LEASE_SECONDS,
  type ListedTable,
  listTables,
  ownerOf,
  roleOf,
  type Servers,
  STAMP,
  scratchName,
} from './scratch.js';

/** How long a call waits for another to publish. By then a dead one has lost its lease. */
export const MOST_WAIT_MS = 2000 * LEASE_SECONDS;
/** A dead call's publish may be being finished by a third call, which takes a few tries to wait out. */
const MOST_REPAIRS = 10;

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

async function readJournal(connection: HttpConnection, journal: ListedTable): Promise<Move[]> {
  const [[written]] = await connection.query(`SELECT moves FROM ${qualified(journal)}`);
  return JSON.parse(String(written));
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

/**
 * Makes the moves from `made` on. An old server leaves a Distributed table's directory behind when it renames it, and
 * then refuses that name to a table with data. Dropping any table of that name removes the directory.
 */
export async function moveOn(servers: Servers, moves: readonly Move[], made: number): Promise<void> {
  const { connection } = servers;
  for (let from = made, cleared = -1; ; cleared = from) {
    try {
      return await rename(servers, moves.slice(from));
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

/** Each move shows in its scratch name. `present` holds the qualified names of the tables that exist. */
const isPending = ({ schema, from, to }: Move, present: ReadonlySet<string>): boolean =>
  roleOf(to) ? !present.has(qualified({ schema, name: to })) : present.has(qualified({ schema, name: from }));

/** How many of the moves have been made. They are made in order. */
export async function movesMade(connection: HttpConnection, moves: readonly Move[]): Promise<number> {
  const present = new Set<string>();
  for (const { schema } of commitsAmong(moves)) {
    for (const table of await listTables(connection, schema)) present.add(qualified(table));
  }
  const pending = moves.findIndex((move) => isPending(move, present));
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
    const moves = await readJournal(connection, journal);
    await dropJournals(connection, moves, 'from');
    const made = await movesMade(connection, moves);
    if (made >= commitsAmong(moves).length && made < moves.length) {
      await dropPlaceholder(connection, moves[made]);
      await moveOn(servers, moves, made);
    }
    // Journals go before any table, or a new table that is dropped would look like one that was published.
    await dropJournals(connection, moves, 'to');
    own = await listOwn();
  }
  for (const table of own) await dropScratch(servers, table);
}

/** The call, if any, that had made only some of its moves when a schema's tables were listed. */
async function halfPublished(connection: HttpConnection, tables: readonly ListedTable[]): Promise<string | undefined> {
  for (const journal of tables.filter(({ name }) => roleOf(name) === 'commit')) {
    const present = new Set(tables.map(qualified));
    const moves = await readJournal(connection, journal).catch((error: unknown) => {
      // A journal that has gone since may have had moves to make, so the listing cannot be trusted.
      if (asEspalierError(error).code !== 'ENGINE_ERROR') throw error;
    });
    if (!moves || moves.some((move) => move.schema === journal.schema && isPending(move, present)))
      return ownerOf(journal.name);
  }
  return undefined;
}

/**
 * Lists a schema's tables at a moment when no call is half way through its renames. First it settles the calls that
 * died there, other than those in `tried`, which it adds to.
 */
export async function listSettled(servers: Servers, schema: string, tried: Set<string>): Promise<ListedTable[]> {
  const { connection, replication } = servers;
  await replication.isReplicated(schema);
  const failures = new Map<string, EspalierError>();
  for (let waited = 0, repairs = 0; ; ) {
    const tables = await listTables(connection, schema);
    const dead = [...groupBy(tables, ({ name }) => ownerOf(name))].flatMap(([call, own]) =>
      call === undefined || tried.has(call + schema) || isAlive(call, own) ? [] : [call],
    );
    for (const call of dead) {
      tried.add(call + schema);
      // This fails if another call is settling the same one, or if the account may only read.
      await settle(servers, call, schema).catch((error: unknown) => failures.set(call, asEspalierError(error)));
    }
    if (dead.length > 0) continue;
    const publisher = await halfPublished(connection, tables);
    if (publisher === undefined) return tables;
    const failure = failures.get(publisher);
    if (waited > MOST_WAIT_MS || (failure && ++repairs === MOST_REPAIRS)) throw stillPublishing(failure);
    tried.delete(publisher + schema);
    const pause = Math.min(1000, 20 + waited / 2);
    waited += await sleep(pause, pause);
  }
}

export function stillPublishing(repairFailure?: EspalierError): EspalierError {
  return new EspalierError(
    'DATABASE_LOCKED',
    repairFailure
      ? `A call died while it published its tables, and this one cannot finish that. Any call by an account that may write will. ClickHouse says: ${repairFailure.message}`
      : 'Another call has been publishing its tables for minutes. Try again when it has ended.',
  );
}

import { setTimeout as sleep } from 'node:timers/promises';
import { EspalierError } from '../../base/errors.js';
import { showIdentifier } from '../../sql/names.js';
import type { Relation, TableRef } from '../types.js';
import {
  dropJournals,
  isJournal,
  journalled,
  listSettled,
  MOST_WAIT_MS,
  moveOn,
  movesMade,
  settle,
  stillPublishing,
  writeJournals,
} from './journal.js';
import { qualified } from './literals.js';
import { type Move, rename } from './renames.js';
import {
  isInternal,
  LEASE_SECONDS,
  type ListedTable,
  newCallId,
  ownerOf,
  type Servers,
  scratchName,
  writingCalls,
} from './scratch.js';

const BEAT_MS = (1000 * LEASE_SECONDS) / 6;

/** What a table's name will stand for once the call is published: a scratch table, or nothing. */
interface StagedChange {
  readonly table: TableRef;
  readonly staged?: Relation;
}

/**
 * One call's stand-in for a transaction. It writes under scratch names, reads its own writes, and publishes last,
 * unless another call has meanwhile replaced a table that it used.
 */
export class StagingArea {
  readonly id = newCallId();
  private readonly changes = new Map<string, StagedChange>();
  /** The latest listing of each schema. */
  private readonly listings = new Map<string, ListedTable[]>();
  /** The version of each table when the call first used it, or none if there was no such table. */
  private readonly used = new Map<string, { table: TableRef; version?: string }>();
  private readonly schemasWritten = new Set<string>();
  private readonly settled = new Set<string>();
  private names = 0;
  private heartbeat: NodeJS.Timeout | undefined;
  private beating: Promise<unknown> = Promise.resolve();

  constructor(private readonly servers: Servers) {}

  async relations(schema: string): Promise<Relation[]> {
    const kept = (await this.list(schema)).filter((table) => !isInternal(table) && !this.changes.has(qualified(table)));
    const made = [...this.changes.values()].flatMap(({ table, staged }) =>
      staged?.schema === schema ? [{ ...staged, name: table.name }] : [],
    );
    return [...kept, ...made]
      .map(({ name, isView }) => ({ schema, name, isView }))
      .sort((a, b) => (a.name < b.name ? -1 : 1));
  }

  /** Where the table's rows are for this call. */
  locate(table: TableRef): TableRef {
    const key = qualified(table);
    const listing = this.listings.get(table.schema);
    if (listing && !this.used.has(key)) this.used.set(key, { table, version: versionIn(listing, table) });
    return this.changes.get(key)?.staged ?? table;
  }

  /** The table as it is outside this call, if the call has not changed it. */
  async published(table: TableRef): Promise<ListedTable | undefined> {
    if (this.changes.has(qualified(table))) return undefined;
    const listing = this.listings.get(table.schema) ?? (await this.list(table.schema));
    this.locate(table);
    return listing.find(({ name }) => name === table.name);
  }

  scratch(schema: string, role: string): TableRef {
    this.schemasWritten.add(schema);
    writingCalls.add(this.id);
    this.heartbeat ??= setInterval(() => this.beat(), BEAT_MS).unref();
    return { schema, name: scratchName(this.id, `${role}${this.names++}`) };
  }

  /** Has `make` create a table's successor under a scratch name. */
  async create(table: TableRef, isView: boolean, make: (scratch: TableRef) => Promise<void>): Promise<TableRef> {
    if (await this.published(table)) throw conflict(table);
    const staged = { ...this.scratch(table.schema, 'new'), isView };
    await make(staged);
    this.changes.set(qualified(table), { table, staged });
    return staged;
  }

  async drop(table: TableRef): Promise<void> {
    await this.published(table);
    this.changes.set(qualified(table), { table });
  }

  /** Fails if a table that the call used is no longer the same table. Gives whether another call is publishing. */
  async validate(): Promise<boolean> {
    let contended = false;
    for (const schema of [...this.listings.keys()]) {
      const listing = await this.list(schema);
      contended ||=
        this.schemasWritten.has(schema) && listing.some((table) => isJournal(table) && ownerOf(table.name) !== this.id);
      for (const { table, version } of this.used.values()) {
        if (table.schema === schema && versionIn(listing, table) !== version) throw conflict(table);
      }
    }
    return contended;
  }

  async publish(): Promise<void> {
    const { connection } = this.servers;
    const moves = journalled(this.id, this.moves());
    if (moves.length === 0) return void (await this.validate());
    // Each writes its journal before it looks for others', so of two publishers at least one sees the other and yields.
    for (let attempt = 1, waited = 0; ; attempt++) {
      await writeJournals(connection, moves);
      if (!(await this.validate())) break;
      await dropJournals(connection, moves, 'from');
      if (waited > MOST_WAIT_MS) throw stillPublishing();
      const pause = Math.random() * Math.min(1000, 20 * attempt);
      waited += await sleep(pause, pause);
    }
    await connection.cancellation.shielded(async () => {
      await moveOn(this.servers, moves, 0).catch((error: unknown) => this.undo(moves, error));
      // The call has succeeded, whatever happens to its journals.
      await dropJournals(connection, moves, 'to').catch(() => {});
    });
  }

  /** Drops the scratch tables: the new ones of a call that failed, or the old ones of a call that was published. */
  async end(): Promise<void> {
    clearInterval(this.heartbeat);
    await this.beating;
    try {
      for (const schema of this.schemasWritten) await settle(this.servers, this.id, schema);
    } finally {
      writingCalls.delete(this.id);
    }
  }

  /** After a RENAME that failed. If only its answer was lost, the call has succeeded. */
  private async undo(moves: readonly Move[], failure: unknown): Promise<void> {
    const made = await movesMade(this.servers.connection, moves);
    if (made === moves.length) return;
    const back = moves.slice(0, made).map(({ schema, from, to }) => ({ schema, from: to, to: from }));
    await rename(this.servers, back.reverse());
    throw failure;
  }

  private moves(): Move[] {
    const changes = [...this.changes];
    const old = changes.filter(([key]) => this.used.get(key)?.version !== undefined);
    return [
      ...old.map(
        ([
          ,
          {
            table: { schema, name },
          },
        ]) => ({ schema, from: name, to: this.scratch(schema, 'old').name }),
      ),
      ...changes.flatMap(([, { table, staged }]) =>
        staged ? [{ schema: table.schema, from: staged.name, to: table.name }] : [],
      ),
    ];
  }

  private async list(schema: string): Promise<ListedTable[]> {
    const listing = await listSettled(this.servers, schema, this.settled);
    this.listings.set(schema, listing);
    return listing;
  }

  /** The age of a call's newest table is its last sign of life. These are dropped with the rest when it ends. */
  private beat(): void {
    const views = [...this.schemasWritten].map((schema) => qualified(this.scratch(schema, 'beat')));
    this.beating = Promise.allSettled(
      views.map((view) => this.servers.connection.aside(`CREATE VIEW ${view} AS SELECT 1`)),
    );
  }
}

const versionIn = (listing: readonly ListedTable[], table: TableRef): string | undefined =>
  listing.find(({ name }) => name === table.name)?.version;

function conflict({ name }: TableRef): EspalierError {
  return new EspalierError(
    'WRITE_CONFLICT',
    `Another connection wrote ${showIdentifier(name)} during this call. Try again.`,
  );
}

import { EspalierError } from '../../../base/errors.js';
import type { ServedDatabase, StatementSignature } from '../../../engines/duckdb/served.js';
import type { RowCursor } from '../../../engines/duckdb/streamed-rows.js';
import { type BoundValue, type Column, type DataType, VARCHAR } from '../../../engines/types.js';
import type { CallOptions, ConnectOptions } from '../../../index.js';
import { statementsOf } from '../../../sql/statements.js';
import { forDuckDbCatalog } from '../catalog/rewrite.js';
import type { ClientCopy } from '../copy/statement.js';
import { notSupported, refusal } from '../errors.js';
import type { Login } from '../handshake.js';
import type { NoticeSeverity } from '../protocol/backend.js';
import { openConnection, type ServerConnection } from './connection.js';
import { type ControlStatement, readControl } from './control.js';
import { DeclaredCursors } from './cursors.js';
import { withKeywordsQuoted } from './keywords.js';
import { withBareConstants, withCastConstants } from './literals.js';
import {
  asPromised,
  type ClientResult,
  done,
  progressNotices,
  rowSourceOf,
  tagOf,
  underColumns,
  unionOf,
} from './results.js';
import { ClientSettings, SERVER_VERSION } from './settings.js';
import { Transaction } from './transaction.js';

/** Statements that can give any number of rows, which are therefore not all made into JavaScript values at once. */
const QUERY = /^(\(|(select|from|with|values|table)\b)/i;

const READS_ONLY = /^(show|describe|summarize|explain(?!\s+(analy|\()))\b/i;

/** What JDBC sends for `{call idax.x(...)}`, taking the routine for a function. */
const JDBC_CALL = /^select \* from ((?:idax|dbms_\w+)\.\w+ ?\(.*\)) +as result$/is;

/** What a session needs from the protocol's side. */
export interface Peer {
  readonly login: Login;
  notify(severity: NoticeSeverity, text: string): void;
  /** Forgets one prepared statement, or all, and says whether there was such a one. */
  deallocate(name?: string): boolean;
}

export interface ClientStatement {
  readonly sql: string;
  readonly parameters: readonly BoundValue[];
  readonly signal: AbortSignal;
  /** Whether nothing else was sent with it, that must succeed or fail with it. */
  readonly standsAlone: boolean;
  /** For a portal, which has one result set at most: the columns that the client expects, or `any`. */
  readonly columns?: readonly Column[] | 'any';
}

interface ClientConnection extends ServerConnection {
  readonly settings: ClientSettings;
}

/** One client's statements, run on a connection of its own. It knows nothing of messages. */
export class ClientSession {
  readonly cursors = new DeclaredCursors();
  readonly transaction = new Transaction({
    run: (sql) => this.own.engine.query(sql, []),
    isAlive: () => this.own.engine.inTransaction().catch(() => false),
    onEnd: (how) => {
      this.cursors.endTransaction(how === 'COMMIT');
      return this.own.engine.dropStream();
    },
  });

  private constructor(
    private own: ClientConnection,
    private readonly reconnect: () => Promise<ClientConnection>,
    private readonly peer: Peer,
  ) {}

  static async open(database: ServedDatabase, options: ConnectOptions, peer: Peer): Promise<ClientSession> {
    const reconnect = async (): Promise<ClientConnection> => {
      const connection = await openConnection(database, options);
      try {
        return { ...connection, settings: await ClientSettings.open(connection.engine, peer.login.parameters) };
      } catch (error) {
        await connection.close();
        throw error;
      }
    };
    return new ClientSession(await reconnect(), reconnect, peer);
  }

  get settings(): ClientSettings {
    return this.own.settings;
  }

  split(script: string): string[] {
    return statementsOf(script).map((text) => withCastConstants(text.replace(JDBC_CALL, 'CALL $1')));
  }

  /** Never runs the statement. */
  async describe(
    sql: string,
    given: readonly (DataType | undefined)[],
    signal: AbortSignal,
  ): Promise<StatementSignature> {
    const parameterTypes = given.map((type) => type ?? VARCHAR);
    const control = readControl(sql);
    if (control?.kind === 'DECLARE') return { ...(await this.describe(control.query, given, signal)), columns: [] };
    if (control || sql === '') return { parameterTypes, columns: this.columnsOf(control) };
    this.transaction.requireSound();
    await this.own.engine.makeRoom(signal);
    const description = await this.own.db.describe(sql);
    if (description.ours) return { parameterTypes, columns: unionOf(description.resultSets) };
    const text = await this.withNames(description.sql);
    return this.own.engine.describe(QUERY.test(sql) ? this.forEngine(text) : text, given, signal);
  }

  async run(request: ClientStatement): Promise<ClientResult> {
    const { sql, standsAlone, columns, signal } = request;
    const control = readControl(sql);
    if (!/^(COMMIT|ROLLBACK)/.test(control?.kind ?? '')) this.transaction.requireSound();
    if (control) return this.runControl(control, request);
    await this.own.engine.makeRoom(signal);
    const description = await this.own.db.describe(sql);
    const promised = columns === 'any' ? undefined : columns;
    // A statement whose rows turn out not to be the promised ones fails, and must then be undone.
    const mayMisfit = !description.ours && Boolean(promised?.length);
    await this.transaction.enter(standsAlone && !mayMisfit, this.settings.readOnly);
    if (description.ours) return this.runOurs(request);
    const result = await (QUERY.test(sql) ? this.runQuery(description.sql, request) : this.runOther(request));
    return promised ? { ...result, sets: asPromised(promised, result.sets) } : result;
  }

  close(): Promise<void> {
    return this.own.close();
  }

  private async runOurs(request: ClientStatement): Promise<ClientResult> {
    // Even one that fails may have written first.
    this.transaction.noteWrite();
    const { command, resultSets } = await this.own.db.execute(request.sql, this.callOptions(request));
    this.transaction.follow(await this.own.engine.inTransaction());
    if (!request.columns) return done(command, ...resultSets);
    const columns = request.columns === 'any' ? unionOf(resultSets.map((set) => set.columns)) : request.columns;
    return done(command, ...underColumns(columns, resultSets, (text) => this.peer.notify('WARNING', text)));
  }

  private async runQuery(sql: string, request: ClientStatement, streamed = true): Promise<ClientResult> {
    const { parameters, signal } = request;
    const text = this.forEngine(await this.withConstants(await this.withNames(sql), request));
    const { command, rowCount, rows } = await this.own.engine.query(text, parameters, { signal, streamed });
    if (command !== 'SELECT') this.transaction.noteWrite();
    return { sets: rows ? [rows] : [], tag: (sent) => tagOf(sql, command, rowCount ?? sent) };
  }

  private async runOther(request: ClientStatement): Promise<ClientResult> {
    const sql = await this.withConstants(await this.withNames(request.sql), request);
    const { command, rowCount, resultSets } = await this.own.db.execute(sql, this.callOptions(request));
    if (!READS_ONLY.test(sql)) this.transaction.noteWrite();
    return { sets: resultSets.map(rowSourceOf), tag: (sent) => tagOf(sql, command, rowCount ?? sent) };
  }

  private withNames(sql: string): Promise<string> {
    return withKeywordsQuoted(sql, (text) => this.own.engine.parses(text));
  }

  private withConstants(sql: string, { parameters, signal }: ClientStatement): Promise<string> {
    return withBareConstants(sql, parameters.length, (probe, count) => {
      if (!QUERY.test(sql) && !/^(insert|update|delete|merge)\b/i.test(sql)) return Promise.resolve(undefined);
      const given = Array.from({ length: count }, (_, at) => parameters[at]?.type);
      // Not every constant can be a placeholder. If the statement itself is wrong, running it will say so.
      return this.own.engine.describe(probe, given, signal).then(
        ({ parameterTypes }) => parameterTypes,
        (error: EspalierError) => (error.sqlstate.startsWith('42') ? undefined : Promise.reject(error)),
      );
    });
  }

  /** The rows of the query within a DECLARE or a COPY. */
  private async rowsOf(sql: string, request: ClientStatement, streamed: boolean): Promise<RowCursor> {
    await this.own.engine.makeRoom(request.signal);
    const description = await this.own.db.describe(sql);
    await this.transaction.enter(false, this.settings.readOnly);
    const result = !description.ours && QUERY.test(sql) && (await this.runQuery(description.sql, request, streamed));
    if (result && result.sets.length > 0) return result.sets[0];
    throw new EspalierError('SYNTAX_ERROR', 'A cursor, or a COPY to the client, needs a query such as SELECT.');
  }

  private async startCopy({ query, into, format }: ClientCopy, request: ClientStatement): Promise<ClientResult> {
    if (request.columns) throw notSupported('Send a COPY to or from the client as a simple query, with no parameters.');
    const started = { sets: [], tag: (rows: number) => `COPY ${rows}` };
    if (!into) return { ...started, copy: { format, source: await this.rowsOf(query, request, true) } };
    const { engine } = this.own;
    const { signal } = request;
    await this.transaction.enter(false, this.settings.readOnly);
    const { columns } = await engine.describe(query, [], signal);
    this.transaction.noteWrite();
    const run = (sql: string, values: readonly BoundValue[]) => engine.query(sql, values, { signal });
    return { ...started, copy: { format, target: { into, columns, run } } };
  }

  private columnsOf(control: ControlStatement | undefined): readonly Column[] {
    if (control?.kind === 'FETCH') return this.cursors.fetch(control.cursor, 0).columns;
    return control?.kind === 'SHOW' ? [shown(control.name)] : [];
  }

  private async runControl(control: ControlStatement, request: ClientStatement): Promise<ClientResult> {
    const { transaction, settings, cursors, peer } = this;
    switch (control.kind) {
      case 'BEGIN':
        if (transaction.status === 'T') peer.notify('WARNING', 'A transaction is already open.');
        transaction.begin(control.readOnly);
        break;
      case 'SET TRANSACTION':
        transaction.shape(control.readOnly);
        return done('SET');
      case 'COMMIT':
      case 'ROLLBACK': {
        if (transaction.status === 'I') peer.notify('WARNING', 'No transaction is open.');
        const how = transaction.status === 'E' ? 'ROLLBACK' : control.kind;
        await transaction.end(how);
        return done(how);
      }
      case 'SET':
      case 'RESET':
        await settings.set(control.name, 'value' in control ? control.value : undefined);
        break;
      case 'RESET ALL':
        await settings.resetAll();
        return done('RESET');
      case 'SHOW':
        return done('SHOW', { columns: [shown(control.name)], rows: [[await settings.show(control.name)]] });
      case 'DEALLOCATE':
        // A name that the protocol did not prepare may be one of SQL's own PREPARE.
        if (!peer.deallocate(control.statement)) await this.own.engine.deallocate(control.statement ?? '');
        return done(control.statement === undefined ? 'DEALLOCATE ALL' : 'DEALLOCATE');
      case 'SAVEPOINT':
        transaction.save(control.savepoint);
        break;
      case 'RELEASE':
        transaction.release(control.savepoint);
        break;
      case 'ROLLBACK TO':
        transaction.rollBackTo(control.savepoint);
        return done('ROLLBACK');
      case 'DECLARE': {
        const { cursor, withHold, query } = control;
        if (!withHold) transaction.requireOpen('A cursor without WITH HOLD');
        // One that is held outlasts the snapshot, so its rows are computed now.
        await cursors.declare(cursor, withHold, () => this.rowsOf(query, request, !withHold));
        return done('DECLARE CURSOR');
      }
      case 'FETCH':
        return { sets: [cursors.fetch(control.cursor, control.count)], tag: (sent) => `FETCH ${sent}` };
      case 'MOVE':
        return done(`MOVE ${await cursors.move(control.cursor, control.count, request.signal)}`);
      case 'CLOSE':
        cursors.close(control.cursor);
        return done('CLOSE CURSOR');
      case 'COPY':
        return this.startCopy(control, request);
      case 'DISCARD ALL':
        await this.startAfresh();
    }
    return done(control.kind);
  }

  private async startAfresh(): Promise<void> {
    if (this.transaction.status !== 'I') throw refusal('activeTransaction', 'End the transaction before DISCARD ALL.');
    await this.transaction.endBatch();
    const fresh = await this.reconnect();
    await this.close();
    this.own = fresh;
    this.cursors.close();
    this.peer.deallocate();
  }

  private callOptions({ parameters, signal }: ClientStatement): CallOptions {
    const onNotice = (text: string): void => this.peer.notify('NOTICE', text);
    // Lines of DBMS_OUTPUT were asked for, so they come at the level that is never filtered out.
    const onOutput = (line: string): void => this.peer.notify('INFO', line);
    return { parameters, signal, onNotice, onOutput, onProgress: progressNotices(onNotice) };
  }

  private forEngine(sql: string): string {
    return forDuckDbCatalog(sql, { user: this.peer.login.user, version: `PostgreSQL ${SERVER_VERSION}` });
  }
}

const shown = (name: string): Column => ({ name, type: VARCHAR });

import { forDuckDbCatalog } from '../../../engines/duckdb/pg-catalog.js';
import type { ServedDatabase, StatementSignature } from '../../../engines/duckdb/served.js';
import { type BoundValue, type Column, type DataType, VARCHAR } from '../../../engines/types.js';
import type { CallOptions, ConnectOptions } from '../../../index.js';
import { statementsOf } from '../../../sql/statements.js';
import { refusal } from '../errors.js';
import type { Login } from '../handshake.js';
import type { NoticeSeverity } from '../protocol/backend.js';
import { openConnection, type ServerConnection } from './connection.js';
import { type ControlStatement, readControl } from './control.js';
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
  readonly transaction = new Transaction((sql) => this.own.engine.query(sql, []));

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
    return statementsOf(script).map((text) => text.replace(JDBC_CALL, 'CALL $1'));
  }

  /** Never runs the statement. */
  async describe(
    sql: string,
    given: readonly (DataType | undefined)[],
    signal: AbortSignal,
  ): Promise<StatementSignature> {
    const parameterTypes = given.map((type) => type ?? VARCHAR);
    const control = readControl(sql);
    if (control || sql === '')
      return { parameterTypes, columns: control?.kind === 'SHOW' ? [shown(control.name)] : [] };
    this.transaction.requireSound();
    const description = await this.own.db.describe(sql);
    if (description.ours) return { parameterTypes, columns: unionOf(description.resultSets) };
    return this.own.engine.describe(this.forEngine(description.sql), given, signal);
  }

  async run(request: ClientStatement): Promise<ClientResult> {
    const { sql, standsAlone, columns } = request;
    const control = readControl(sql);
    if (control?.kind !== 'COMMIT' && control?.kind !== 'ROLLBACK') this.transaction.requireSound();
    if (control) return this.runControl(control);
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
    const { command, resultSets } = await this.own.db.execute(request.sql, this.callOptions(request));
    this.transaction.follow(await this.own.engine.inTransaction());
    if (!request.columns) return done(command, ...resultSets);
    const columns = request.columns === 'any' ? unionOf(resultSets.map((set) => set.columns)) : request.columns;
    return done(command, ...underColumns(columns, resultSets, (text) => this.peer.notify('WARNING', text)));
  }

  private async runQuery(sql: string, { parameters, signal }: ClientStatement): Promise<ClientResult> {
    const { command, rowCount, rows } = await this.own.engine.query(this.forEngine(sql), parameters, signal);
    return { sets: rows ? [rows] : [], tag: (sent) => tagOf(sql, command, rowCount ?? sent) };
  }

  private async runOther(request: ClientStatement): Promise<ClientResult> {
    const { command, rowCount, resultSets } = await this.own.db.execute(request.sql, this.callOptions(request));
    return { sets: resultSets.map(rowSourceOf), tag: (sent) => tagOf(request.sql, command, rowCount ?? sent) };
  }

  private async runControl(control: ControlStatement): Promise<ClientResult> {
    const { transaction, settings, peer } = this;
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

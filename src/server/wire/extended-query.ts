import { enforceLimit } from '../../base/limits.js';
import { shorten } from '../../base/wording.js';
import type { Column } from '../../engines/types.js';
import { refusal } from './errors.js';
import { type BoundStatement, PreparedStatement } from './prepared.js';
import * as backend from './protocol/backend.js';
import type { Channel } from './protocol/channel.js';
import { formatsFor, type MessageOf, type StatementOrPortal, type WireFormat } from './protocol/frontend.js';
import { RowSender } from './row-sender.js';
import type { ClientSession } from './session/client-session.js';
import type { ClientResult } from './session/results.js';
import { fieldsOf, rowEncoder } from './values/rows.js';

const MOST_STATEMENTS = 10_000;
const MOST_PORTALS = 1000;

interface Portal extends BoundStatement {
  readonly statement: PreparedStatement;
  readonly formats: readonly WireFormat[];
  /** Settled once the portal is described or run. */
  columns?: readonly Column[];
  /** It runs once, however many Executes fetch its rows. */
  started?: { readonly result: ClientResult; readonly rows?: RowSender };
}

/** What the messages around an Execute say of it. */
export interface ExecuteContext {
  /** A Describe of its portal came just before, and is still to be answered. */
  readonly owesDescription: boolean;
  /** Sync comes next. */
  readonly standsAlone: boolean;
}

/** A client's prepared statements and portals, with a method for each message about them. */
export class ExtendedQuery {
  private readonly statements = new Map<string, PreparedStatement>();
  private readonly portals = new Map<string, Portal>();

  constructor(
    private readonly channel: Channel,
    private readonly session: ClientSession,
  ) {}

  parse(message: MessageOf<'Parse'>): void {
    const { name } = message;
    if (name === '') this.statements.delete(name);
    if (this.statements.has(name))
      throw refusal('duplicateStatement', `The statement "${shorten(name)}" is already prepared.`);
    enforceLimit(this.statements.size + 1, MOST_STATEMENTS, 'prepared statements', 'Close some.');
    this.statements.set(name, new PreparedStatement(this.session, message));
    this.channel.send(backend.parseComplete);
  }

  async bind(message: MessageOf<'Bind'>, signal: AbortSignal): Promise<void> {
    const { portal: name, resultFormats: formats } = message;
    const statement = this.statement(message.statement);
    if (name === '') this.closePortal(name);
    if (this.portals.has(name)) throw refusal('duplicatePortal', `The portal "${shorten(name)}" is already open.`);
    enforceLimit(this.portals.size + 1, MOST_PORTALS, 'open portals', 'Close some.');
    const portal: Portal = { ...(await statement.bind(message, signal)), statement, formats };
    if (formats.length > 1) {
      // A format for each column means that the client counts on those columns.
      portal.columns = statement.promised ?? (await this.columnsOf(portal, signal));
      formatsFor(portal.columns.length, formats);
    }
    this.portals.set(name, portal);
    this.channel.send(backend.bindComplete);
  }

  async describe({ kind, name }: StatementOrPortal, signal: AbortSignal): Promise<void> {
    if (kind === 'statement') {
      const statement = this.statement(name);
      const columns = await statement.describe(signal);
      this.channel.send(backend.parameterDescription(statement.oids), description(columns, []));
    } else if (!this.portals.has(name) && this.session.cursors.has(name)) {
      this.channel.send(description(this.session.cursors.fetch(name, 0).columns, []));
    } else {
      const portal = this.portal(name);
      portal.columns ??= await this.columnsOf(portal, signal);
      this.promise(portal, portal.columns);
    }
  }

  async execute(message: MessageOf<'Execute'>, context: ExecuteContext, signal: AbortSignal): Promise<void> {
    const { channel } = this;
    const portal = this.portal(message.portal);
    if (portal.started) this.session.transaction.requireSound();
    else if (portal.sql !== '') await this.start(portal, context, signal);
    if (context.owesDescription) this.promise(portal, portal.columns ?? []);
    if (!portal.started) return channel.send(backend.emptyQueryResponse);
    const { result, rows } = portal.started;
    const most = message.mostRows > 0 ? message.mostRows : undefined;
    const sent = (await rows?.send(channel, signal, most)) ?? 0;
    channel.send(sent === most ? backend.portalSuspended : backend.commandComplete(result.tag(sent)));
  }

  close({ kind, name }: StatementOrPortal): void {
    if (kind === 'statement') this.statements.delete(name);
    else this.closePortal(name);
    this.channel.send(backend.closeComplete);
  }

  deallocate(name?: string): boolean {
    if (name !== undefined) return this.statements.delete(name);
    this.statements.clear();
    return true;
  }

  /** Portals last no longer than their transaction. */
  closePortals(): void {
    for (const name of this.portals.keys()) this.closePortal(name);
  }

  private closePortal(name: string): void {
    this.portals.get(name)?.started?.result.sets.at(0)?.close?.();
    this.portals.delete(name);
  }

  private async start(
    portal: Portal,
    { owesDescription, standsAlone }: ExecuteContext,
    signal: AbortSignal,
  ): Promise<void> {
    const { sql, parameters, statement, formats } = portal;
    const columns = portal.columns ?? (owesDescription ? undefined : statement.promised) ?? 'any';
    const result = await this.session.run({ sql, parameters, signal, standsAlone, columns });
    const source = result.sets.at(0);
    portal.columns = source?.columns ?? [];
    const rows = source && new RowSender(source, rowEncoder(source.columns, formats, this.session.settings.zone));
    portal.started = { result, rows };
  }

  private async columnsOf({ sql, parameters }: BoundStatement, signal: AbortSignal): Promise<readonly Column[]> {
    return (
      await this.session.describe(
        sql,
        parameters.map(({ type }) => type),
        signal,
      )
    ).columns;
  }

  private promise({ statement, formats }: Portal, columns: readonly Column[]): void {
    statement.promised = columns;
    this.channel.send(description(columns, formats));
  }

  private statement(name: string): PreparedStatement {
    const statement = this.statements.get(name);
    if (!statement) throw refusal('unknownStatement', `There is no prepared statement "${shorten(name)}".`);
    return statement;
  }

  private portal(name: string): Portal {
    const portal = this.portals.get(name);
    if (!portal)
      throw refusal('unknownPortal', `There is no portal "${shorten(name)}". Portals end with their transaction.`);
    return portal;
  }
}

function description(columns: readonly Column[], formats: readonly WireFormat[]): Buffer {
  return columns.length > 0 ? backend.rowDescription(fieldsOf(columns, formats)) : backend.noData;
}

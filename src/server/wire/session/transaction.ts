import { enforceLimit } from '../../../base/limits.js';
import { shorten } from '../../../base/wording.js';
import { notSupported, refusal } from '../errors.js';
import type { TransactionStatus } from '../protocol/backend.js';

const MOST_SAVEPOINTS = 10_000;

export interface TransactionHost {
  run(sql: string): Promise<unknown>;
  /** Whether the engine has a transaction that can go on. */
  isAlive(): Promise<boolean>;
  /** Called first, to close the results that last no longer than the transaction. */
  onEnd(how: 'COMMIT' | 'ROLLBACK'): Promise<void>;
}

interface Savepoint {
  readonly name: string;
  readonly writes: number;
  /** Whether the transaction had a snapshot by then. */
  readonly wasBegun: boolean;
}

/**
 * PostgreSQL's transaction rules on top of DuckDB's, which are laxer: any error fails a transaction, statements that
 * are sent together succeed or fail together, and a needless BEGIN or COMMIT is harmless.
 * DuckDB has no savepoints, so one can be returned to only while there is nothing to undo.
 */
export class Transaction {
  status: TransactionStatus = 'I';
  /** The engine's transaction begins with the first statement, so that SET TRANSACTION can still shape it. */
  private isBegun = false;
  private readOnly: boolean | undefined;
  private savepoints: Savepoint[] = [];
  /** How many statements may have changed something. */
  private writes = 0;

  constructor(private readonly host: TransactionHost) {}

  requireSound(): void {
    if (this.status !== 'E') return;
    throw refusal('failedTransaction', 'The transaction has failed, so statements are ignored until ROLLBACK.');
  }

  requireOpen(statement: string): void {
    if (this.status === 'I') throw refusal('noTransaction', `${statement} needs a transaction. Send BEGIN first.`);
  }

  begin(readOnly: boolean | undefined): void {
    this.status = 'T';
    this.shape(readOnly);
  }

  shape(readOnly: boolean | undefined): void {
    if (readOnly === undefined || readOnly === this.readOnly) return;
    if (this.isBegun) throw refusal('activeTransaction', 'Choose READ ONLY or READ WRITE before the first statement.');
    this.readOnly = readOnly;
  }

  /** Call before each statement. One that stands alone is left to commit itself, so a call can retry a conflict. */
  async enter(standsAlone: boolean, readOnlyByDefault: boolean): Promise<void> {
    this.readOnly ??= readOnlyByDefault;
    if (this.isBegun || (this.status === 'I' && standsAlone && !this.readOnly)) return;
    await this.host.run(this.readOnly ? 'BEGIN TRANSACTION READ ONLY' : 'BEGIN TRANSACTION');
    this.isBegun = true;
  }

  noteWrite(): void {
    this.writes++;
  }

  /** A block or a job may hold a BEGIN or COMMIT of its own. */
  follow(engineHasOne: boolean): void {
    if (engineHasOne === this.isBegun) return;
    this.isBegun = engineHasOne;
    this.status = engineHasOne ? 'T' : 'I';
    this.savepoints = [];
  }

  save(name: string): void {
    this.requireOpen('SAVEPOINT');
    enforceLimit(this.savepoints.length + 1, MOST_SAVEPOINTS, 'savepoints', 'Release some.');
    this.savepoints.push({ name, writes: this.writes, wasBegun: this.isBegun });
  }

  release(name: string): void {
    this.savepoints.length = this.placeOf(name, 'RELEASE');
  }

  rollBackTo(name: string): void {
    const place = this.placeOf(name, 'ROLLBACK TO');
    const { writes, wasBegun } = this.savepoints[place];
    if (writes < this.writes || (wasBegun && !this.isBegun)) {
      // No other savepoint may rescue the transaction, since the client wants these changes gone.
      this.savepoints = [];
      const why = writes < this.writes ? 'undo part of a transaction' : 'resume a transaction after this error';
      throw notSupported(`Cannot roll back to "${shorten(name)}", since DuckDB cannot ${why}. Send ROLLBACK.`);
    }
    this.savepoints.length = place + 1;
    this.status = 'T';
  }

  /** A COMMIT that fails has ended the transaction too. */
  async end(how: 'COMMIT' | 'ROLLBACK'): Promise<void> {
    const { isBegun } = this;
    this.status = 'I';
    this.isBegun = false;
    this.readOnly = undefined;
    this.savepoints = [];
    await this.host.onEnd(how);
    if (isBegun) await this.host.run(how);
  }

  /** Commits statements that were sent together outside BEGIN. */
  async endBatch(): Promise<void> {
    if (this.status === 'I') await this.end('COMMIT');
  }

  /** Unless a savepoint can rescue it, rolls back at once, so that a failed transaction holds nobody up. */
  async fail(): Promise<void> {
    const { status, savepoints, readOnly } = this;
    if (savepoints.at(-1)?.writes !== this.writes || !(await this.host.isAlive())) {
      // The failure may have ended the engine's transaction, or cut short a block that had begun one.
      this.isBegun = true;
      await this.end('ROLLBACK').catch(() => {});
    }
    if (status === 'I') return;
    this.status = 'E';
    this.savepoints = savepoints;
    this.readOnly = readOnly;
  }

  private placeOf(name: string, statement: string): number {
    this.requireOpen(statement);
    const place = this.savepoints.findLastIndex((savepoint) => savepoint.name === name);
    if (place < 0) throw refusal('unknownSavepoint', `There is no savepoint "${shorten(name)}".`);
    return place;
  }
}

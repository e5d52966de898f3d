import { refusal } from '../errors.js';
import type { TransactionStatus } from '../protocol/backend.js';

/**
 * PostgreSQL's transaction rules on top of DuckDB's, which are laxer: any error fails a transaction, statements that
 * are sent together succeed or fail together, and a needless BEGIN or COMMIT is harmless.
 */
export class Transaction {
  status: TransactionStatus = 'I';
  /** The engine's transaction begins with the first statement, so that SET TRANSACTION can still shape it. */
  private isBegun = false;
  private readOnly: boolean | undefined;

  constructor(private readonly run: (sql: string) => Promise<unknown>) {}

  requireSound(): void {
    if (this.status !== 'E') return;
    throw refusal('failedTransaction', 'The transaction has failed, so statements are ignored until ROLLBACK.');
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
    await this.run(this.readOnly ? 'BEGIN TRANSACTION READ ONLY' : 'BEGIN TRANSACTION');
    this.isBegun = true;
  }

  /** A block or a job may hold a BEGIN or COMMIT of its own. */
  follow(engineHasOne: boolean): void {
    if (engineHasOne === this.isBegun) return;
    this.isBegun = engineHasOne;
    this.status = engineHasOne ? 'T' : 'I';
  }

  /** A COMMIT that fails has ended the transaction too. */
  async end(how: 'COMMIT' | 'ROLLBACK'): Promise<void> {
    const { isBegun } = this;
    this.status = 'I';
    this.isBegun = false;
    this.readOnly = undefined;
    if (isBegun) await this.run(how);
  }

  /** Commits statements that were sent together outside BEGIN. */
  async endBatch(): Promise<void> {
    if (this.status === 'I') await this.end('COMMIT');
  }

  /** Rolls back at once, so that a failed transaction holds nobody up while it waits for its ROLLBACK. */
  async fail(): Promise<void> {
    const wasOpen = this.status !== 'I';
    // The failure may have ended the engine's transaction, or cut short a block that had begun one.
    this.isBegun = true;
    await this.end('ROLLBACK').catch(() => {});
    if (wasOpen) this.status = 'E';
  }
}

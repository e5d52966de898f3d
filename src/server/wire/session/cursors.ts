import { enforceLimit } from '../../../base/limits.js';
import { shorten } from '../../../base/wording.js';
import type { RowCursor } from '../../../engines/duckdb/streamed-rows.js';
import type { Value } from '../../../engines/types.js';
import { refusal } from '../errors.js';

const MOST_CURSORS = 1000;

interface DeclaredCursor {
  readonly source: RowCursor;
  /** What is left of the latest batch. */
  unread: Value[][];
  /** `pending` is a cursor WITH HOLD whose transaction has yet to commit. */
  hold: 'none' | 'pending' | 'held';
}

/** The cursors that a client has made with DECLARE. They move forward only. */
export class DeclaredCursors {
  private readonly cursors = new Map<string, DeclaredCursor>();

  async declare(name: string, withHold: boolean, open: () => Promise<RowCursor>): Promise<void> {
    if (this.cursors.has(name)) throw refusal('duplicatePortal', `The cursor "${shorten(name)}" is already open.`);
    enforceLimit(this.cursors.size + 1, MOST_CURSORS, 'open cursors', 'Close some.');
    this.cursors.set(name, { source: await open(), unread: [], hold: withHold ? 'pending' : 'none' });
  }

  has(name: string): boolean {
    return this.cursors.has(name);
  }

  /** The next `count` rows. The cursor moves as they are read. */
  fetch(name: string, count: number): RowCursor {
    const cursor = this.named(name);
    let wanted = count;
    return {
      columns: cursor.source.columns,
      async nextBatch(signal) {
        if (wanted > 0 && cursor.unread.length === 0) cursor.unread = [...(await cursor.source.nextBatch(signal))];
        const rows = cursor.unread.splice(0, wanted);
        wanted -= rows.length;
        return rows;
      },
    };
  }

  /** Gives the number of rows passed. */
  async move(name: string, count: number, signal: AbortSignal): Promise<number> {
    const rows = this.fetch(name, count);
    let passed = 0;
    for (let batch = await rows.nextBatch(signal); batch.length > 0; batch = await rows.nextBatch(signal)) {
      passed += batch.length;
    }
    return passed;
  }

  /** Without a name, closes all. */
  close(name?: string): void {
    for (const each of name === undefined ? [...this.cursors.keys()] : [name]) {
      this.named(each).source.close?.();
      this.cursors.delete(each);
    }
  }

  endTransaction(isCommitted: boolean): void {
    for (const [name, cursor] of this.cursors) {
      if (cursor.hold === 'pending' && isCommitted) cursor.hold = 'held';
      if (cursor.hold !== 'held') this.close(name);
    }
  }

  private named(name: string): DeclaredCursor {
    const cursor = this.cursors.get(name);
    if (cursor) return cursor;
    throw refusal('unknownPortal', `There is no cursor "${shorten(name)}". Cursors end with their transaction.`);
  }
}

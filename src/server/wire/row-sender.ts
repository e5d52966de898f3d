import { throwIfCancelled } from '../../base/errors.js';
import type { RowCursor } from '../../engines/duckdb/streamed-rows.js';
import type { Value } from '../../engines/types.js';
import type { Channel } from './protocol/channel.js';

/** Sends a result set no faster than the client reads, and keeps its place between Executes. */
export class RowSender {
  private batch: Value[][] = [];
  private at = 0;

  constructor(
    private readonly source: RowCursor,
    private readonly encode: (row: readonly Value[]) => Buffer,
  ) {}

  /** Gives the number of rows sent, which is below `most` only at the end. */
  async send(channel: Channel, signal: AbortSignal, most = Number.POSITIVE_INFINITY): Promise<number> {
    let sent = 0;
    for (; sent < most; sent++) {
      if (this.at === this.batch.length) {
        [this.batch, this.at] = [await this.source.nextBatch(signal), 0];
        if (this.batch.length === 0) break;
        // Not before the first batch, which holds all the rows of a statement that has already committed.
        if (sent > 0) throwIfCancelled(signal);
      }
      channel.send(this.encode(this.batch[this.at++]));
      if (channel.isFull) await channel.drain();
    }
    return sent;
  }
}

import { throwIfCancelled } from '../../base/errors.js';
import type { RowCursor } from '../../engines/duckdb/served.js';
import type { Value } from '../../engines/types.js';
import type { Channel } from './protocol/channel.js';
import type { WireFormat } from './protocol/frontend.js';
import type { TimeZone } from './values/datetime.js';
import { rowEncoder } from './values/rows.js';

/** Sends a result set no faster than the client reads, and keeps its place between Executes. */
export class RowSender {
  private readonly encode: (row: readonly Value[]) => Buffer;
  private batch: Value[][] = [];
  private at = 0;

  constructor(
    private readonly source: RowCursor,
    formats: readonly WireFormat[],
    zone: TimeZone,
  ) {
    this.encode = rowEncoder(source.columns, formats, zone);
  }

  /** Gives the number of rows sent, which is below `most` only at the end. */
  async send(channel: Channel, signal: AbortSignal, most = Number.POSITIVE_INFINITY): Promise<number> {
    let sent = 0;
    for (; sent < most; sent++) {
      if (this.at === this.batch.length) {
        [this.batch, this.at] = [await this.source.nextBatch(), 0];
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

import { type DuckDBDataChunk, type DuckDBResult, ResultReturnType } from '@duckdb/node-api';
import { EspalierError } from '../../base/errors.js';
import type { Column, Value } from '../types.js';
import { resultColumns } from './types.js';
import { fromDuckDb } from './values.js';

/** Rows that are turned into JavaScript values a batch at a time, and outlast later statements. */
export interface RowCursor {
  readonly columns: readonly Column[];
  /** Empty at the end. */
  nextBatch(signal?: AbortSignal): Promise<Value[][]>;
  /** Says that the rest is not wanted. */
  close?(): void;
}

export interface StreamOwner {
  /** Runs one step of the query, so that the signal can stop it. */
  step<Result>(signal: AbortSignal | undefined, work: () => Promise<Result>): Promise<Result>;
  /** Finds out why the stream failed. */
  diagnose(): Promise<EspalierError>;
}

/** A result that DuckDB computes no faster than it is read. */
export class StreamedRows implements RowCursor {
  readonly columns: readonly Column[];
  /** Whether DuckDB is still at work on it. Any other statement on the connection would then cut it short. */
  isRunning = true;
  private isClosed = false;
  private held: DuckDBDataChunk[] = [];
  private failure: unknown;

  constructor(
    private readonly result: DuckDBResult,
    private readonly owner: StreamOwner,
  ) {
    this.columns = resultColumns(result);
  }

  async nextBatch(signal?: AbortSignal): Promise<Value[][]> {
    if (this.failure) throw this.failure;
    const chunk = this.held.shift() ?? (await this.fetch(signal));
    if (!chunk) return [];
    const rows = chunk.getRows().map((row) => row.map(fromDuckDb));
    // Frees the vectors now. The garbage collector cannot see their size.
    chunk.reset();
    return rows;
  }

  /** Frees the connection for another statement, by computing the rest and holding it in memory. */
  async finish(signal?: AbortSignal): Promise<void> {
    while (this.isRunning && !this.isClosed) {
      const chunk = await this.fetch(signal);
      if (chunk) this.held.push(chunk);
    }
  }

  close(): void {
    if (this.isRunning || this.held.length > 0) {
      this.failure ??= new EspalierError('ENGINE_ERROR', 'The cursor is closed.', { sqlstate: '34000' });
    }
    this.isClosed = true;
    this.held = [];
  }

  private async fetch(signal: AbortSignal | undefined): Promise<DuckDBDataChunk | undefined> {
    if (!this.isRunning) return undefined;
    try {
      return await this.owner.step(signal, async () => {
        const chunk = await this.result.fetchChunk();
        if (chunk?.rowCount) return chunk;
        this.isRunning = false;
        // A stream that fails just ends, and this is the only sign.
        if (this.result.returnType === ResultReturnType.INVALID) throw await this.owner.diagnose();
        return undefined;
      });
    } catch (error) {
      this.failure = error;
      this.isClosed = true;
      throw error;
    }
  }
}

import { type DuckDBConnection, DuckDBInstance, type DuckDBValue } from '@duckdb/node-api';
import { throwIfCancelled } from '../../base/errors.js';
import type { Task } from '../../base/task.js';
import type { Engine } from '../engine.js';
import type { Cell, TableColumn, Value } from '../types.js';
import { translateError } from './errors.js';
import { openDuckDb } from './open.js';
import { dataTypeOf } from './types.js';

/** A private, empty DuckDB for reading files, whichever engine their rows go to. */
export class FileReader {
  private constructor(
    private readonly instance: DuckDBInstance,
    private readonly connection: DuckDBConnection,
    private readonly engine: Engine,
    private readonly signal: AbortSignal | undefined,
  ) {}

  static async open(scratch: string, { threads, signal }: Task): Promise<FileReader> {
    const instance = await DuckDBInstance.create(':memory:', {
      threads: String(Math.max(1, threads)),
      temp_directory: `${scratch}/spill`,
      autoinstall_known_extensions: 'false',
    });
    const connection = await instance.connect();
    await connection.run("SET TimeZone = 'UTC'");
    return new FileReader(instance, connection, await openDuckDb(connection, {}), signal);
  }

  query(sql: string): Promise<Value[][]> {
    return this.engine.cancellable(this.signal, () => this.engine.query(sql));
  }

  /** The columns of a FROM clause. */
  async describe(from: string): Promise<TableColumn[]> {
    const rows = await this.query(`DESCRIBE SELECT * FROM ${from}`);
    return rows
      .map((row) => row.map(String))
      .map(([name, nativeType]) => ({ name, nativeType, type: dataTypeOf(nativeType) }));
  }

  /** A query's rows, about `size` at a time. */
  async *batches(select: string, size: number): AsyncGenerator<Cell[][]> {
    let batch: Cell[][] = [];
    try {
      for await (const chunk of await this.connection.stream(select)) {
        throwIfCancelled(this.signal);
        for (const row of chunk.getRows()) batch.push(row.map(asCell));
        // Frees the vectors now. The garbage collector cannot see their size.
        chunk.reset();
        if (batch.length < size) continue;
        yield batch;
        batch = [];
      }
    } catch (error) {
      throw translateError(error);
    }
    if (batch.length > 0) yield batch;
  }

  close(): void {
    this.connection.closeSync();
    this.instance.closeSync();
  }
}

/** Integers past 64 bits, decimals and times travel as text, which loses nothing. */
function asCell(value: DuckDBValue): Cell {
  if (typeof value === 'bigint') return BigInt.asIntN(64, value) === value ? value : String(value);
  return value !== null && typeof value === 'object' ? value.toString() : value;
}

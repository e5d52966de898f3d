// A call into the driver costs more than DuckDB takes to store a value, so rows go in as whole vectors where they can.
import { type DuckDBAppender, DuckDBDataChunk, type DuckDBType, DuckDBTypeId } from '@duckdb/node-api';
import duckdb, { type Vector } from '@duckdb/node-bindings';
import type { Cell } from '../types.js';

const CHUNK_ROWS = 2048;
/** Fewer rows are quicker one by one. */
const LEAST_CHUNK_ROWS = 64;

export class ChunkWriter {
  private rows: (readonly Cell[])[] = [];
  private readonly types: DuckDBType[];
  private readonly data = new DataView(new ArrayBuffer(8 * CHUNK_ROWS));
  private readonly validity = new Uint8Array(CHUNK_ROWS / 8);
  private chunk?: DuckDBDataChunk;

  constructor(private readonly appender: DuckDBAppender) {
    this.types = Array.from({ length: appender.columnCount }, (_, column) => appender.columnType(column));
  }

  /** Gives whether the row filled a chunk. */
  add(row: readonly Cell[]): boolean {
    if (this.rows.push(row) < CHUNK_ROWS) return false;
    this.flush();
    return true;
  }

  flush(): void {
    const { rows, appender } = this;
    if (rows.length < LEAST_CHUNK_ROWS || !this.appendAsChunk()) {
      for (const row of rows) {
        for (const cell of row) appendCell(appender, cell);
        appender.endRow();
      }
    }
    this.rows = [];
  }

  /** Gives false, and appends nothing, if some cell needs a cast. */
  private appendAsChunk(): boolean {
    this.chunk ??= DuckDBDataChunk.create(this.types);
    const { chunk, validity } = this;
    chunk.reset();
    for (const [column, { typeId }] of this.types.entries()) {
      const vector = duckdb.data_chunk_get_vector(chunk.chunk, column);
      validity.fill(0xff);
      const isText = typeId === DuckDBTypeId.VARCHAR;
      if (!(isText ? this.putTexts(vector, column) : this.putNumbers(vector, column, typeId))) return false;
      duckdb.vector_ensure_validity_writable(vector);
      duckdb.copy_data_to_vector_validity(vector, 0, validity.buffer, 0, validity.length);
    }
    chunk.rowCount = this.rows.length;
    this.appender.appendDataChunk(chunk);
    return true;
  }

  private putTexts(vector: Vector, column: number): boolean {
    const { rows } = this;
    for (let row = 0; row < rows.length; row++) {
      const cell = rows[row][column];
      if (cell === null) this.setNull(row);
      else if (typeof cell === 'string') duckdb.vector_assign_string_element(vector, row, cell);
      else return false;
    }
    return true;
  }

  private putNumbers(vector: Vector, column: number, type: DuckDBTypeId): boolean {
    const { rows, data } = this;
    const bytes = type === DuckDBTypeId.SMALLINT ? 2 : type === DuckDBTypeId.INTEGER ? 4 : 8;
    for (let row = 0; row < rows.length; row++) {
      const cell = rows[row][column];
      if (cell === null) this.setNull(row);
      else if (typeof cell === 'bigint' && type === DuckDBTypeId.BIGINT && BigInt.asIntN(64, cell) === cell) {
        data.setBigInt64(8 * row, cell, true);
      } else if (typeof cell !== 'number') return false;
      else if (type === DuckDBTypeId.SMALLINT && (cell << 16) >> 16 === cell) data.setInt16(2 * row, cell, true);
      else if (type === DuckDBTypeId.DOUBLE) data.setFloat64(8 * row, cell, true);
      else if (type === DuckDBTypeId.INTEGER && (cell | 0) === cell) data.setInt32(4 * row, cell, true);
      else if (type === DuckDBTypeId.BIGINT && Number.isSafeInteger(cell)) {
        data.setInt32(8 * row, cell | 0, true);
        data.setInt32(8 * row + 4, Math.floor(cell / 2 ** 32), true);
      } else return false;
    }
    if (rows.some((row) => row[column] !== null))
      duckdb.copy_data_to_vector(vector, 0, data.buffer, 0, bytes * rows.length);
    return true;
  }

  private setNull(row: number): void {
    this.validity[row >> 3] &= ~(1 << (row & 7));
  }
}

/** The appender casts each cell to its column's type. */
function appendCell(appender: DuckDBAppender, cell: Cell): void {
  if (cell === null) appender.appendNull();
  else if (typeof cell === 'number') appender.appendDouble(cell);
  else if (typeof cell === 'bigint') appender.appendBigInt(cell);
  else if (typeof cell === 'boolean') appender.appendBoolean(cell);
  else appender.appendVarchar(cell);
}

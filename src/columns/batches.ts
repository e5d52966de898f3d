// Reading rows a batch at a time, in memory that does not grow with the table.
import type { Dialect } from '../engines/dialect.js';
import type { Engine, NumberSink, TextSink } from '../engines/engine.js';
import { LabelCoder, utf8 } from '../engines/scan.js';
import type { TableColumn } from '../engines/types.js';
import { labelSql } from './expressions.js';
import { canonicalLabel } from './labels.js';
import { columnSql } from './tables.js';

/** How many labels a column remembers, so that it need not decode them again. */
const MOST_CACHED_LABELS = 100_000;

/** One column of a scan. `values` starts with those of the batch in hand, and is used again for the next. */
export interface BatchColumn<Values = Float64Array> {
  readonly sql: string;
  readonly sink: NumberSink | TextSink;
  readonly values: Values;
  /** The number of the batch's first row. */
  first: number;
}

/** Gives the number of rows. */
export function scanBatches(
  engine: Engine,
  from: string,
  columns: readonly BatchColumn<unknown>[],
  take: (count: number, first: number) => void,
): Promise<number> {
  return scanQueryInBatches(engine, `SELECT ${columns.map(({ sql }) => sql).join(', ')} FROM ${from}`, columns, take);
}

/** The same for a whole query that gives these columns. */
export function scanQueryInBatches(
  engine: Engine,
  query: string,
  columns: readonly BatchColumn<unknown>[],
  take: (count: number, first: number) => void,
): Promise<number> {
  let first = 0;
  return engine.scan(
    query,
    columns.map(({ sink }) => sink),
    (rows) => {
      if (rows > first) take(rows - first, first);
      first = rows;
      for (const column of columns) column.first = rows;
    },
  );
}

abstract class DoubleColumn {
  readonly room = Number.POSITIVE_INFINITY;
  values = new Float64Array(2048);
  first = 0;

  protected makeRoom(count: number): void {
    if (count <= this.values.length) return;
    const earlier = this.values;
    this.values = new Float64Array(2 * count);
    this.values.set(earlier);
  }
}

/** A DOUBLE expression. NULL is NaN. */
export class NumberBatches extends DoubleColumn implements BatchColumn, NumberSink {
  readonly sink = this;

  constructor(readonly sql: string) {
    super();
  }

  put(batch: Float64Array): void {
    this.makeRoom(batch.length);
    this.values.set(batch);
  }
}

/** A DOUBLE expression, as the number that `read` gives each of its values. */
class ReadNumberBatches extends NumberBatches {
  constructor(
    sql: string,
    private readonly read: (value: number) => number,
  ) {
    super(sql);
  }

  override put(batch: Float64Array): void {
    super.put(batch.map(this.read));
  }
}

/** A text expression, as the number that `numberOf` gives each text. NULL is NaN. */
export class LabelBatches extends DoubleColumn implements BatchColumn, TextSink {
  readonly sink = this;
  private coder = new LabelCoder();
  private numbers: number[] = [];

  constructor(
    readonly sql: string,
    private readonly numberOf: (text: string) => number,
  ) {
    super();
  }

  putText(row: number, bytes: Uint8Array, start: number, length: number): void {
    this.makeRoom(row - this.first + 1);
    this.values[row - this.first] = length < 0 ? Number.NaN : this.lookUp(bytes, start, length);
  }

  private lookUp(bytes: Uint8Array, start: number, length: number): number {
    if (this.numbers.length > MOST_CACHED_LABELS) [this.coder, this.numbers] = [new LabelCoder(), []];
    const code = this.coder.codeOf(bytes, start, length);
    if (code === this.numbers.length) this.numbers.push(this.numberOf(this.coder.labels[code]));
    return this.numbers[code];
  }
}

/** A text expression whose rows all differ, such as an id. */
export class TextBatches implements BatchColumn<(string | null)[]>, TextSink {
  readonly room = Number.POSITIVE_INFINITY;
  readonly sink = this;
  readonly values: (string | null)[] = [];
  first = 0;

  constructor(readonly sql: string) {}

  putText(row: number, bytes: Uint8Array, start: number, length: number): void {
    this.values[row - this.first] = length < 0 ? null : utf8.decode(bytes.subarray(start, start + length));
  }
}

/** A table's column as doubles, with its infinities and NaNs as they are, or as what `read` makes of them. */
export function numbersIn(dialect: Dialect, column: TableColumn, read?: (value: number) => number): NumberBatches {
  const sql = dialect.toDouble(columnSql(dialect, column), column);
  return read ? new ReadNumberBatches(sql, read) : new NumberBatches(sql);
}

/** A table's column as the number that `numberOf` gives each canonical label. */
export function labelsIn(dialect: Dialect, column: TableColumn, numberOf: (label: string) => number): LabelBatches {
  return new LabelBatches(labelSql(dialect, column), (text) => numberOf(canonicalLabel(text, column.type)));
}

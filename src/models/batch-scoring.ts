// Scoring rows that stream from the engine through a kind's `BatchScorer`.

import { Spool } from '../base/spool.js';
import type { Task } from '../base/task.js';
import { type AppendableOutput, writeOrAppend } from '../columns/append.js';
import { type BatchColumn, labelsIn, NumberBatches, numbersIn, scanBatches, TextBatches } from '../columns/batches.js';
import { type Field, labelSql } from '../columns/expressions.js';
import { outputColumn } from '../columns/outputs.js';
import type { CountedRows } from '../columns/read.js';
import { columnSql, fromTable, type Table } from '../columns/tables.js';
import type { Context, Engine } from '../engines/engine.js';
import { rangesOf } from '../engines/queries/totals.js';
import { BIGINT, type Cell, type DataType, type TableColumn, VARCHAR } from '../engines/types.js';
import type { BatchScorer } from './kind.js';
import { inputField } from './model-columns.js';
import { numberReader } from './readings.js';
import { noteUnseen } from './unseen-values.js';

/** A table's columns for the inputs of a scorer. */
export class ScorerInputs {
  readonly fields: readonly Field[];
  readonly columns: readonly BatchColumn[];
  /** By input, the rows with a value that the model does not know. */
  private readonly unseen: number[];
  private readonly keyCount: number;

  constructor({ dialect }: Engine, { inputs, keyCount = 0 }: Pick<BatchScorer, 'inputs' | 'keyCount'>, table: Table) {
    this.keyCount = keyCount;
    this.fields = inputs.map((input) => inputField(table, input));
    this.unseen = inputs.map(() => 0);
    this.columns = this.fields.map(({ column, nominal }, at) => {
      const { reading, labels } = inputs[at];
      if (!nominal) return numbersIn(dialect, column, reading && numberReader(reading, labels));
      const indexes = new Map(labels.map((label, index) => [label, index]));
      return labelsIn(dialect, column, (label) => indexes.get(label) ?? -1);
    });
  }

  /** What follows FROM, with the rows in the order that suits the scorer. */
  sorted(from: string): string {
    const keys = this.columns.slice(0, this.keyCount).map(({ sql }) => sql);
    return keys.length > 0 ? `${from} ORDER BY ${keys.join(', ')}` : from;
  }

  /** The batch in hand, as `BatchScorer.score` takes it. */
  take(count: number): Float64Array[] {
    for (const [at, { values }] of this.columns.entries()) {
      if (this.fields[at].nominal) for (let row = 0; row < count; row++) if (values[row] < 0) this.unseen[at]++;
    }
    return this.columns.map(({ values }) => values);
  }

  noteUnseen(context: Context): void {
    noteUnseen(context, this.fields.slice(this.keyCount), this.unseen.slice(this.keyCount));
  }
}

/** Runs a scan that scores so many rows, on several threads if the scorer can use them. */
export function whileScoring<Result>(
  task: Task,
  scorer: BatchScorer,
  rows: number,
  scan: () => Promise<Result>,
): Promise<Result> {
  return scorer.withThreads?.(task, rows, scan) ?? scan();
}

/** A column of an output table after ID. Its cells go through a work table, and `convert` gives them their final type. */
export interface ScoreColumn {
  readonly name: string;
  readonly type: DataType;
  convert?(sql: string): string;
}

export interface ScoreOutput {
  readonly output: AppendableOutput;
  readonly columns: readonly ScoreColumn[];
  /** How many of the output's rows an input row gives. */
  readonly rowsPerId: number;
  /** Adds the cells of one of them to `cells`. The input row's scores start at `at`. */
  addCells(cells: Cell[], scores: Float64Array, at: number, nth: number): void;
}

interface ScoredBatch {
  readonly ids: ArrayLike<Cell>;
  readonly scores: Float64Array;
  /** The last cells of each of its rows. */
  readonly constants: readonly Cell[];
}

/** A connection cannot write while it reads, so the scores wait here until all rows have been read. */
export class SpooledScores {
  private readonly spool = new Spool<ScoredBatch>();

  private constructor(
    private readonly ids: NumberBatches | TextBatches,
    private readonly idColumn: ScoreColumn,
  ) {}

  /** For the ids of these rows. The caller closes it. */
  static async open(engine: Engine, rows: { readonly from: string; readonly id: TableColumn }): Promise<SpooledScores> {
    const { ids, column } = await idTransport(engine, rows);
    return new SpooledScores(ids, column);
  }

  async add(
    context: Context,
    scorer: BatchScorer,
    inputs: ScorerInputs,
    rows: CountedRows,
    constants: readonly Cell[] = [],
  ): Promise<void> {
    const { ids, idColumn, spool } = this;
    await whileScoring(context, scorer, rows.count, () =>
      scanBatches(context.engine, inputs.sorted(rows.from), [ids, ...inputs.columns], (count, first) => {
        const batch = { ids: ids.values.slice(0, count), scores: scorer.score(inputs.take(count), count), constants };
        spool.add(batch, batch.scores.byteLength + count * (idColumn.type === VARCHAR ? 64 : 8));
        context.progress('scoring', (first + count) / rows.count);
      }),
    );
  }

  /** `constants` are the columns of the cells that `add` was given. */
  write(engine: Engine, output: ScoreOutput, constants: readonly ScoreColumn[] = []): Promise<void> {
    const columns = [this.idColumn, ...output.columns, ...constants];
    return writeThroughWorkTable(engine, output.output, columns, rowsOf(this.spool, output));
  }

  close(): void {
    this.spool.close();
  }
}

export async function writeBatchScores(
  context: Context,
  scorer: BatchScorer,
  inputs: ScorerInputs,
  rows: CountedRows & { readonly id: TableColumn },
  outputs: readonly ScoreOutput[],
): Promise<void> {
  const scores = await SpooledScores.open(context.engine, rows);
  try {
    await scores.add(context, scorer, inputs, rows);
    if (scorer.knowsEveryLabel) inputs.noteUnseen(context);
    context.progress('writing');
    for (const output of outputs) await scores.write(context.engine, output);
  } finally {
    scores.close();
  }
}

/** An id travels as a number if a double holds it, and otherwise as its label. */
export async function idTransport(
  engine: Engine,
  { from, id }: { readonly from: string; readonly id: TableColumn },
): Promise<{ ids: NumberBatches | TextBatches; column: ScoreColumn }> {
  const { dialect } = engine;
  const number = dialect.toDouble(columnSql(dialect, id), id);
  const [range] = id.type.kind === 'integer' ? await rangesOf(engine, from, [number]) : [];
  if (range && Math.max(-range.min, range.max) <= Number.MAX_SAFE_INTEGER) {
    const convert = (sql: string): string => `CAST(${sql} AS ${id.nativeType})`;
    return { ids: new NumberBatches(number), column: { name: 'ID', type: BIGINT, convert } };
  }
  const convert = (sql: string): string => dialect.fromLabel(sql, id.type, id.nativeType);
  return { ids: new TextBatches(labelSql(dialect, id)), column: { name: 'ID', type: VARCHAR, convert } };
}

function* rowsOf(batches: Iterable<ScoredBatch>, { rowsPerId, addCells }: ScoreOutput): Generator<Cell[]> {
  for (const { ids, scores, constants } of batches) {
    const width = scores.length / ids.length;
    for (let row = 0; row < ids.length; row++) {
      for (let nth = 0; nth < rowsPerId; nth++) {
        const cells = [ids[row]];
        addCells(cells, scores, row * width, nth);
        for (const cell of constants) cells.push(cell);
        yield cells;
      }
    }
  }
}

export async function writeThroughWorkTable(
  engine: Engine,
  output: AppendableOutput,
  columns: readonly ScoreColumn[],
  rows: Iterable<Cell[]>,
): Promise<void> {
  const { dialect } = engine;
  const cells = columns.map(({ type }, at) => ({ name: `cell${at}`, type }));
  const work = await engine.createWorkTable(output.table, cells);
  await engine.insert(work, cells, rows);
  const selected = columns.map(({ name, convert = String }, at) =>
    outputColumn(dialect, name, convert(cells[at].name)),
  );
  await writeOrAppend(engine, output, `SELECT ${selected.join(', ')} FROM ${fromTable(dialect, work)}`);
  await engine.drop(work);
}

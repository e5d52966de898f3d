// The rows of a table that a model is judged on, streamed through its scorer.

import { EspalierError } from '../../base/errors.js';
import { type BatchColumn, labelsIn, NumberBatches, scanBatches } from '../../columns/batches.js';
import { checkNumbersInText } from '../../columns/checks.js';
import { type Field, idText, numberSql } from '../../columns/expressions.js';
import type { LabelledRows } from '../../columns/labelled-rows.js';
import { showTable, tableAsSubject } from '../../columns/shown-table.js';
import { findTable, fromTable, optionalColumn, type Table } from '../../columns/tables.js';
import type { Context } from '../../engines/engine.js';
import type { TableRef } from '../../engines/types.js';
import { errorAbout, type Name, type QualifiedName, showIdentifier } from '../../sql/names.js';
import { narrowed } from '../../sql/rewrite.js';
import { ScorerInputs, whileScoring } from '../batch-scoring.js';
import type { BatchScorer, TrainedModel } from '../kind.js';
import type { ReadableModel } from '../stored-model.js';
import { isSupervised } from '../target.js';
import { prepareValidation } from '../training-data.js';
import { ValueDraws } from './value-draws.js';

export interface TestRequest {
  readonly intable: QualifiedName;
  readonly target?: Name;
  readonly weights?: QualifiedName;
}

/** Some rows by column. The arrays may be longer than `count`. */
export interface TestBatch {
  readonly count: number;
  /** As the scorer takes them. */
  readonly inputs: readonly Float64Array[];
  /** The target: a number, or an index into `TestRows.classes`. Clusters have none. */
  readonly actual?: Float64Array;
  readonly weights?: Float64Array;
}

export interface TestTable {
  readonly table: Table;
  readonly target?: Field;
  readonly rows: LabelledRows;
  readonly reads: readonly TableRef[];
}

export class TestRows<Model extends TrainedModel = TrainedModel> {
  /** The model's classes, followed by any others that have been read. */
  readonly classes: string[];
  private hasNotedUnseen = false;

  constructor(
    private readonly context: Context,
    readonly model: Model,
    readonly scorer: BatchScorer,
    readonly source: TestTable,
  ) {
    if (scorer.cannotBeJudged) throw new EspalierError('WRONG_MODEL_KIND', scorer.cannotBeJudged);
    this.classes = isSupervised(model) ? [...(model.classes ?? [])] : [];
  }

  async scan(take: (batch: TestBatch) => void, from = this.source.rows.from): Promise<void> {
    const { context, scorer } = this;
    const { engine } = context;
    const { table, rows } = this.source;
    const inputs = new ScorerInputs(engine, scorer, table);
    await checkNumbersInText(engine, table, inputs.fields);
    const actual = this.targetColumn();
    const weights = rows.weight ? new NumberBatches(rows.weight) : undefined;
    const columns = [...inputs.columns, actual, weights].filter((column) => column !== undefined);
    await scanBatches(engine, inputs.sorted(from), columns, (count, first) => {
      take({ count, inputs: inputs.take(count), actual: actual?.values, weights: weights?.values });
      context.progress('testing', (first + count) / rows.count);
    });
    if (!scorer.knowsEveryLabel || from !== rows.from || this.hasNotedUnseen) return;
    inputs.noteUnseen(context);
    this.hasNotedUnseen = true;
  }

  /** Hands over each batch with its scores. */
  scanScored(take: (batch: TestBatch, scores: Float64Array) => void): Promise<void> {
    const { context, scorer, source } = this;
    const scan = (): Promise<void> =>
      this.scan((batch) => {
        const scores = scorer.score(batch.inputs, batch.count);
        if (isSupervised(this.model)) this.requirePredictions(scores);
        take(batch, scores);
      });
    return whileScoring(context, scorer, source.rows.count, scan);
  }

  requirePredictions(scores: Float64Array): void {
    if (!scores.includes(Number.NaN)) return;
    throw new EspalierError(
      'INVALID_DATA',
      `The model has no prediction for some rows of ${showTable(this.source.table)}. PREDICT gives them NULL. Leave them out.`,
    );
  }

  /** All rows, or about `most` of them by a hash of their ids or else their values, in the order of their values. */
  async sample(most: number): Promise<TestBatch> {
    const { rows } = this.source;
    const share = most / rows.count;
    const kept: number[][] = [];
    const drawn = share < 1 ? await this.drawnById(share) : rows.from;
    if (drawn) await this.eachRow((values) => kept.push(values), drawn);
    else {
      const draws = new ValueDraws(rows.count);
      await this.eachRow((values) => draws.count(values), rows.from);
      await this.eachRow((values) => draws.draw(values) < share && kept.push(values), rows.from);
    }
    kept.sort(byValues);
    const column = (at: number): Float64Array => Float64Array.from(kept, (row) => row[at]);
    const { inputs } = this.scorer;
    return { count: kept.length, inputs: inputs.map((_, at) => column(at)), actual: column(inputs.length) };
  }

  /** Nothing, unless the table has the model's id column and that tells its rows apart. */
  private async drawnById(share: number): Promise<string | undefined> {
    const { engine } = this.context;
    const { dialect } = engine;
    const { table, rows } = this.source;
    const id = optionalColumn(table, this.model.idName);
    if (!id) return undefined;
    const text = idText(dialect, id);
    const [[distinct]] = await engine.query(`SELECT count(DISTINCT ${text}) FROM ${rows.from}`);
    if (Number(distinct) < rows.count) return undefined;
    return narrowed(rows.from, [`${dialect.draw(text)} < ${dialect.double(share)}`]);
  }

  /** Hands over each row's inputs, followed by its target. */
  private eachRow(take: (values: number[]) => void, from: string): Promise<void> {
    return this.scan(({ count, inputs, actual }) => {
      for (let row = 0; row < count; row++) take([...inputs, actual].map((column) => column?.[row] ?? 0));
    }, from);
  }

  private targetColumn(): BatchColumn | undefined {
    const { dialect } = this.context.engine;
    const { target } = this.source;
    if (!target?.nominal) return target && new NumberBatches(numberSql(dialect, target.column));
    const indexes = new Map(this.classes.map((label, k) => [label, k]));
    return labelsIn(dialect, target.column, (label) => {
      if (!indexes.has(label)) indexes.set(label, this.classes.push(label) - 1);
      return indexes.get(label) as number;
    });
  }
}

function byValues(a: readonly number[], b: readonly number[]): number {
  const rank = (value: number): number => (Number.isFinite(value) ? value : Number.POSITIVE_INFINITY);
  const at = a.findIndex((value, column) => rank(value) !== rank(b[column]));
  return at < 0 ? 0 : rank(a[at]) - rank(b[at]);
}

export async function openTestRows(context: Context, stored: ReadableModel, request: TestRequest): Promise<TestRows> {
  const batchScorer = await withBatchScorer(stored);
  const model = await stored.kind.fromTables(stored);
  return new TestRows(context, model, batchScorer(model), await testTableFor(context, stored.name, model, request));
}

export async function withBatchScorer(stored: ReadableModel): Promise<(model: TrainedModel) => BatchScorer> {
  const { batchScorer } = await stored.kind.scoring();
  if (batchScorer) return batchScorer;
  const message = `${showIdentifier(stored.name)} is a ${stored.algorithm} model, which cannot be judged.`;
  throw new EspalierError('WRONG_MODEL_KIND', message);
}

export function testTableFor(
  context: Context,
  name: string,
  model: TrainedModel,
  request: TestRequest,
): Promise<TestTable> {
  const { intable: valtable, target, weights } = request;
  return isSupervised(model)
    ? prepareValidation(context, { valtable, target, weights }, model)
    : wholeTable(context, showIdentifier(name), request);
}

function wholeTable(context: Context, name: string, { intable, target, weights }: TestRequest): Promise<TestTable> {
  const needless = target ?? weights?.name;
  if (needless)
    throw errorAbout(needless, 'WRONG_MODEL_KIND', `${name} has no target, and takes no weights. Leave the key out.`);
  return allRowsOf(context, intable);
}

export async function allRowsOf({ engine }: Context, intable: QualifiedName): Promise<TestTable> {
  const table = await findTable(engine, intable);
  const from = fromTable(engine.dialect, table);
  const count = Number((await engine.query(`SELECT count(*) FROM ${from}`))[0][0]);
  if (count === 0)
    throw errorAbout(table.written, 'NO_ROWS', `${tableAsSubject(table)} is empty, so there is nothing to work on.`);
  return { table, rows: { from, count, skipped: 0 }, reads: [table] };
}

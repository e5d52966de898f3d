// The rows that an ensemble learns from, as SQL. The engine scales and hashes them, so memory and push-down see the same bits.

import { KEY_RANGE } from '../../algorithms/ensemble/records.js';
import { limitFor, seedOfTree, VALIDATION_KEYS } from '../../algorithms/ensemble/sampling.js';
import { EspalierError } from '../../base/errors.js';
import { clamp, scaleFor } from '../../base/floats.js';
import { mix } from '../../base/hash.js';
import { rounded } from '../../base/wording.js';
import { checkNumbersInText } from '../../columns/checks.js';
import { type Field, idText, keySql, numberSql } from '../../columns/expressions.js';
import type { LabelledRows } from '../../columns/labelled-rows.js';
import type { CountedRows } from '../../columns/read.js';
import type { Dialect } from '../../engines/dialect.js';
import type { Context, Engine } from '../../engines/engine.js';
import { rangesOf } from '../../engines/queries/totals.js';
import { BIGINT, type TableColumn } from '../../engines/types.js';
import { inputField, modelColumnOf } from '../../models/model-columns.js';
import {
  classesOf,
  classIndexSql,
  type TrainingInput,
  valuesOf,
  withKnownClasses,
} from '../../models/nominal-values.js';
import type { TrainingData, Validation } from '../../models/training-data.js';
import { withoutUniqueTexts } from '../../models/unique-texts.js';
import { showIdentifier } from '../../sql/names.js';
import { narrowed } from '../../sql/rewrite.js';
import type { EnsembleKeys, LearningTask } from './settings.js';

/** A sum of many trees' leaves must stay within a double's range. */
const LARGEST_TARGET = 1e303;
const LEAST_UNIT = 2 ** -900;
/** Thresholds come from about this many rows. */
const SAMPLE_ROWS = 60_000;

/** The rows of one table. Every expression is a double. */
export interface ScaledRows extends CountedRows {
  /** By input. */
  readonly fields: readonly Field[];
  /** The index of the class, or `(y - origin) / unit`. */
  readonly target: string;
  /** Above 0, and at most 1. Absent when no row has a weight. */
  readonly weight?: string;
  readonly key: string;
}

export interface EnsembleData extends LearningTask {
  readonly inputs: readonly TrainingInput[];
  readonly classes?: readonly string[];
  readonly origin: number;
  /** A power of two. */
  readonly unit: number;
  /** The training rows, and then those of any validation table. */
  readonly parts: readonly ScaledRows[];
  /** What follows FROM for the training rows that thresholds are taken from. */
  readonly sample: string;
}

export async function describeData(
  context: Context,
  data: TrainingData,
  rows: LabelledRows,
  validation: Validation | undefined,
  keys: EnsembleKeys,
): Promise<EnsembleData> {
  const { engine } = context;
  const { dialect } = engine;
  const inputs: TrainingInput[] = [];
  for (const field of await withoutUniqueTexts(context, data.inputs, rows)) {
    inputs.push({
      ...field,
      ...(field.nominal ? await valuesOf(engine, rows, field, keys.maxbins) : { labels: [], coded: [] }),
    });
  }
  const classes = data.target.nominal ? await classesOf(engine, rows, data.target) : undefined;
  const key = rowKeySql(dialect, data.id, keys.randseed);
  const tables = [{ ...rows, fields: inputs as readonly Field[], field: data.target as Field, key }];
  if (validation) {
    const fields = inputs.map((input) => inputField(validation.table, modelColumnOf(input)));
    await checkNumbersInText(engine, validation.table, fields);
    const known = classes ? await withKnownClasses(context, validation, classes) : validation.rows;
    tables.push({ ...known, fields, field: validation.target, key: dialect.double(VALIDATION_KEYS.from) });
  }
  const { origin, unit } = classes
    ? { origin: 0, unit: 1 }
    : await targetScale(engine, tables, keys.loss === 'poisson');
  const isWeighted = tables.some(({ weight }) => weight);
  const parts: ScaledRows[] = [];
  for (const { from, count, fields, field, weight, key } of tables) {
    const target = classes
      ? classIndexSql(dialect, field, classes)
      : scaledSql(dialect, numberSql(dialect, field.column), origin, unit);
    parts.push({
      from,
      count,
      fields,
      target,
      key,
      weight: isWeighted ? await scaledWeight(engine, from, weight) : undefined,
    });
  }
  const [training] = parts;
  return {
    inputs,
    classes,
    origin,
    unit,
    parts,
    sample:
      rows.count > SAMPLE_ROWS ? narrowed(rows.from, [`${key} < ${limitFor(SAMPLE_ROWS / rows.count)}`]) : rows.from,
    trainingRows: rows.count,
    allRows: parts.reduce((sum, { count }) => sum + count, 0),
    inputCount: inputs.length,
    classCount: classes?.length ?? 0,
    meanWeight: training.weight ? await meanOf(engine, training, training.weight) : 1,
    meanTarget: classes ? 0 : await meanOf(engine, training, training.target),
  };
}

/** An origin is taken off only where an offset would cost precision, so that leaves usually hold the target's own values. */
async function targetScale(
  engine: Engine,
  tables: readonly { readonly from: string; readonly field: Field }[],
  areCounts: boolean,
): Promise<{ origin: number; unit: number }> {
  let [min, max] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  for (const { from, field } of tables) {
    const [range] = await rangesOf(engine, from, [numberSql(engine.dialect, field.column)]);
    [min, max] = [Math.min(min, range.min), Math.max(max, range.max)];
  }
  const name = showIdentifier(tables[0].field.column.name);
  if (areCounts && min < 0) {
    throw new EspalierError(
      'INVALID_DATA',
      `loss=poisson needs a target that is never negative, but ${name} holds ${rounded(min)}. Use loss=squared.`,
    );
  }
  if (Math.max(-min, max) > LARGEST_TARGET) {
    throw new EspalierError(
      'INVALID_DATA',
      `The target ${name} passes ${LARGEST_TARGET} in size, which a sum of trees cannot hold. Rescale it in a view.`,
    );
  }
  const nearestToZero = clamp(0, min, max);
  const origin = !areCounts && Math.abs(nearestToZero) > 4 * (max - min) ? nearestToZero : 0;
  const unit = 2 * scaleFor(Math.max(origin - min, max - origin));
  if (unit >= LEAST_UNIT) return { origin, unit };
  throw new EspalierError(
    'INVALID_DATA',
    `The values of ${name} differ by too little for a leaf to hold. Rescale it in a view.`,
  );
}

/** What is far too small to matter becomes 0, since PostgreSQL fails when a quotient underflows. */
function scaledSql(dialect: Dialect, value: string, origin: number, unit: number): string {
  const { double } = dialect;
  const offset = origin === 0 ? value : `(${value} - ${double(origin)})`;
  return `CASE WHEN abs(${offset}) < ${double(unit * 2 ** -60)} THEN ${double(0)} ELSE ${offset} / ${double(unit)} END`;
}

async function scaledWeight(engine: Engine, from: string, weight?: string): Promise<string> {
  const { double } = engine.dialect;
  if (!weight) return double(1);
  const [{ max }] = await rangesOf(engine, from, [weight]);
  if (!Number.isFinite(2 * max))
    throw new EspalierError('INVALID_DATA', "A row's weight is beyond a double's range. Scale the weights down.");
  const [unit, least] = [2 * scaleFor(max), 2 ** -40];
  return `CASE WHEN ${weight} < ${double(unit * least)} THEN ${double(least)} ELSE ${weight} / ${double(unit)} END`;
}

/** Of numbers from -1 to 1, rounded up so that their sum is exact. */
async function meanOf(engine: Engine, { from, count }: CountedRows, value: string): Promise<number> {
  const steps = 2 ** 20;
  const [[sum]] = await engine.query(`SELECT sum(floor(${value} * ${engine.dialect.double(steps)}) + 1) FROM ${from}`);
  return Number(sum) / steps / count;
}

const PRIME = 2 ** 31 - 1;

/** A hash of the seed and the id. Whole numbers are squared modulo a prime, which is many times quicker than MD5. */
function rowKeySql(dialect: Dialect, id: TableColumn, seed: number): string {
  if (id.type.kind !== 'integer') {
    return `floor(${dialect.draw(`concat(${dialect.text(`${seed}:`)}, ${idText(dialect, id)})`)} * ${dialect.double(KEY_RANGE)})`;
  }
  const [a, b, c] = [0, 1, 2].map((at) => (mix(seedOfTree(seed, -1), at) % (PRIME - 1)) + 1);
  const bigint = dialect.typeName(BIGINT);
  const spread = `((CAST(${keySql(dialect, id)} % ${PRIME} AS ${bigint}) * ${a} + ${b}) % ${PRIME})`;
  const key = `${spread} * ${spread} % ${PRIME} * ${c} % ${PRIME} % ${KEY_RANGE}`;
  return dialect.toDouble(`(${key})`, { name: '', type: BIGINT, nativeType: bigint });
}

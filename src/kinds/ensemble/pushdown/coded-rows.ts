// The training rows in a work table: a code for each input, the scaled target and weight, the key, and a fit's own figures.
import { KEY_RANGE, MISSING } from '../../../algorithms/ensemble/records.js';
import type { RowDraw } from '../../../algorithms/ensemble/sampling.js';
import { type Field, numberSql } from '../../../columns/expressions.js';
import { canonicalLabel } from '../../../columns/labels.js';
import type { Dialect } from '../../../engines/dialect.js';
import type { Engine } from '../../../engines/engine.js';
import type { Named } from '../../../engines/queries/aggregation.js';
import { unstableRows } from '../../../engines/scan.js';
import { BIGINT, type Column, DOUBLE, SMALLINT } from '../../../engines/types.js';
import { namesOf, type UpdatableTable } from '../../../engines/work-table.js';
import { comparesAsNumber, operandSql } from '../../../models/model-columns.js';
import type { TrainingInput } from '../../../models/nominal-values.js';
import type { EnsembleData, ScaledRows } from '../data.js';
import type { InputThresholds } from '../fit.js';
import { Formulas } from './formulas.js';

export const KEY = 'row_key';
export const TARGET = 'row_target';
const WEIGHT = 'row_weight';
export const codeOf = (input: number): string => `code${input}`;

/** Below every scaled target. */
const NO_TARGET = -2;

export function drawSql({ multiplier, offset }: RowDraw): string {
  return `((${KEY} * ${multiplier} + ${offset}) % ${KEY_RANGE})`;
}

/** A missing value is above all thresholds. */
export function numberOrInfinity(dialect: Dialect, { column }: Field): string {
  return `coalesce(${numberSql(dialect, column)}, ${dialect.double(Number.POSITIVE_INFINITY)})`;
}

/** Makes the work tables of one training, and drops them. Should it fail, they go with the rest of the call. */
export class CodedRows {
  /** A row's weight, over any of the tables. */
  readonly weight: string;
  readonly count: number;
  private readonly columns: Column[];
  private readonly tables: UpdatableTable[] = [];

  constructor(
    readonly engine: Engine,
    private readonly set: EnsembleData,
    private readonly thresholds: InputThresholds,
  ) {
    const isWeighted = set.parts[0].weight !== undefined;
    this.weight = isWeighted ? WEIGHT : engine.dialect.double(1);
    this.count = set.allRows;
    this.columns = [
      { name: KEY, type: BIGINT },
      ...(isWeighted ? [TARGET, WEIGHT] : [TARGET]).map((name) => ({ name, type: DOUBLE })),
      ...set.inputs.map((_, input) => ({ name: codeOf(input), type: SMALLINT })),
    ];
  }

  /** All the rows, with a further column of zeros for each of `figures`. */
  async load(figures: readonly string[]): Promise<UpdatableTable> {
    const { engine, set } = this;
    const table = await this.create(figures);
    for (const part of set.parts) {
      const sql = new Formulas(engine.dialect);
      const results = { ...this.coded(sql, part), ...this.zeros(figures) };
      await table.insert(part.from, { layers: sql.layers, results });
    }
    const [[count]] = await engine.query(`SELECT count(*) FROM ${table.from} WHERE ${TARGET} > ${NO_TARGET}`);
    if (Number(count) !== this.count) throw unstableRows();
    return table;
  }

  /** The same for some rows of a table that is loaded. */
  async copy(from: string, figures: readonly string[]): Promise<UpdatableTable> {
    const table = await this.create(figures);
    const sql = new Formulas(this.engine.dialect);
    const copied = Object.fromEntries(namesOf(this.columns).map((name) => [name, sql.read(name)]));
    await table.insert(from, { layers: sql.layers, results: { ...copied, ...this.zeros(figures) } });
    return table;
  }

  async drop(): Promise<void> {
    for (const table of this.tables) await table.drop();
  }

  private async create(figures: readonly string[]): Promise<UpdatableTable> {
    const { engine } = this;
    const columns = [...this.columns, ...figures.map((name) => ({ name, type: DOUBLE }))];
    const table = await engine.createUpdatableTable(await engine.catalog.currentSchema(), columns);
    this.tables.push(table);
    return table;
  }

  private zeros(figures: readonly string[]): Named {
    return Object.fromEntries(figures.map((name) => [name, this.engine.dialect.double(0)]));
  }

  private coded(sql: Formulas, { fields, target, weight, key }: ScaledRows): Named {
    const codes = fields.map((field, input) => {
      const thresholds = this.thresholds[input];
      return [
        codeOf(input),
        thresholds ? binSql(sql, field, thresholds) : labelCodeSql(sql, field, this.set.inputs[input]),
      ];
    });
    return {
      [KEY]: sql.read(key),
      [TARGET]: sql.read(`coalesce(${target}, ${sql.double(NO_TARGET)})`),
      ...(weight && { [WEIGHT]: sql.read(weight) }),
      ...Object.fromEntries(codes),
    };
  }
}

/** The thresholds are padded so that only infinity passes them all, which gives it the code for missing values. */
function binSql(sql: Formulas, field: Field, thresholds: Float64Array): string {
  const edges = new Float64Array(MISSING).fill(Number.MAX_VALUE);
  edges.set(thresholds);
  return sql.rank(sql.read(numberOrInfinity(sql.dialect, field)), '>', edges);
}

function labelCodeSql(sql: Formulas, field: Field, { labels, coded }: TrainingInput): string {
  const { dialect } = sql;
  const operand = sql.read(operandSql(dialect, field));
  const arms = coded.flatMap((index, code) => {
    const label = labels[index];
    // A validation table may hold floats where training had other numbers, not all of which a float can spell.
    if (canonicalLabel(label, field.column.type) !== label) return [];
    return `WHEN ${operand} = ${comparesAsNumber(field) ? dialect.double(Number(label)) : dialect.text(label)} THEN ${code}`;
  });
  return arms.length > 0 ? `coalesce(CASE ${arms.join(' ')} END, ${MISSING})` : String(MISSING);
}

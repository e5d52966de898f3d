// What the tables of all kinds of model have in common. Clients read some by position, so columns are never reordered.
import { EspalierError } from '../base/errors.js';
import { BIGINT, type Cell, type Column, columnsOf, DOUBLE, INTEGER, VARCHAR } from '../engines/types.js';
import { showIdentifier } from '../sql/names.js';

/** The rows of `_PARAMS`. */
export type Params = ReadonlyMap<string, string>;

/** Each row is in the order of its layout's columns. */
export type StoredRows = readonly (readonly Cell[])[];

/** The columns of tables, by the suffix that follows the model's name. */
export type TableLayouts = Readonly<Record<string, readonly Column[]>>;

/** A model's tables, in a database or in a document that is being imported. */
export interface ModelSource {
  readonly name: string;
  readonly algorithm: string;
  readonly params: Params;
  has(suffix: string): boolean;
  /** Calls the model damaged if it lacks the table. */
  read(suffix: string): Promise<StoredRows>;
  /** The same by column, for a table that may have millions of rows. Skipped columns may come back empty. */
  readColumns(suffix: string, skipped?: readonly string[]): Promise<StoredColumns>;
}

/** The columns of a layout as numbers, with NaN for NULL. Those of a text column are indexes into its `texts`. */
export interface StoredColumns {
  readonly length: number;
  readonly values: readonly Float64Array[];
  readonly texts: readonly (readonly string[])[];
  /** For a BIGINT column with integers too large for a double: the index of their digits in its `texts`, or NaN. */
  readonly digits?: readonly (Float64Array | undefined)[];
}

export function columnsOfRows(layout: readonly Column[], rows: StoredRows): StoredColumns {
  const texts = layout.map((): string[] => []);
  const columnOf = (at: number, numberOf: (cell: Cell) => number): Float64Array =>
    new Float64Array(rows.length).map((_, row) => (rows[row][at] === null ? Number.NaN : numberOf(rows[row][at])));
  const asText = (at: number, cell: Cell): number => texts[at].push(String(cell)) - 1;
  const values = layout.map(({ type }, at) => columnOf(at, type.kind === 'text' ? (cell) => asText(at, cell) : Number));
  const digits = layout.map(({ type }, at) =>
    type.name === BIGINT.name
      ? columnOf(at, (cell) => (Number(cell) > Number.MAX_SAFE_INTEGER ? asText(at, cell) : Number.NaN))
      : undefined,
  );
  return { length: rows.length, values, texts, digits };
}

export const PARAMS_LAYOUT = columnsOf({ NAME: VARCHAR, VALUE: VARCHAR });

/** The suffix of the table that DRIFT compares with. Nothing else needs it, so a model may be without it. */
export const PROFILE = 'DRIFT_PROFILE';

/** The tables that a model of any kind may have. */
const COMMON_LAYOUTS: TableLayouts = {
  [PROFILE]: columnsOf({
    COLUMNNAME: VARCHAR,
    BINTYPE: VARCHAR,
    VALUE: VARCHAR,
    LOWERLIMIT: DOUBLE,
    UPPERLIMIT: DOUBLE,
    COUNT: BIGINT,
  }),
  TRIALS: columnsOf({
    RANK: INTEGER,
    MODELTYPE: VARCHAR,
    PARAMETERS: VARCHAR,
    METRIC: VARCHAR,
    MEAN: DOUBLE,
    STDDEV: DOUBLE,
    SECONDS: DOUBLE,
  }),
};

/** Every table that a model of the kind can have beside `_PARAMS`. */
export function layoutsOf({ layouts }: { readonly layouts: TableLayouts }): TableLayouts {
  return { ...layouts, ...COMMON_LAYOUTS };
}

/** `group` is the first column, which says what part of the model a row describes. */
export function statisticsLayouts(group: Column): TableLayouts {
  const frequencies = { COUNT: DOUBLE, RELFREQUENCY: DOUBLE, DEVIATION: DOUBLE };
  const layout = (columns: Parameters<typeof columnsOf>[0]): Column[] => [
    group,
    ...columnsOf({ COLUMNNAME: VARCHAR, ...columns }),
  ];
  return {
    COLUMN_STATISTICS: layout({
      CARDINALITY: BIGINT,
      MODE: VARCHAR,
      MINIMUM: DOUBLE,
      MAXIMUM: DOUBLE,
      MEAN: DOUBLE,
      VARIANCE: DOUBLE,
      VALIDFREQ: BIGINT,
      MISSINGFREQ: BIGINT,
      INVALIDFREQ: BIGINT,
      IMPORTANCE: DOUBLE,
    }),
    DISCRETE_STATISTICS: layout({ VALUE: VARCHAR, ...frequencies }),
    NUMERIC_STATISTICS: layout({
      FROMVALUE: DOUBLE,
      TOVALUE: DOUBLE,
      CLOSURE: VARCHAR,
      ...frequencies,
      MEAN: DOUBLE,
      VARIANCE: DOUBLE,
    }),
  };
}

export const COLUMN_USAGE = {
  COLUMNNAME: VARCHAR,
  DATATYPE: VARCHAR,
  OPTYPE: VARCHAR,
  USAGETYPE: VARCHAR,
  COLUMNWEIGHT: DOUBLE,
};
export const COLUMN_LIMITS = { OUTLIERTREATMENT: VARCHAR, LOWERLIMIT: DOUBLE, UPPERLIMIT: DOUBLE, CLOSURE: VARCHAR };

export class DamagedModelError extends EspalierError {
  /** What is wrong, without the advice, which does not suit a model that is not stored yet. */
  readonly fault: string;

  constructor(name: string, fault: string) {
    super(
      'DAMAGED_MODEL',
      `Model ${showIdentifier(name)} is damaged: ${fault}. Restore its tables, or train it again with replace=true.`,
    );
    this.fault = fault;
  }
}

export function damaged(model: Pick<ModelSource, 'name'>, fault: string): EspalierError {
  return new DamagedModelError(model.name, fault);
}

/** The finite number in a cell of a model's table. `what` names the cell if there is none. */
export function storedNumber(
  model: Pick<ModelSource, 'name'>,
  cell: Cell,
  what: string,
  least = Number.NEGATIVE_INFINITY,
): number {
  const value = cell === null || cell === '' ? Number.NaN : Number(cell);
  if (!Number.isFinite(value)) throw damaged(model, `${what} is not a number`);
  if (value < least) throw damaged(model, `${what} is below ${least}`);
  return value;
}

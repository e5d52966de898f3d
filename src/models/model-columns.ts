import { EspalierError } from '../base/errors.js';
import { checkType } from '../columns/checks.js';
import { type Field, labelSql, numberSql } from '../columns/expressions.js';
import { DERIVED_ID } from '../columns/held-rows.js';
import type { RoledField } from '../columns/roles.js';
import { findColumn, requireColumn, type Table } from '../columns/tables.js';
import type { Dialect } from '../engines/dialect.js';
import {
  type Cell,
  type Column,
  DOUBLE,
  isNumeric,
  portableType,
  type TableColumn,
  VARCHAR,
} from '../engines/types.js';
import { matchName, type Name, plainName, showIdentifier } from '../sql/names.js';
import { damaged, type ModelSource } from './model-tables.js';
import type { NumberReading } from './readings.js';

const USAGES = ['active', 'predicted', 'ignored'] as const;

/** A column of the training table, as a model remembers it. */
export interface ModelColumn extends Column {
  readonly nominal: boolean;
  readonly usage: (typeof USAGES)[number];
  readonly weight: number;
  /** Only an input of an imported model has one. Its column is read as numbers, even if it is nominal. */
  readonly reading?: NumberReading;
  /** Set if the library that trained the model wrote each blank of the name as `_`. */
  readonly lostBlanks?: boolean;
}

export interface LabelledInput extends ModelColumn {
  /** Of a nominal input: the values that the model knows. */
  readonly labels: readonly string[];
}

export function modelColumnOf({ column: { name, type }, nominal, role, weight }: RoledField): ModelColumn {
  const usage = role === 'target' ? 'predicted' : role === 'input' && weight > 0 ? 'active' : 'ignored';
  return { name, type, nominal, usage, weight };
}

/** The first five cells of a `_COLUMNS` row. */
export function usageCells({ name, type, nominal, usage, weight }: ModelColumn): Cell[] {
  return [name, type.name, nominal ? 'categorical' : 'continuous', usage, weight];
}

export function modelColumnFrom(
  model: Pick<ModelSource, 'name'>,
  [name, typeName, optype, usageType, weight]: readonly Cell[],
): ModelColumn {
  const usage = USAGES.find((known) => known === usageType);
  if (typeof name !== 'string' || !usage || (optype !== 'categorical' && optype !== 'continuous')) {
    throw damaged(model, `_COLUMNS has a bad row for ${name}`);
  }
  const type = portableType(String(typeName)) ?? { kind: 'other', name: String(typeName) };
  return { name, type, nominal: optype === 'categorical', usage, weight: Number(weight) };
}

/** A stored class or value, which scoring may put into SQL as a number. */
export function checkedLabel(source: ModelSource, { name, type }: ModelColumn, label: unknown): string {
  const numeral = type.kind === 'float' ? /^-?\d+(\.\d+)?(e[+-]\d+)?$/ : /^-?\d+(\.\d+)?$/;
  if (typeof label === 'string' && (!isNumeric(type) || (numeral.test(label) && Number.isFinite(Number(label)))))
    return label;
  throw damaged(source, `a value of ${name} does not suit its type`);
}

/** Whether it was trained with an id of the table's own. */
export function hasId({ idName }: { readonly idName: string }): boolean {
  return idName !== '' && idName !== DERIVED_ID;
}

/** The table's id or target: the one named in the call, or else the one that the model was trained with. */
export function columnOrDefault(
  table: Table,
  key: 'id' | 'target',
  given: Name | undefined,
  trainedWith: string,
): TableColumn {
  const column = given ? findColumn(table, given) : requireColumn(table, trainedWith, `${key} defaults to the model's`);
  checkType({ column, nominal: true });
  return column;
}

/** The table's column for one of a model's inputs. */
export function inputField(table: Table, input: ModelColumn): Field {
  const need = [table.written.origin, `the model needs ${showIdentifier(input.name)}`].filter(Boolean).join(': ');
  return fieldLike(
    input,
    (input.lostBlanks && matchInput(input, table.columns)) || requireColumn(table, input.name, need),
  );
}

/** The one of some columns or keys that holds an input. A name with blanks is taken only if no other matches. */
export function matchInput<Named extends { readonly name: string }>(
  input: ModelColumn,
  candidates: readonly Named[],
): Named | undefined {
  const wanted = plainName(input.name);
  const found = matchName(wanted, candidates);
  if (found || !input.lostBlanks) return found;
  return matchName(
    wanted,
    candidates.map((candidate) => ({ name: candidate.name.replaceAll(' ', '_'), candidate })),
  )?.candidate;
}

/** Refuses a nominal column whose type is so different that no value could match the model's. */
export function fieldLike(input: ModelColumn, column: TableColumn): Field {
  const [trained, nominal] = [input.type, input.nominal && !input.reading];
  checkType({ column, nominal });
  const { type } = column;
  const spellsAnything = type.kind !== 'float' && (type.kind === 'text' || trained.kind === 'text');
  if (nominal && type.kind !== trained.kind && !spellsAnything && !(isNumeric(type) && isNumeric(trained))) {
    throw new EspalierError(
      'UNSUPPORTED_TYPE',
      `Column ${showIdentifier(column.name)} is ${type.name} here, but was ${trained.name} in training. Cast it in a view.`,
    );
  }
  return { column, nominal };
}

/** Engines spell floats differently, so a nominal float is compared as a number, and not by its label. */
export function comparesAsNumber({ column, nominal }: Field): boolean {
  return !nominal || column.type.kind === 'float';
}

/** What scoring compares with the model's thresholds and values; NULL when missing. */
export function operandSql(dialect: Dialect, field: Field): string {
  const { column, nominal } = field;
  if (!comparesAsNumber(field)) return labelSql(dialect, column);
  if (!nominal || column.type.name === DOUBLE.name) return numberSql(dialect, column);
  // The label of the REAL nearest to 0.1 is 0.1, which the same REAL widened to a double is not.
  return dialect.toDouble(labelSql(dialect, column), { ...column, type: VARCHAR });
}

import { countWhere, type Field } from '../columns/expressions.js';
import { planOutput, writeRows } from '../columns/outputs.js';
import { type ColumnKeys, resolveRoles } from '../columns/roles.js';
import { columnSql, findTable, fromTable, type Table } from '../columns/tables.js';
import type { Context } from '../engines/engine.js';
import { aggregateEach } from '../engines/queries/totals.js';
import { BIGINT, type Cell, columnsOf, DOUBLE, INTEGER, type TableColumn, VARCHAR } from '../engines/types.js';
import type { QualifiedName } from '../sql/names.js';
import { figure, profileFields } from './profile.js';

export interface PropertiesRequest extends ColumnKeys {
  readonly intable: QualifiedName;
  readonly outtable: QualifiedName;
  readonly withstatistics: boolean;
  readonly replace: boolean;
}

export const PROPERTIES_LAYOUT = {
  COLNO: INTEGER,
  NAME: VARCHAR,
  SQLTYPE: VARCHAR,
  LENGTH: INTEGER,
  SCALE: INTEGER,
  TYPE: VARCHAR,
  ROLE: VARCHAR,
  WEIGHT: DOUBLE,
  CARDINALITY: BIGINT,
  MINIMUM: DOUBLE,
  MAXIMUM: DOUBLE,
  MEAN: DOUBLE,
  VARIANCE: DOUBLE,
  NUMVALID: BIGINT,
  NUMINVALID: BIGINT,
  NUMMISSING: BIGINT,
};

type Entry = Partial<Record<string, Exclude<Cell, bigint>>>;

const BYTES: Readonly<Record<string, number>> = { SMALLINT: 2, INTEGER: 4, BIGINT: 8, HUGEINT: 16, REAL: 4, DOUBLE: 8 };

/** Writes a properties table, and gives its rows. */
export async function writeColumnProperties(
  context: Context,
  request: PropertiesRequest,
): Promise<Exclude<Cell, bigint>[][]> {
  const { engine } = context;
  const table = await findTable(engine, request.intable);
  const { fields, reads } = await resolveRoles(context, table, request);
  const output = await planOutput(engine, request.outtable, { replace: request.replace, reads: [table, ...reads] });
  const statistics = await statisticsOf(context, table, request.withstatistics ? fields.filter(isMeasurable) : []);
  const columns = columnsOf(PROPERTIES_LAYOUT);
  const rows = fields.map((field, index) => {
    const entry: Entry = {
      COLNO: index,
      NAME: field.column.name,
      ...declaredType(field.column),
      TYPE: field.nominal ? 'nom' : 'cont',
      ROLE: field.role,
      WEIGHT: field.weight,
      ...statistics.get(field),
    };
    return columns.map(({ name }) => entry[name] ?? null);
  });
  await writeRows(engine, output, { columns, rows });
  await engine.allowRowChanges?.(output.table);
  return rows;
}

export function declaredType({ type, nativeType }: Pick<TableColumn, 'type' | 'nativeType'>): Entry {
  const [, length, scale] = /\((\d+)(?:,(\d+))?\)$/.exec(type.kind === 'text' ? nativeType : type.name) ?? [];
  if (type.kind === 'decimal')
    return { SQLTYPE: 'DECIMAL', LENGTH: figure(Number(length)), SCALE: figure(Number(scale)) };
  return { SQLTYPE: type.name, LENGTH: type.kind === 'text' ? figure(Number(length)) : BYTES[type.name], SCALE: 0 };
}

function isMeasurable({ column: { type }, nominal }: Field): boolean {
  return type.kind !== 'composite' && (nominal || (type.kind !== 'uuid' && type.kind !== 'other'));
}

/** Text that is continuous but spells no number is counted as invalid: this is the place to find out how much there is. */
async function statisticsOf(context: Context, table: Table, fields: readonly Field[]): Promise<Map<Field, Entry>> {
  const { engine } = context;
  const { dialect } = engine;
  const profiles = await profileFields(context, table, fields);
  const spelled = fields.filter(({ column, nominal }) => !nominal && column.type.kind === 'text');
  const misspelled = await aggregateEach(engine, fromTable(dialect, table), spelled, ({ column }) => {
    const sql = columnSql(dialect, column);
    return [countWhere(`${sql} IS NOT NULL AND ${dialect.toDouble(sql, column)} IS NULL`)];
  });
  return new Map(
    fields.map((field, index) => {
      const { distinct, present, missing, moments } = profiles[index];
      const [invalid] = misspelled[spelled.indexOf(field)] ?? [0];
      const entry = {
        CARDINALITY: distinct,
        MINIMUM: figure(moments?.min),
        MAXIMUM: figure(moments?.max),
        MEAN: figure(moments?.mean),
        VARIANCE: figure(moments?.variance),
        NUMVALID: present,
        NUMINVALID: invalid,
        NUMMISSING: missing - invalid,
      };
      return [field, entry];
    }),
  );
}

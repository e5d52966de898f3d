import { EspalierError } from '../../base/errors.js';
import { shorten } from '../../base/wording.js';
import { doubleQuoted, showIdentifier } from '../../sql/names.js';
import type { DatetimeForms, Dialect } from '../dialect.js';
import { nestedAggregation } from '../queries/nested-aggregation.js';
import { numberingByWindows } from '../queries/rows.js';
import { type Cell, type DataType, DOUBLE, portableType, type TableColumn } from '../types.js';
import { postgresDb2Forms } from './db2-forms.js';
import { postgresEnsembles } from './ensembles.js';
import { postgresNearest } from './nearest.js';
import { postgresValues } from './value-sql.js';

const RESPELLED: Readonly<Record<string, string>> = {
  HUGEINT: 'NUMERIC(39,0)',
  DOUBLE: 'DOUBLE PRECISION',
  VARCHAR: 'TEXT',
};

const NUMBER_PATTERN = '^\\s*[+-]?([0-9]+\\.?[0-9]*|\\.[0-9]+)([eE][+-]?[0-9]{1,4})?\\s*$';
const NON_FINITE_PATTERN = '^\\s*[+-]?(inf|infinity|nan)\\s*$';

export function requireNoNul(value: string): string {
  if (!value.includes('\0')) return value;
  const shown = shorten(value).replaceAll('\0', '\\0');
  throw new EspalierError('INVALID_DATA', `PostgreSQL cannot hold the NUL character in '${shown}'. Remove it.`);
}

/** The E form means the same whatever `standard_conforming_strings` is. */
function text(value: string): string {
  const quoted = `'${requireNoNul(value).replaceAll("'", "''")}'`;
  return value.includes('\\') ? `E${quoted.replaceAll('\\', '\\\\')}` : quoted;
}

function typeName(type: DataType): string {
  const name = portableType(type.name)?.name ?? 'VARCHAR';
  return RESPELLED[name] ?? name;
}

/** One array literal parses in linear time, where VALUES costs an expression for each item. */
function array(cells: readonly Cell[], type: DataType): string {
  return `CAST(${text(arrayText(cells))} AS ${typeName(type)}[])`;
}

/** An array as the server reads one from text. */
export function arrayText(cells: readonly Cell[]): string {
  const items = cells.map((cell) => (cell === null ? 'NULL' : `"${String(cell).replace(/["\\]/g, '\\$&')}"`));
  return `{${items.join(',')}}`;
}

const asDouble = (sql: string): string => `CAST(${sql} AS DOUBLE PRECISION)`;
const asText = (sql: string): string => `(CAST(${sql} AS TEXT) COLLATE "C")`;
const double = (value: number): string => asDouble(`'${value}'`);

// PostgreSQL sorts NaN above Infinity, so one comparison rules out all three.
const finite = (sql: string): string => `CASE WHEN abs(${sql}) < ${double(Infinity)} THEN ${sql} END`;
const finiteDecimal = (sql: string): string => `CASE WHEN abs(${sql}) < 'Infinity' THEN ${sql} END`;

/** The cast fails beyond a double's range, where other engines round to zero or an infinity. */
function wideDecimalToDouble(sql: string): string {
  return `CASE WHEN abs(${sql}) < 2.4703282292062328e-324 THEN 0
    WHEN abs(${sql}) > 1.7976931348623158e308 THEN ${asDouble(`sign(${sql})`)} * ${double(Infinity)}
    ELSE ${asDouble(sql)} END`;
}

function toDouble(sql: string, { name, type }: TableColumn): string {
  switch (type.kind) {
    case 'uuid':
    case 'other':
      if (type.name === 'money') return asDouble(`CAST(${sql} AS NUMERIC)`);
      throw new EspalierError(
        'UNSUPPORTED_TYPE',
        `Column ${showIdentifier(name)} has the type ${shorten(type.name)}, which cannot be continuous. Convert it to a number in a view.`,
      );
    case 'date':
    case 'time':
    case 'timestamp':
      return `date_part('epoch', ${sql})`;
    case 'boolean':
      return asDouble(`CAST(${sql} AS INTEGER)`);
    case 'text': {
      const spelled = asText(sql);
      return `CASE WHEN ${spelled} ~ ${text(NUMBER_PATTERN)} THEN ${wideDecimalToDouble(`CAST(${spelled} AS NUMERIC)`)}
        WHEN ${spelled} ~* ${text(NON_FINITE_PATTERN)} THEN ${asDouble(spelled)} END`;
    }
    default:
      return type.name === 'DECIMAL' ? wideDecimalToDouble(sql) : asDouble(sql);
  }
}

/** Unlike a cast, `to_char` does not depend on DateStyle. It gives NULL for the infinities. */
function dayLabel(timestamp: string, era: string): string {
  return `to_char(${timestamp}, CASE WHEN ${timestamp} < '0001-01-01' THEN 'YYYY-MM-DD"${era}"' ELSE 'YYYY-MM-DD' END)`;
}

function toLabel(sql: string, { type }: TableColumn): string {
  switch (type.kind) {
    case 'float':
      // Adding zero turns -0 into 0. An integer zero would widen a REAL.
      return asText(finite(`(${sql} + CAST(0 AS REAL))`));
    case 'decimal':
      return asText(`trim_scale(${finiteDecimal(sql)})`);
    case 'date':
      return asText(dayLabel(`CAST(${sql} AS TIMESTAMP)`, ' (BC)'));
    case 'timestamp': {
      const utc = type.name === 'TIMESTAMPTZ' ? `(${sql} AT TIME ZONE 'UTC')` : sql;
      return asText(`${dayLabel(utc, 'T(BC)')} || 'T' || CAST(CAST(${utc} AS TIME) AS TEXT) || 'Z'`);
    }
    default:
      return asText(sql);
  }
}

function fromLabel(sql: string, { kind }: DataType, nativeType: string): string {
  const hasEra = kind === 'date' || kind === 'timestamp';
  return `CAST(${hasEra ? `regexp_replace(${sql}, '.[(]BC[)](.*)', ${text('\\1 BC')})` : sql} AS ${nativeType})`;
}

function comparable(sql: string, { type }: TableColumn): string {
  if (type.kind === 'decimal') return finiteDecimal(sql);
  // Some of the other types, such as point and xml, have no equality.
  return type.kind === 'text' || type.kind === 'other' ? asText(sql) : sql;
}

const datetimes: DatetimeForms = {
  sysdate: "date_trunc('second', CAST(statement_timestamp() AS timestamp))",
  now: 'CAST(statement_timestamp() AS timestamp)',
  today: 'CURRENT_DATE',
  midnight: ['CAST(CAST(', ' AS date) AS timestamp)'],
  asDouble: ['CAST(', ' AS float8)'],
  hasToDate: true,
  hasIntervals: true,
  duration: (unit) => ['(CAST(', ` AS bigint) * INTERVAL '1 ${unit}')`],
  // The engine's own TO_DATE drops the time of day.
  toDate: (format) => ({
    name: 'to_timestamp',
    format: text(format),
    around: ['CAST(', ' AS timestamp)'],
  }),
};

export const postgresDialect: Dialect = {
  name: 'postgres',
  longestName: 63,
  caseSensitive: true,
  // The planner copies an operand's expression into every test of it, which takes gigabytes in much larger trees.
  sortsNanLast: true,
  mostCaseNodes: 6000,
  mostStatementBytes: 4_000_000,
  datetimes,
  bytes: (value) => (value ? `decode('${value.toString('hex')}', 'hex')` : 'CAST(NULL AS bytea)'),
  db2: postgresDb2Forms(text),
  nearest: postgresNearest,
  values: postgresValues(text),
  rows: {
    ...numberingByWindows,
    // The whole row has a type with named fields, which ROW has not. The alias alone might mean a column.
    pack: (alias) => `coalesce(${alias}.*)`,
    field: (packed, _columns, { name }) => `(${packed}).${doubleQuoted(name)}`,
  },
  ensembles: postgresEnsembles(text),
  identifier: (name) => doubleQuoted(requireNoNul(name)),
  table: ({ schema, name }) => [schema, name].map(postgresDialect.identifier).join('.'),
  // As the server does it: letters outside ASCII keep their case.
  fold: (name) => name.replace(/[A-Z]+/g, (letters) => letters.toLowerCase()),
  typeName,
  text,
  double,
  inlineTable: (columns, rows) => {
    const arrays = columns.map(({ type }, index) => {
      const cells = rows.map((row) => row[index]);
      return array(cells, type);
    });
    const names = columns.map(({ name }) => doubleQuoted(name));
    return `(SELECT * FROM unnest(${arrays.join(', ')}) AS inline (${names.join(', ')}))`;
  },
  unnest: (sqls) => `unnest(ARRAY[${sqls.join(', ')}])`,
  elementAt: (values, indexSql) => `(${array(values, DOUBLE)})[CAST(${indexSql} AS INTEGER) + 1]`,
  toDouble,
  finite,
  toLabel,
  fromLabel,
  comparable,
  textOrder: (sql) => `convert_to(${sql}, 'UTF8')`,
  draw: (textSql) => {
    const bits = `CAST('x' || substr(md5(convert_to(${textSql}, 'UTF8')), 1, 13) AS BIT(52))`;
    return `(${asDouble(`CAST(${bits} AS BIGINT)`)} / ${double(2 ** 52)})`;
  },
  numbered: (select, key) =>
    `(SELECT *, row_number() OVER (ORDER BY ${key}) AS position FROM (${select}) AS unordered)`,
  median: (sql) => `percentile_cont(0.5) WITHIN GROUP (ORDER BY ${sql})`,
  aggregation: (aggregation) => nestedAggregation(postgresDialect, aggregation),
  subqueryFence: ' OFFSET 0',
};

import { doubleQuoted } from '../../sql/names.js';
import type { DatetimeForms, Dialect } from '../dialect.js';
import { numberingByWindows } from '../queries/rows.js';
import { type Cell, type DataType, DOUBLE, portableType, type TableColumn } from '../types.js';
import { duckDbAggregation } from './aggregation.js';
import { duckDbDb2Forms } from './db2-forms.js';
import { duckDbEnsembles } from './ensembles.js';
import { duckDbNearest } from './nearest.js';
import { duckDbValues } from './value-sql.js';

const quoted = (value: string): string => `'${value.replaceAll("'", "''")}'`;

/** The parser takes NUL for the end of the statement. */
function text(value: string): string {
  return value.includes('\0') ? `concat(${value.split('\0').map(quoted).join(', chr(0), ')})` : quoted(value);
}

function typeName(type: DataType): string {
  if (type.name === 'DECIMAL') return 'DECIMAL(38,12)';
  return portableType(type.name)?.name ?? 'VARCHAR';
}

/** One JSON string parses in linear time, where a list of literals costs an expression for each item. */
function list(cells: readonly Cell[], type: DataType): string {
  const json = JSON.stringify(cells.map((cell) => (cell === null ? null : String(cell))));
  return `CAST(from_json(${text(json)}, '["VARCHAR"]') AS ${typeName(type)}[])`;
}

const finite = (sql: string): string => `CASE WHEN isfinite(${sql}) THEN ${sql} END`;

function toDouble(sql: string, { type }: TableColumn): string {
  switch (type.kind) {
    case 'date':
    case 'time':
    case 'timestamp':
      return `epoch(${sql})`;
    case 'text':
      return `TRY_CAST(CAST(${sql} AS VARCHAR) AS DOUBLE)`;
    case 'decimal':
      // The direct cast divides two rounded doubles. Past 15 digits only the text gives the nearest one.
      return Number(/\d+/.exec(type.name)?.[0]) > 15
        ? `CAST(CAST(${sql} AS VARCHAR) AS DOUBLE)`
        : `CAST(${sql} AS DOUBLE)`;
    default:
      return `CAST(${sql} AS DOUBLE)`;
  }
}

function toLabel(sql: string, { type }: TableColumn): string {
  const asText = (expression: string): string => `CAST(${expression} AS VARCHAR)`;
  switch (type.kind) {
    case 'text':
      return `(${asText(sql)} COLLATE C)`;
    case 'float':
      // Adding zero turns -0 into 0.
      return asText(finite(`(${sql} + 0)`));
    case 'decimal':
      return `regexp_replace(regexp_replace(${asText(sql)}, '^(-?)\\.', '\\10.'), '(\\.\\d*[1-9])0+$|\\.0+$', '\\1')`;
    case 'date':
      return asText(finite(sql));
    case 'timestamp': {
      const utc = type.name === 'TIMESTAMPTZ' ? `make_timestamp(epoch_us(${finite(sql)}))` : finite(sql);
      return `(replace(${asText(utc)}, ' ', 'T') || 'Z')`;
    }
    default:
      return asText(sql);
  }
}

/** Longer elements come before those that they start with. */
const SPECIFIERS: Readonly<Record<string, string>> = {
  YYYY: '%Y',
  RRRR: '%Y',
  YY: '%y',
  RR: '%y',
  MONTH: '%B',
  MON: '%b',
  MM: '%m',
  DDD: '%j',
  DD: '%d',
  DAY: '%A',
  DY: '%a',
  HH24: '%H',
  HH12: '%I',
  HH: '%I',
  MI: '%M',
  SS: '%S',
  AM: '%p',
  PM: '%p',
  '%': '%%',
};
const ELEMENT = new RegExp(`"([^"%]*)"|${Object.keys(SPECIFIERS).join('|')}`, 'gi');

const datetimes: DatetimeForms = {
  sysdate: "date_trunc('second', CAST(now() AS TIMESTAMP))",
  now: 'CAST(now() AS TIMESTAMP)',
  today: 'CURRENT_DATE',
  midnight: ['CAST(CAST(', ' AS DATE) AS TIMESTAMP)'],
  asDouble: ['CAST(', ' AS DOUBLE)'],
  hasToDate: false,
  hasIntervals: true,
  duration: (unit) => ['INTERVAL (CAST(', ` AS BIGINT)) ${unit}`],
  toDate(format) {
    const pattern = format.replace(ELEMENT, (element, quoted?: string) => quoted ?? SPECIFIERS[element.toUpperCase()]);
    return { name: 'strptime', format: text(pattern), around: ['', ''] };
  },
};

export const duckDbDialect: Dialect = {
  name: 'duckdb',
  longestName: Number.POSITIVE_INFINITY,
  caseSensitive: false,
  sortsNanLast: true,
  mostCaseNodes: 6000,
  mostStatementBytes: 4_000_000,
  datetimes,
  db2: duckDbDb2Forms(text),
  nearest: duckDbNearest,
  values: duckDbValues(text),
  rows: {
    ...numberingByWindows,
    pack: (alias, columns) =>
      `struct_pack(${columns.map(({ name }, at) => `f${at} := ${alias}.${doubleQuoted(name)}`).join(', ')})`,
    field: (packed, columns, column) => `struct_extract(${packed}, 'f${columns.indexOf(column)}')`,
  },
  ensembles: duckDbEnsembles(text),
  identifier: doubleQuoted,
  table: ({ catalog, schema, name }) => [...(catalog ? [catalog] : []), schema, name].map(doubleQuoted).join('.'),
  fold: (name) => name,
  typeName,
  bytes: (value) => (value ? `from_hex('${value.toString('hex')}')` : 'CAST(NULL AS BLOB)'),
  text,
  double: (value) => `CAST('${value}' AS DOUBLE)`,
  inlineTable: (columns, rows) => {
    const lists = columns.map(({ name, type }, index) => {
      const cells = rows.map((row) => row[index]);
      return `unnest(${list(cells, type)}) AS ${doubleQuoted(name)}`;
    });
    return `(SELECT ${lists.join(', ')})`;
  },
  unnest: (sqls) => `unnest([${sqls.join(', ')}])`,
  elementAt: (values, indexSql) => `${list(values, DOUBLE)}[CAST(${indexSql} AS BIGINT) + 1]`,
  toDouble,
  finite,
  toLabel,
  // The label of a timestamp has a T for every blank, those around its era too.
  fromLabel: (sql, { kind }, nativeType) =>
    `CAST(${kind === 'timestamp' ? `replace(${sql}, 'T(BC)T', ' (BC) ')` : sql} AS ${nativeType})`,
  comparable: (sql, column) => (column.type.kind === 'text' ? toLabel(sql, column) : sql),
  draw: (textSql) => `(CAST(CAST('0x' || substr(md5(${textSql}), 1, 13) AS BIGINT) AS DOUBLE) / 4503599627370496)`,
  numbered: (select, key) =>
    `(SELECT *, row_number() OVER (ORDER BY ${key}) AS position FROM (${select}) AS unordered)`,
  median: (sql) => `median(${sql})`,
  aggregation: (aggregation) => duckDbAggregation(duckDbDialect, aggregation),
  countDistinctBetween: (sql, min, max) =>
    `bit_count(bitstring_agg(CAST(${sql} AS BIGINT), CAST(${min} AS BIGINT), CAST(${max} AS BIGINT)))`,
};

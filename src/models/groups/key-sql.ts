// Finding a table's groups, and the rows of some of them.
import { enforceLimit, LIMITS } from '../../base/limits.js';
import { countWhere, type Field, isReadAsText, labelSql, numberSql } from '../../columns/expressions.js';
import { canonicalLabel } from '../../columns/labels.js';
import { columnSql, fromTable, type Table } from '../../columns/tables.js';
import type { Dialect } from '../../engines/dialect.js';
import type { Engine } from '../../engines/engine.js';
import { chainSql } from '../../engines/queries/nearest.js';
import { testSql } from '../../engines/queries/routing.js';
import { comparesAsNumber, inputField, operandSql } from '../model-columns.js';
import type { GroupKey, KeyColumn, RowGroup } from './model.js';
import { keyOrder } from './tables.js';

/** The table's columns for the key. */
export const keyFields = (table: Table, by: readonly KeyColumn[]): Field[] =>
  by.map((column) => inputField(table, column));

/** In the order of their keys. */
export async function groupsIn(engine: Engine, table: Table, by: readonly KeyColumn[]): Promise<RowGroup[]> {
  const { dialect } = engine;
  const fields = keyFields(table, by);
  // A number is quicker to group by than its label.
  const values = fields.map((field) =>
    (field.column.type.kind === 'integer' && !isReadAsText(field) ? numberSql : labelSql)(dialect, field.column),
  );
  const columns = Object.fromEntries(values.map((sql, at) => [`espalier_key${at}`, sql]));
  const from = fromTable(dialect, table);
  const counts = dialect.aggregation({
    from,
    columns,
    stages: [],
    groups: Object.keys(columns),
    aggregates: ['count(*)'],
  });
  const rows = await engine.query(`${counts} LIMIT ${LIMITS.groups + 1}`);
  enforceLimit(rows.length, LIMITS.groups, 'groups', 'Give by a column with fewer values.');
  return rows
    .map((row) => ({
      key: by.map(({ type }, at) => (row[at] === null ? null : canonicalLabel(String(row[at]), type))),
      count: Number(row[by.length]),
    }))
    .sort(keyOrder(by));
}

/** A condition that holds for the rows with any of these keys. It may be NULL for the others. */
export function hasKeySql(
  dialect: Dialect,
  [field, ...others]: readonly Field[],
  keys: readonly GroupKey[],
  operandOf = operandSql,
): string {
  const operand = operandOf(dialect, field);
  const isAmong = (labels: readonly string[]): string => {
    const among = comparesAsNumber(field) ? labels.map(Number) : labels;
    return testSql(dialect, operand, { test: { among } }, true);
  };
  const rests = new Map<string | null, GroupKey[]>();
  for (const [label, ...rest] of keys) {
    if (!rests.has(label)) rests.set(label, []);
    rests.get(label)?.push(rest);
  }
  if (others.length === 0) {
    const labels = [...rests.keys()].filter((label) => label !== null);
    const tests = [...(labels.length > 0 ? [isAmong(labels)] : []), ...(rests.has(null) ? [`${operand} IS NULL`] : [])];
    return chainSql(tests, 'OR');
  }
  const tests = [...rests].map(
    ([label, rest]) =>
      `(${label === null ? `${operand} IS NULL` : isAmong([label])} AND ${hasKeySql(dialect, others, rest, operandOf)})`,
  );
  return chainSql(tests, 'OR');
}

/** The condition for one key. A whole number is compared as it is, so that an index or a sorted table can serve. */
export function isKeySql(dialect: Dialect, fields: readonly Field[], key: GroupKey): string {
  const tests = fields.map((field, at) =>
    field.column.type.kind === 'integer' && /^(0|-?[1-9]\d{0,14})$/.test(key[at] ?? '')
      ? `${columnSql(dialect, field.column)} = ${key[at]}`
      : hasKeySql(dialect, [field], [[key[at]]]),
  );
  return tests.join(' AND ');
}

/** True, and never NULL, where the condition does not hold. */
export const unlessSql = (condition: string): string => `CASE WHEN ${condition} THEN 0 ELSE 1 END = 1`;

export async function countRowsWhere(engine: Engine, from: string, condition: string): Promise<number> {
  return Number((await engine.query(`SELECT ${countWhere(condition)} FROM ${from}`))[0][0]);
}

import type { Dialect, WalkOperand, WalkStep } from '../dialect.js';
import { BOOLEAN, columnsOf, DOUBLE, INTEGER, VARCHAR } from '../types.js';

/** A tree as SQL sees it. A row starts at step 0, and ends at an index that has no step. */
export interface Routing {
  readonly steps: readonly (WalkStep | undefined)[];
  readonly operands: readonly WalkOperand[];
}

const STEP_COLUMNS = columnsOf({
  node: INTEGER,
  operand: INTEGER,
  at_most: DOUBLE,
  left_child: INTEGER,
  missing_left: BOOLEAN,
});
const MEMBER_COLUMNS = columnsOf({ node: INTEGER, number: DOUBLE, label: VARCHAR });

/** The index at which a row ends, as one expression. Absent when the tree needs a recursive query. */
export function leafExpression(dialect: Dialect, routing: Routing): string | undefined {
  if (routing.steps.length <= dialect.mostCaseNodes) return nestedCase(dialect, routing);
  return dialect.walk?.(routing.steps, routing.operands);
}

/** A subquery over `from` with the carried expressions under their aliases, and the index of the row's leaf as `grp`. */
export function routedRows(
  dialect: Dialect,
  { steps, operands }: Routing,
  from: string,
  carried: Readonly<Record<string, string>>,
): string {
  const aliases = Object.keys(carried);
  const named = { steps, operands: operands.map(({ isText }, index) => ({ isText, sql: `operand${index}` })) };
  const selected = [
    ...aliases.map((alias) => `${carried[alias]} AS ${alias}`),
    ...operands.map(({ sql }, index) => `${sql} AS ${named.operands[index].sql}`),
    '0 AS step',
  ];
  const rows = `SELECT ${selected.join(', ')} FROM ${from}`;
  const leaf = leafExpression(dialect, named);
  if (leaf === undefined) return recursiveWalk(dialect, named, rows, aliases);
  return `(SELECT ${[...aliases, `${leaf} AS grp`].join(', ')} FROM (${rows}) AS operands)`;
}

/** A comparison with NULL is never true, so the side that takes missing values comes last, as the ELSE. */
export function nestedCase(
  dialect: Dialect,
  { steps, operands }: Routing,
  leafSql: (index: number) => string = String,
): string {
  const below = (top: number): string => {
    const arms: string[] = [];
    let index = top;
    for (let step = steps[index]; step; step = steps[index]) {
      const [then, otherwise] = step.missingLeft ? [step.left + 1, step.left] : [step.left, step.left + 1];
      arms.push(`WHEN ${testSql(dialect, operands[step.operand].sql, step, !step.missingLeft)} THEN ${below(then)}`);
      index = otherwise;
    }
    return arms.length > 0 ? `CASE ${arms.join(' ')} ELSE ${leafSql(index)} END` : leafSql(index);
  };
  return below(0);
}

/** True where the operand is not missing, and passes the test or fails it. */
export function testSql(dialect: Dialect, operand: string, { test }: Pick<WalkStep, 'test'>, passes: boolean): string {
  if ('atMost' in test) return `${operand} ${passes ? '<=' : '>'} ${dialect.double(test.atMost)}`;
  const values = test.among.map((value) => (typeof value === 'number' ? dialect.double(value) : dialect.text(value)));
  if (values.length === 1) return `${operand} ${passes ? '=' : '<>'} ${values[0]}`;
  // ClickHouse finds NULL in no list, where the standard does not know.
  return `(${operand} IS NOT NULL AND ${operand} ${passes ? 'IN' : 'NOT IN'} (${values.join(', ')}))`;
}

/** Each round of the recursion takes every row that is not yet at a leaf one level down. */
function recursiveWalk(dialect: Dialect, { steps, operands }: Routing, rows: string, aliases: string[]): string {
  const forks = steps.flatMap((step, node) => (step ? [{ ...step, node }] : []));
  const stepRows = forks.map(({ node, operand, test, left, missingLeft }) => [
    node,
    operand,
    'atMost' in test ? test.atMost : null,
    left,
    missingLeft,
  ]);
  const memberRows = forks.flatMap(({ node, test }) =>
    'among' in test
      ? test.among.map((value) => (typeof value === 'number' ? [node, value, ''] : [node, 0, value]))
      : [],
  );
  const tested = (isText: boolean): string => {
    const arms = operands.flatMap((operand, i) => (operand.isText === isText ? [`WHEN ${i} THEN ${operand.sql}`] : []));
    return arms.length > 0
      ? `CASE s.operand ${arms.join(' ')} END`
      : `CAST(NULL AS ${dialect.typeName(isText ? VARCHAR : DOUBLE)})`;
  };
  const [number, label] = [tested(false), tested(true)];
  const tables = [`steps AS MATERIALIZED ${dialect.inlineTable(STEP_COLUMNS, stepRows)}`];
  let joins = 'JOIN steps AS s ON s.node = walk.step';
  let passes = `${number} <= s.at_most`;
  if (memberRows.length > 0) {
    tables.push(`members AS MATERIALIZED ${dialect.inlineTable(MEMBER_COLUMNS, memberRows)}`);
    joins += ` LEFT JOIN members AS m
      ON m.node = s.node AND m.number = coalesce(${number}, 0) AND m.label = coalesce(${label}, '')`;
    passes = `coalesce(${passes}, CASE WHEN ${number} IS NOT NULL OR ${label} IS NOT NULL THEN m.node IS NOT NULL END)`;
  }
  const next = `s.left_child + CASE WHEN coalesce(${passes}, s.missing_left) THEN 0 ELSE 1 END`;
  const kept = [...aliases, ...operands.map(({ sql }) => sql)];
  return `(
    WITH RECURSIVE ${tables.join(', ')},
    walk AS (${rows} UNION ALL SELECT ${kept.join(', ')}, ${next} FROM walk ${joins})
    SELECT ${[...aliases, 'step AS grp'].join(', ')} FROM walk
    WHERE NOT EXISTS (SELECT 1 FROM steps AS s WHERE s.node = walk.step))`;
}

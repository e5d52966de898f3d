// There is no id, so a row is known by its position when all are sorted by their values. That depends on neither row
// order nor engine, and gives each copy of a repeated row a chance of its own.

import { EspalierError } from '../../base/errors.js';
import { sum } from '../../base/floats.js';
import { enforceLimit } from '../../base/limits.js';
import { counted } from '../../base/wording.js';
import { labelSql } from '../../columns/expressions.js';
import { planOutput, writeQuery } from '../../columns/outputs.js';
import { tableAsSubject } from '../../columns/shown-table.js';
import { columnSql, findColumn, findTable, fromTable, type Table } from '../../columns/tables.js';
import { type Dialect, sortKey } from '../../engines/dialect.js';
import type { Context, Engine } from '../../engines/engine.js';
import { BIGINT, type TableColumn, VARCHAR } from '../../engines/types.js';
import { type Name, type QualifiedName, showIdentifier } from '../../sql/names.js';
import { findGroupColumn } from '../groups.js';
import { carriedNames, computed, valueSql } from '../values.js';
import { pickFromStrata, pickRows, type SampleDesign } from './picks.js';

export interface SampleRequest extends SampleDesign {
  readonly intable: QualifiedName;
  readonly outtable: QualifiedName;
  readonly by?: Name;
  readonly outsignature?: readonly Name[];
  readonly outclear: boolean;
}

const MOST_DRAWS = 1_000_000_000;
const PICKS = [{ name: 'espalier_pick', type: BIGINT }];

/** Writes the sample, and gives its number of rows. */
export async function sampleTable(context: Context, request: SampleRequest): Promise<number> {
  const { engine } = context;
  const { dialect } = engine;
  const table = await findTable(engine, request.intable);
  const by = findGroupColumn(table, request.by);
  const kept = [...new Set(request.outsignature?.map((name) => findColumn(table, name)) ?? table.columns)];
  const rules = { replace: request.outclear, replaceKey: 'outclear', reads: [table] };
  const output = await planOutput(engine, request.outtable, rules);
  const strata = await countStrata(engine, table, by);
  checkSize(table, sum(strata), request);

  context.progress('sampling');
  let picked = 0;
  function* picks(): Generator<number[]> {
    for (const position of by ? pickFromStrata(strata, request) : pickRows(strata[0], request)) {
      picked++;
      yield [position];
    }
  }
  const work = await engine.createWorkTable(output.table, PICKS);
  await engine.insert(work, PICKS, picks());
  const carried = carriedNames(table);
  const selected = kept.map(
    (column) => `${carried[table.columns.indexOf(column)]} AS ${dialect.identifier(column.name)}`,
  );
  const chosen = `SELECT CAST(espalier_pick AS BIGINT) AS position FROM ${dialect.table(work)}`;
  const joined = `SELECT ${carried.join(', ')} FROM ${sortedRows(dialect, table, by)} AS sorted JOIN (${chosen}) AS chosen USING (position)`;
  const written = await writeQuery(engine, output, `SELECT ${selected.join(', ')} FROM (${joined}) AS sampled`);
  await engine.drop(work);
  if (written === picked) return written;
  throw new EspalierError(
    'TABLE_CHANGED',
    `${showIdentifier(table.name)} gave other rows each time it was read. Copy it to a table that holds still, and sample that.`,
  );
}

const orderSql = (dialect: Dialect, column: TableColumn): string => sortKey(dialect, valueSql(dialect, column), column);

/** The rows of each stratum, in the order of `sortedRows`. */
async function countStrata(engine: Engine, table: Table, by?: TableColumn): Promise<number[]> {
  const key = by && orderSql(engine.dialect, by);
  const grouping = key ? `GROUP BY ${key} ORDER BY ${key}` : '';
  return (await engine.query(`SELECT count(*) FROM ${fromTable(engine.dialect, table)} ${grouping}`))
    .flat()
    .map(Number);
}

function checkSize(table: Table, count: number, { size, withReplacement }: SampleDesign): void {
  const wanted = 'rows' in size ? size.rows : size.fraction * count;
  const shown = tableAsSubject(table);
  if (count === 0 && wanted > 0) throw new EspalierError('NO_ROWS', `${shown} is empty, so there is nothing to draw.`);
  if (withReplacement) enforceLimit(wanted, MOST_DRAWS, 'rows to draw', 'Ask for a smaller sample.');
  else if (wanted > count) {
    const message = `${shown} has only ${counted(count, 'row')}. Ask for fewer, or add replace=true to draw with replacement.`;
    throw new EspalierError('INVALID_PARAMETER', message);
  }
}

function sortedRows(dialect: Dialect, table: Table, by?: TableColumn): string {
  const scalars = table.columns.filter(({ type }) => type.kind !== 'composite');
  const keys = new Set([
    ...(by ? [by, ...scalars] : scalars).map((column) => orderSql(dialect, column)),
    ...table.columns.flatMap((column) => lastResort(dialect, column)),
  ]);
  const keyNames = [...keys].map((_, at) => `espalier_key${at}`);
  const carried = carriedNames(table);
  const selected = [
    ...table.columns.map((column, at) => `${columnSql(dialect, column)} AS ${carried[at]}`),
    ...[...keys].map((sql, at) => `${sql} AS ${keyNames[at]}`),
  ];
  return dialect.numbered(`SELECT ${selected.join(', ')} FROM ${fromTable(dialect, table)}`, keyNames.join(', '));
}

/** What orders rows that differ only in a list or the like, or in how a number is missing. */
function lastResort(dialect: Dialect, column: TableColumn): string[] {
  if (column.type.kind === 'composite')
    return [sortKey(dialect, labelSql(dialect, column), computed(dialect, VARCHAR))];
  if (column.type.kind !== 'float') return [];
  const sql = columnSql(dialect, column);
  const infinities = [-Infinity, Infinity].map((value, at) => `WHEN ${sql} = ${dialect.double(value)} THEN ${at + 1}`);
  return [`CASE WHEN ${sql} IS NULL THEN 0 ${infinities.join(' ')} ELSE 3 END`];
}

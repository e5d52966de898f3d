// Each row draws a number from the seed and its id, so a split depends on neither row order nor engine.
import { createHash } from 'node:crypto';
import { roundedQuotient, toUnits } from '../base/decimals.js';
import { EspalierError } from '../base/errors.js';
import { checkIds, checkType } from '../columns/checks.js';
import { idText, keySql, labelSql } from '../columns/expressions.js';
import { planOutput, writeQuery } from '../columns/outputs.js';
import { columnSql, findColumn, findTable, fromTable, type Table } from '../columns/tables.js';
import { type Dialect, sortKey } from '../engines/dialect.js';
import type { Context, Engine } from '../engines/engine.js';
import { BIGINT, type TableColumn } from '../engines/types.js';
import { type Name, type QualifiedName, showIdentifier } from '../sql/names.js';
import { carriedNames, computed, valueSql } from './values.js';

export interface SplitRequest {
  readonly intable: QualifiedName;
  readonly traintable: QualifiedName;
  readonly testtable: QualifiedName;
  readonly id: Name;
  readonly fraction: number;
  readonly seed: number;
  readonly stratify?: Name;
  readonly replace: boolean;
}

/** Rows under the names that `drawnRows` gives their columns, and the test for those that train. */
interface Division {
  readonly rows: string;
  readonly trains: string;
}

const FRACTION_PLACES = 40;

/** Writes both tables, and gives the number of training rows. */
export async function splitTable(context: Context, request: SplitRequest): Promise<number> {
  const { engine } = context;
  const { dialect } = engine;
  const table = await findTable(engine, request.intable);
  const id = findColumn(table, request.id);
  const stratum = request.stratify && findColumn(table, request.stratify);
  for (const column of stratum ? [id, stratum] : [id]) checkType({ column, nominal: true });
  const rules = { replace: request.replace, reads: [table] };
  const training = await planOutput(engine, request.traintable, rules);
  const testing = await planOutput(engine, request.testtable, { ...rules, writes: [training.table] });
  const count = await checkIds(engine, table, id);
  const wanted = trainingCount(count, request.fraction);

  context.progress('splitting');
  const drawn = drawnRows(dialect, table, id, request.seed, stratum);
  const { rows, trains } =
    stratum && wanted > 0
      ? evenlySpaced(dialect, drawn, wanted, count, request.seed)
      : await lowestDraws(engine, drawn, wanted);
  const carried = carriedNames(table);
  const renamed = table.columns.map(({ name }, index) => `${carried[index]} AS ${dialect.identifier(name)}`);
  const side = (test: string): string =>
    `SELECT ${renamed.join(', ')} FROM (SELECT * FROM ${rows} AS divided WHERE ${test}) AS side`;
  const trained = await writeQuery(engine, training, side(trains));
  const tested = await writeQuery(engine, testing, side(`NOT (${trains})`));
  if (trained === wanted && tested === count - wanted) return trained;
  throw new EspalierError(
    'TABLE_CHANGED',
    `${showIdentifier(table.name)} gave other rows each time it was read. Copy it to a table that holds still, and split that.`,
  );
}

/**
 * The rows that `splitTable` would train on, as a condition on the table itself. A condition cannot rank rows, so
 * with a float id the split is as even but not the same.
 */
export async function trainingCondition(
  engine: Engine,
  table: Table,
  id: TableColumn,
  { fraction, seed }: Pick<SplitRequest, 'fraction' | 'seed'>,
): Promise<string> {
  const { dialect } = engine;
  const from = fromTable(dialect, table);
  const [[count]] = await engine.query(`SELECT count(*) FROM ${from}`);
  const label = idText(dialect, id);
  const draw = splitDraw(dialect, seed, label);
  const drawn = `SELECT ${draw} AS espalier_draw, ${label} AS espalier_label FROM ${from}`;
  return (await lowestDraws(engine, drawn, trainingCount(Number(count), fraction), draw, label)).trains;
}

/** The prefix keeps these draws apart from a model's own: with one seed, the training rows would fill only some folds. */
function splitDraw(dialect: Dialect, seed: number, label: string): string {
  return dialect.draw(`concat(${dialect.text(`split:${seed}:`)}, ${label})`);
}

/** In decimal, as the fraction was written: in doubles, 50 * 0.29 falls short of 14.5. */
function trainingCount(rows: number, fraction: number): number {
  const product = toUnits(String(fraction), FRACTION_PLACES) * BigInt(rows);
  return Number(roundedQuotient(product, 10n ** BigInt(FRACTION_PLACES)));
}

/** A SELECT of the table's columns with `espalier_label`, which is unique, `espalier_draw` and `espalier_stratum`. */
function drawnRows(dialect: Dialect, table: Table, id: TableColumn, seed: number, stratum?: TableColumn): string {
  const carried = carriedNames(table);
  const sources = table.columns.map((column, index) => `${columnSql(dialect, column)} AS ${carried[index]}`);
  sources.push(`${stratum ? sortKey(dialect, valueSql(dialect, stratum), stratum) : 0} AS espalier_stratum`);
  // Engines spell a float in different ways, so such an id is known by its rank.
  const ranked = id.type.kind === 'float';
  const rows = `SELECT ${sources.join(', ')}, ${(ranked ? keySql : labelSql)(dialect, id)} AS espalier_id FROM ${fromTable(dialect, table)}`;
  const label = ranked ? dialect.toLabel('position', computed(dialect, BIGINT)) : 'espalier_id';
  return `
    SELECT ${carried.join(', ')}, espalier_stratum, ${label} AS espalier_label,
      ${splitDraw(dialect, seed, label)} AS espalier_draw
    FROM ${ranked ? dialect.numbered(rows, 'espalier_id') : `(${rows})`} AS labelled`;
}

/** Finds the last draw that trains, so that the rows themselves need only be filtered and never sorted. */
async function lowestDraws(
  engine: Engine,
  drawn: string,
  wanted: number,
  drawSql = 'espalier_draw',
  labelOfRow = 'espalier_label',
): Promise<Division> {
  const { dialect } = engine;
  const rows = `(${drawn})`;
  const lastSql = `SELECT espalier_draw, espalier_label FROM ${rows} AS drawn ORDER BY espalier_draw, espalier_label`;
  const [last] = wanted > 0 ? await engine.query(`${lastSql} LIMIT 1 OFFSET ${wanted - 1}`) : [];
  if (!last) return { rows, trains: `${drawSql} < 0` };
  const [draw, label] = [dialect.double(Number(last[0])), dialect.text(String(last[1]))];
  return { rows, trains: `${drawSql} < ${draw} OR (${drawSql} = ${draw} AND ${labelOfRow} <= ${label})` };
}

/**
 * Systematic sampling: lines the rows up by stratum, shuffled within each, and takes `wanted` of `count` at even steps
 * from a drawn start. Any run of rows, and so any stratum, gets its share to within one row, however many strata there are.
 */
function evenlySpaced(dialect: Dialect, drawn: string, wanted: number, count: number, seed: number): Division {
  const start = createHash('md5').update(String(seed)).digest().readUIntBE(0, 6) % count;
  return {
    rows: dialect.numbered(drawn, 'espalier_stratum, espalier_draw, espalier_label'),
    trains: `(position * ${wanted} + ${start}) % ${count} < ${wanted}`,
  };
}

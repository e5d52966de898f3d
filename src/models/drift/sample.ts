// Which of the training rows a profile counts. That depends on no engine and no row order.
import { idText, keySql } from '../../columns/expressions.js';
import { isAddedId } from '../../columns/held-rows.js';
import type { CountedRows } from '../../columns/read.js';
import { trainingIds } from '../../columns/row-ids.js';
import { columnSql, fromTable } from '../../columns/tables.js';
import { type Dialect, sortKey } from '../../engines/dialect.js';
import type { Context, Engine } from '../../engines/engine.js';
import { BIGINT, type TableColumn } from '../../engines/types.js';
import { narrowed } from '../../sql/rewrite.js';
import type { TrainingPlan } from '../kind.js';
import type { WatchedInput } from './input-reader.js';

/** Chance then adds about 0.002 to a PSI, of which 0.1 is the least that counts. */
export const SAMPLE_ROWS = 4000;
const ROOM = 2 * SAMPLE_ROWS;
const PRIME = 2 ** 31 - 1;
/** The prime over the golden ratio, whose multiples spread consecutive ids most evenly. */
const GOLDEN_STEP = 1_327_217_885;
/** One for each input that stands in for an id. No sum of whole multiples of them is 0. */
const FACTORS = [2, 3].map(Math.sqrt);

const isAboutRight = (rows: number): boolean => rows > SAMPLE_ROWS / 2 && rows < ROOM;

/** `read` gives columns of no more than `most` rows. */
export async function sampleOf(
  context: Context,
  inputs: readonly WatchedInput[],
  { table, id }: Pick<TrainingPlan, 'table' | 'id'>,
  { from, count }: CountedRows,
  read: (from: string, most: number) => Promise<Float64Array[]>,
): Promise<Float64Array[]> {
  const { engine } = context;
  const { dialect } = engine;
  if (count <= SAMPLE_ROWS) return read(from, count);
  if (isAddedId(id) && !table.addedIds?.includes(id.name)) {
    const drawn = await drawnByNumbers(engine, inputs, { from, count });
    if (drawn) return read(drawn, ROOM);
    const fields = inputs.map((input) => ({ ...input, role: 'input', weight: 1, isNamed: true }) as const);
    const copy = await trainingIds(context, table, fields);
    const ofCopy = from.replace(fromTable(dialect, table), () => fromTable(dialect, copy.table));
    return sampleOf(context, inputs, copy, { from: ofCopy, count }, read);
  }
  const drawn = await read(narrowed(from, [isDrawn(dialect, id, SAMPLE_ROWS / count)]), ROOM);
  if (isAboutRight(drawn[0].length)) return drawn;
  // The ids defeat the quick hash, as multiples of its prime would.
  const order = `${dialect.draw(idText(dialect, id))}, ${sortKey(dialect, keySql(dialect, id), id)}`;
  const columns = inputs.map(({ column }) => columnSql(dialect, column));
  return read(`(SELECT ${columns.join(', ')} FROM ${from} ORDER BY ${order} LIMIT ${SAMPLE_ROWS}) AS t`, SAMPLE_ROWS);
}

/** A condition that about this share of the ids meet. Whole numbers are spared MD5, which is many times slower. */
function isDrawn(dialect: Dialect, id: TableColumn, share: number): string {
  if (id.type.kind !== 'integer') return `${dialect.draw(idText(dialect, id))} < ${dialect.double(share)}`;
  const small = `CAST(${keySql(dialect, id)} % ${PRIME} AS ${dialect.typeName(BIGINT)})`;
  return `abs(${small} * ${GOLDEN_STEP} % ${PRIME}) < ${Math.ceil(share * PRIME)}`;
}

/**
 * Giving a table ids takes longer than most fits, so the last digits of two numbers stand in for them.
 * Rows with the same numbers are drawn together, so this gives nothing unless those drawn have many different ones.
 */
async function drawnByNumbers(
  engine: Engine,
  inputs: readonly WatchedInput[],
  { from, count }: CountedRows,
): Promise<string | undefined> {
  const { double } = engine.dialect;
  const isFloat = ({ column }: WatchedInput): number => Number(column.type.kind === 'float');
  const numbers = inputs.filter(({ nominal }) => !nominal).sort((a, b) => isFloat(b) - isFloat(a));
  if (numbers.length === 0) return undefined;
  const terms = numbers.slice(0, FACTORS.length).map(({ column }, at) => {
    const value = engine.dialect.toDouble(columnSql(engine.dialect, column), column);
    return `CASE WHEN abs(${value}) < ${double(1e12)} THEN ${value} * ${double(FACTORS[at])} ELSE ${double(0)} END`;
  });
  const sum = `(${terms.join(' + ')}) * ${double(1009)}`;
  const drawn = narrowed(from, [`abs(${sum} - floor(${sum}) - ${double(0.5)}) < ${double(SAMPLE_ROWS / count / 2)}`]);
  // Numbers that lie within one step of the hash would be drawn by their size.
  const [[rows, steps]] = await engine.query(`SELECT count(*), count(DISTINCT floor(${sum})) FROM ${drawn}`);
  return isAboutRight(Number(rows)) && Number(steps) > SAMPLE_ROWS / 8 ? drawn : undefined;
}

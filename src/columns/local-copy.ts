// Work that reads a table many times can read it once into a private DuckDB, and run against that.
// Every engine gives the same model for the same labels and numbers, so the copy has only to keep those.
import type { Context, Engine } from '../engines/engine.js';
import { openEngine } from '../engines/registry.js';
import {
  type Cell,
  type DataType,
  DOUBLE,
  portableType,
  type TableColumn,
  type TableRef,
  VARCHAR,
} from '../engines/types.js';
import { exactName, type QualifiedName, showIdentifier } from '../sql/names.js';
import { LabelBatches, numbersIn, scanBatches } from './batches.js';
import { canBeContinuous } from './checks.js';
import { isReadAsText, labelSql } from './expressions.js';
import { holdingRows } from './held-rows.js';
import { columnSql, fromTable, type Table } from './tables.js';

/** What a value takes on its way in and in the copy together. That of a text is a guess. */
const BYTES = { number: 16, text: 48 };
const WIDEST_DECIMAL = 38;

/** The copy's name, or why there is none. */
export type CopyOutcome = { readonly name: QualifiedName } | { readonly obstacle: string };

export class LocalCopies {
  /** The caller's context, with the private database as its engine. */
  readonly context: Context;
  /** By the schema of the copy. Each has its own, so that it keeps the table's name for messages. */
  private readonly originals = new Map<string, Table>();
  private bytesLeft: number;

  private constructor(
    private readonly source: Context,
    engine: Engine,
  ) {
    this.context = { ...source, engine };
    this.bytesLeft = source.memoryBudget;
    // Models record the columns and types of the user's table, so a copy is described as its original.
    const { catalog } = engine;
    const stored = catalog.columns.bind(catalog);
    catalog.columns = async (table) => this.originals.get(table.schema)?.columns.slice() ?? stored(table);
  }

  /** The copies last as long as `work`, which is cancelled with the caller. */
  static async during<Result>(source: Context, work: (copies: LocalCopies) => Promise<Result>): Promise<Result> {
    const engine = await openEngine(':memory:', { threads: source.threads, allowFiles: false });
    try {
      return await engine.cancellable(source.signal, () =>
        holdingRows(engine, () => work(new LocalCopies(source, engine))),
      );
    } finally {
      await engine.close();
    }
  }

  /** Reads the table with one query. In the copy, all columns but the `wanted` ones are NULL. */
  async add(table: Table, wanted: readonly TableColumn[] = table.columns): Promise<CopyOutcome> {
    const { engine } = this.context;
    const { dialect } = engine;
    const columns = wanted.filter(({ type }) => type.kind !== 'composite');
    const obstacle = obstacleTo(table, columns);
    if (obstacle) return { obstacle };
    const rowBytes = columns.reduce((bytes, column) => bytes + (travelsAsText(column) ? BYTES.text : BYTES.number), 0);
    const mostRows = Math.floor(this.bytesLeft / rowBytes);
    const { count, rows } = await readRows(this.source, table, columns, mostRows + 1);
    if (count > mostRows) return { obstacle: 'a copy would not fit in the memory budget' };
    this.bytesLeft -= count * rowBytes;

    const place = { schema: `copy_${this.originals.size + 1}`, name: table.name };
    this.originals.set(place.schema, table);
    await engine.query(`CREATE SCHEMA ${dialect.identifier(place.schema)}`);
    const layout = columns.map((column) => ({ name: column.name, type: travelsAsText(column) ? VARCHAR : DOUBLE }));
    await engine.createTable(place, layout);
    await engine.insert(place, layout, rows);
    for (const column of columns) {
      if (await restoreType(engine, place, column)) continue;
      return { obstacle: `a copy would not keep every value of ${showIdentifier(column.name)}` };
    }
    for (const column of table.columns.filter((each) => !columns.includes(each))) {
      const definition = `${columnSql(dialect, column, '')} ${dialect.typeName(typeInCopy(column))}`;
      await engine.query(`ALTER TABLE ${dialect.table(place)} ADD COLUMN ${definition}`);
    }
    return { name: { schema: exactName(place.schema), name: { ...table.written, ...exactName(place.name) } } };
  }
}

const travelsAsText = (column: TableColumn): boolean =>
  column.type.kind !== 'float' && isReadAsText({ column, nominal: true });

function obstacleTo(table: Table, columns: readonly TableColumn[]): string | undefined {
  if (columns.length === 0) return 'none of its columns can be copied';
  if (new Set(table.columns.map(({ name }) => name.toLowerCase())).size < table.columns.length) {
    return 'the names of two columns differ in case alone';
  }
  // The label of such a value, as of an amount of money, does not give its number.
  const twofold = columns.find(({ type }) => type.kind === 'other' && canBeContinuous(type));
  return twofold && `a copy would not keep the type of ${showIdentifier(twofold.name)}`;
}

/** A scan cannot wait for a write, so the rows are held by column in between, and let go as they are taken. */
async function readRows(
  context: Context,
  table: Table,
  columns: readonly TableColumn[],
  limit: number,
): Promise<{ count: number; rows: Iterable<Cell[]> }> {
  const { dialect } = context.engine;
  const texts = columns.map((column): string[] | undefined => (travelsAsText(column) ? [] : undefined));
  const scanned = columns.map((column, at) => {
    const own = texts[at];
    return own ? new LabelBatches(labelSql(dialect, column), (text) => own.push(text) - 1) : numbersIn(dialect, column);
  });
  const batches: Float64Array[][] = [];
  context.progress('reading');
  const count = await scanBatches(context.engine, `${fromTable(dialect, table)} LIMIT ${limit}`, scanned, (size) => {
    batches.push(scanned.map(({ values }) => values.slice(0, size)));
  });
  function* rows(): Generator<Cell[]> {
    for (let batch = batches.pop(); batch; batch = batches.pop()) {
      for (let row = 0; row < batch[0].length; row++) {
        yield batch.map(({ [row]: value }, at) => (Number.isNaN(value) ? null : (texts[at]?.[value] ?? value)));
      }
    }
  }
  return { count, rows: rows() };
}

/** A type that DuckDB lacks stays as its labels, which also spell its numbers. */
function typeInCopy({ type }: TableColumn): DataType {
  const isTooWide = type.kind === 'decimal' && !(Number(/\d+/.exec(type.name)?.[0]) <= WIDEST_DECIMAL);
  return (!isTooWide && portableType(type.name)) || VARCHAR;
}

/** Gives false if some label would change. */
async function restoreType(engine: Engine, place: TableRef, column: TableColumn): Promise<boolean> {
  const { dialect } = engine;
  const type = typeInCopy(column);
  if (type === VARCHAR || type === DOUBLE) return true;
  const [table, name, typeName] = [dialect.table(place), columnSql(dialect, column, ''), dialect.typeName(type)];
  const typed = dialect.fromLabel(name, type, typeName);
  if (travelsAsText(column)) {
    const label = dialect.toLabel(`TRY(${typed})`, column);
    const [changed] = await engine.query(`SELECT 1 FROM ${table} WHERE ${label} IS DISTINCT FROM ${name} LIMIT 1`);
    if (changed) return false;
  }
  await engine.query(`ALTER TABLE ${table} ALTER ${name} TYPE ${typeName} USING ${typed}`);
  return true;
}

import { groupBy } from '../../base/collections.js';
import { enforceLimit, LIMITS } from '../../base/limits.js';
import { checkNumbersInText, checkType } from '../../columns/checks.js';
import { labelSql, numberSql } from '../../columns/expressions.js';
import { occupant, planOutput, writeOutput, writeQuery } from '../../columns/outputs.js';
import { columnSql, findTable, fromTable, requireColumn, type Table } from '../../columns/tables.js';
import type { Context, Engine } from '../../engines/engine.js';
import { INTEGER, type TableColumn } from '../../engines/types.js';
import { errorAbout, exactName, type QualifiedName, showIdentifier } from '../../sql/names.js';
import { type BinLimits, binNumberSql, distinctAscending, MOST_BINS } from './bins.js';

export interface ApplyLimitsRequest {
  readonly intable: QualifiedName;
  readonly btable: QualifiedName;
  readonly outtable: QualifiedName;
  readonly view: boolean;
  /** Whether the bins take the place of their columns. It does not mean "overwrite", which is `outclear`. */
  readonly replace: boolean;
  readonly outclear: boolean;
}

/** Gives the number of columns that were binned. */
export async function applyLimits({ engine }: Context, request: ApplyLimitsRequest): Promise<number> {
  const { dialect } = engine;
  const table = await findTable(engine, request.intable);
  const btable = await findTable(engine, request.btable);
  const rules = { replace: request.outclear, replaceKey: 'outclear', reads: [table, btable] };
  const output = await planOutput(engine, request.outtable, rules);
  const limits = await readLimits(engine, btable, table);
  const fields = table.columns.filter((column) => limits.has(column)).map((column) => ({ column, nominal: false }));
  for (const field of fields) checkType(field);
  await checkNumbersInText(engine, table, fields);

  const asInteger = { name: 'bin', type: INTEGER, nativeType: dialect.typeName(INTEGER) };
  // A bin's number is text, so that a model takes it as nominal.
  const binOf = (column: TableColumn): string =>
    dialect.toLabel(binNumberSql(dialect, numberSql(dialect, column), limits.get(column) ?? []), asInteger);
  const kept = table.columns.map((column) => [
    request.replace && limits.has(column) ? binOf(column) : columnSql(dialect, column),
    column.name,
  ]);
  const added = request.replace ? [] : fields.map(({ column }) => [binOf(column), addedName(engine, table, column)]);
  const selected = [...kept, ...added].map(([sql, name]) => `${sql} AS ${dialect.identifier(name)}`);
  // A view must not spell out its own catalog, which is named after a file that may be renamed.
  const source = request.view && table.catalog === output.table.catalog ? { ...table, catalog: undefined } : table;
  const select = `SELECT ${selected.join(', ')} FROM ${fromTable(dialect, source)}`;
  if (request.view) await writeOutput(engine, output, (at) => engine.createView(at, select), true);
  else await writeQuery(engine, output, select);
  return fields.length;
}

/** The table of limits may be the user's own, with its rows in any order. */
async function readLimits(engine: Engine, btable: Table, table: Table): Promise<Map<TableColumn, BinLimits>> {
  const { dialect } = engine;
  const [names, breaks] = ['COLNAME', 'BREAK'].map((name) => requireColumn(btable, name));
  checkType({ column: names, nominal: true });
  checkType({ column: breaks, nominal: false });
  const rows = await engine.query(
    `SELECT ${labelSql(dialect, names)}, ${numberSql(dialect, breaks)} FROM ${fromTable(dialect, btable)} LIMIT ${LIMITS.nodes + 1}`,
  );
  enforceLimit(rows.length, LIMITS.nodes, `rows in ${showIdentifier(btable.name)}`, 'Use fewer bins.');
  if (rows.some((row) => row.includes(null))) {
    throw errorAbout(btable.written, 'INVALID_DATA', 'Every row needs a COLNAME, and a finite number as its BREAK.');
  }
  const byColumn = groupBy(rows, ([name]) => requireColumn(table, String(name), btable.written.origin));
  return new Map(
    Array.from(byColumn, ([column, own]) => {
      const limits = distinctAscending(own.map(([, limit]) => Number(limit)));
      enforceLimit(limits.length + 1, MOST_BINS, `bins for ${showIdentifier(column.name)}`, 'Use fewer.');
      return [column, limits];
    }),
  );
}

function addedName({ dialect }: Engine, table: Table, column: TableColumn): string {
  const name = dialect.fold('DISC_') + column.name;
  const fault = occupant(
    dialect,
    exactName(name),
    table.columns.map((own) => ({ ...table, name: own.name })),
  )
    ? 'the table has such a column already'
    : Buffer.byteLength(name) > dialect.longestName && 'the name is too long for this engine';
  if (!fault) return name;
  const message = `Cannot add ${showIdentifier(name)}: ${fault}. Rename the column, or leave out replace=false.`;
  throw errorAbout(table.written, 'INVALID_PARAMETER', message);
}

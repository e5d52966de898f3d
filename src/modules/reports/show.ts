// A SHOW statement becomes a query of its rows, so that the engine filters it and every client can describe it.
import { EspalierError } from '../../base/errors.js';
import { findTable } from '../../columns/tables.js';
import type { Context, Engine } from '../../engines/engine.js';
import { refusalOf } from '../../engines/failures.js';
import { BIGINT, type Cell, columnsOf, INTEGER, isNumeric, type ResultSet, VARCHAR } from '../../engines/types.js';
import { showIdentifier } from '../../sql/names.js';
import { unquote, wordOf } from '../../sql/tokens.js';
import { known } from './known.js';
import { parseShow, type ShowStatement, type ShowSubject } from './show-syntax.js';
import { columnsShown, heapCapacity, indexCapacity, indexesShown } from './show-table.js';

async function tablesShown({ catalog }: Engine, full: boolean): Promise<ResultSet> {
  const schema = await catalog.currentSchema();
  const relations = (await catalog.relations(schema)).toSorted((a, b) => (a.name < b.name ? -1 : 1));
  return {
    columns: columnsOf({ [`Tables_in_${schema.schema}`]: VARCHAR, ...(full && { Table_type: VARCHAR }) }),
    rows: relations.map(({ name, isView }) => (full ? [name, isView ? 'VIEW' : 'BASE TABLE'] : [name])),
  };
}

async function rowsFor(context: Context, subject: ShowSubject): Promise<ResultSet> {
  const { engine } = context;
  const inspection = await engine.inspection();
  const ask = (query: string | undefined): Promise<ResultSet> => known(engine, `SHOW ${subject.what}`, query);
  switch (subject.what) {
    case 'TABLES':
      return tablesShown(engine, subject.full);
    case 'COLUMNS':
      return columnsShown(engine, await findTable(engine, subject.table), subject.full);
    case 'INDEX':
      return indexesShown(context, await findTable(engine, subject.table));
    case 'HEAP CAPACITY':
      return heapCapacity(context, await findTable(engine, subject.table), subject.full);
    case 'INDEX CAPACITY':
      return indexCapacity(context, await findTable(engine, subject.table), subject.index);
    case 'CREATE TABLE':
    case 'CREATE VIEW': {
      const table = await findTable(engine, subject.table);
      if (table.isView !== (subject.what === 'CREATE VIEW')) {
        const kind = table.isView ? 'VIEW' : 'TABLE';
        throw new EspalierError(
          'INVALID_PARAMETER',
          `${showIdentifier(table.name)} is a ${kind.toLowerCase()}. Use SHOW CREATE ${kind}.`,
        );
      }
      const { rows } = await ask(inspection.definition?.(table, table.isView));
      const names = table.isView ? ['View', 'Create View'] : ['TABLE', 'CREATE TABLE'];
      return { columns: names.map((name) => ({ name, type: VARCHAR })), rows: [[table.name, rows[0][0]]] };
    }
    case 'GRANTS':
      return {
        ...(await ask(inspection.grants?.(subject.role))),
        columns: columnsOf({ [`Grants for ${subject.role.toUpperCase()}`]: VARCHAR }),
      };
    case 'TIMEZONES': {
      const { columns, rows } = await ask(inspection.timeZones);
      return subject.full ? { columns, rows } : { columns: [columns[0]], rows: rows.map(([zone]) => [zone]) };
    }
    case 'COLLATION':
      return ask(inspection.collations);
    case 'ACCESS STATUS':
      return ask(inspection.accessStatus);
    case 'TRANSACTION TABLES':
      return ask(inspection.transactions);
    case 'EXEC STATISTICS':
      return ask(undefined);
  }
}

function queryOf({ dialect }: Engine, { columns, rows }: ResultSet, { like, where }: ShowStatement): string {
  const inner = columns.map(({ type }, at) => ({ name: `shown_${at}`, type: isNumeric(type) ? BIGINT : VARCHAR }));
  const table = dialect.inlineTable(
    [...inner, { name: 'shown_order', type: INTEGER }],
    rows.map((row, at) => [...(row as Cell[]), at]),
  );
  const condition = where?.map((token) => {
    const isName = token.kind === 'quoted' || (token.kind === 'word' && wordOf(token) !== 'NULL');
    const name = (token.kind === 'quoted' ? unquote(token.text) : token.text).toUpperCase();
    return (isName && inner[columns.findIndex((column) => column.name.toUpperCase() === name)]?.name) || token.text;
  });
  const filter = like === undefined ? condition?.join(' ') : `lower(shown_0) LIKE ${dialect.text(like.toLowerCase())}`;
  const list = columns.map(({ name }, at) => `${inner[at].name} AS ${dialect.identifier(name)}`);
  return `SELECT ${list.join(', ')} FROM ${table} AS shown ${filter ? `WHERE ${filter}` : ''} ORDER BY shown_order`;
}

/** Gives the statement as it is, unless it is a SHOW of ours that the engine does not take itself. */
export async function translateShow(context: Context, sql: string): Promise<string> {
  const { engine } = context;
  const statement = parseShow(sql);
  if (!statement) return sql;
  if ((await engine.inspection()).hasOwnShow && !(await refusalOf(engine.execute(sql)))) return sql;
  return queryOf(engine, await rowsFor(context, statement.subject), statement);
}

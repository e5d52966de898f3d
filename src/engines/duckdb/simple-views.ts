// DuckDB cannot UPDATE a view, so a view that only picks rows and columns of one table is traced back to that table.

import { Cursor } from '../../sql/cursor.js';
import { type Token, tokenize, unquote, wordOf, words } from '../../sql/tokens.js';
import type { Catalog, UpdateTarget } from '../engine.js';
import type { Relation, TableRef } from '../types.js';
import { duckDbDialect as dialect } from './dialect.js';

/** The clauses that make a view's rows something else than rows of its table. */
const OTHER_CLAUSES = [...words('GROUP HAVING QUALIFY WINDOW LIMIT OFFSET USING UNION EXCEPT INTERSECT ORDER')];

interface SimpleView {
  /** The parts of the table's name. */
  readonly table: readonly string[];
  /** What the view calls the table. */
  readonly alias: string;
  /** For each item of the select list: a column's name, all columns, or nothing if it is computed. */
  readonly items: readonly ({ readonly name: string } | 'all' | undefined)[];
  readonly where?: string;
}

/** `definition` is the view's CREATE statement, as DuckDB's catalog has it. */
export async function traceView(
  catalog: Catalog,
  view: TableRef,
  definition: string,
): Promise<UpdateTarget | undefined> {
  const simple = readSimpleView(definition);
  const table = simple && (await tableCalled(catalog, view, simple.table));
  if (!simple || !table || table.isView) return undefined;
  const stored = (await catalog.columns(table)).map(({ name }) => name);
  const sources = simple.items.flatMap((item) =>
    item === 'all' ? stored : [stored.find((name) => isSame(name, item?.name))],
  );
  const shown = await catalog.columns(view);
  // An item such as COLUMNS(...) stands for several, and the later ones would be matched wrongly.
  if (sources.length !== shown.length) return undefined;
  const columns = new Map(sources.flatMap((source, at) => (source ? [[shown[at].name, source] as const] : [])));
  const from = `${dialect.table(table)} AS ${dialect.identifier(simple.alias)}`;
  return columns.size > 0 ? { from, where: simple.where, columns } : undefined;
}

const isSame = (a?: string, b?: string): boolean => a?.toLowerCase() === b?.toLowerCase();

/** Nothing if the name could mean several tables, since a guess could change the wrong one. */
async function tableCalled(catalog: Catalog, view: TableRef, path: readonly string[]): Promise<Relation | undefined> {
  const [name, qualifier, database] = path.toReversed();
  const searched = await catalog.searchPath();
  const schemas = qualifier
    ? ((await catalog.attachedSchemas?.()) ?? []).filter((ref) =>
        database
          ? isSame(ref.catalog, database) && isSame(ref.schema, qualifier)
          : isSame(ref.schema, qualifier) || (isSame(ref.catalog, qualifier) && ref.schema === 'main'),
      )
    : [view, ...searched];
  const found = new Map<string, Relation>();
  for (const schema of schemas) {
    const relation = (await catalog.relations(schema)).find((candidate) => isSame(candidate.name, name));
    if (relation) found.set(dialect.table(relation), relation);
  }
  return found.size === 1 ? [...found.values()][0] : undefined;
}

function readSimpleView(definition: string): SimpleView | undefined {
  // UNNEST changes the rows, and the names in a subquery could mean other tables in an UPDATE than in the view.
  const used = [...tokenize(definition)].map(wordOf);
  if (used.includes('UNNEST') || used.indexOf('SELECT') !== used.lastIndexOf('SELECT')) return undefined;
  const cursor = new Cursor(definition);
  cursor.takeUntil('AS');
  if (!cursor.accept('AS', 'SELECT') || cursor.sees('DISTINCT')) return undefined;
  const items = cursor.list(() => cursor.takeUntil(',', 'FROM'));
  if (!cursor.accept('FROM')) return undefined;
  const from = cursor.takeUntil('WHERE', ...OTHER_CLAUSES);
  const table = pathOf(from);
  const where = cursor.accept('WHERE') ? cursor.textOf(cursor.takeUntil(...OTHER_CLAUSES)) : undefined;
  if (cursor.accept('ORDER', 'BY')) cursor.takeUntil(...OTHER_CLAUSES);
  if (!table || (cursor.peek() && !cursor.sees(';'))) return undefined;
  const alias = nameOf(from.at(-1) as Token);
  return {
    table,
    alias,
    where,
    items: items.map((item) => {
      const path = pathOf(item);
      // Any other qualifier could be a struct, whose field is no column.
      if (!path || path.length > 2 || (path.length === 2 && !isSame(path[0], alias))) return undefined;
      return item.at(-1)?.text === '*' ? 'all' : { name: path.at(-1) as string };
    }),
  };
}

const nameOf = ({ kind, text }: Token): string => (kind === 'quoted' ? unquote(text) : text);

/** The parts of `a.b.c [AS d]`, if the tokens are no more than that. */
function pathOf(tokens: readonly Token[]): string[] | undefined {
  const path = wordOf(tokens.at(-2)) === 'AS' ? tokens.slice(0, -2) : tokens;
  const fits = ({ kind, text }: Token, at: number): boolean =>
    at % 2 === 1 ? text === '.' : kind === 'word' || kind === 'quoted' || text === '*';
  return path.length % 2 === 1 && path.every(fits) ? path.filter((_, at) => at % 2 === 0).map(nameOf) : undefined;
}

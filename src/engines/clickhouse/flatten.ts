// Shards run only the innermost SELECT over a Distributed table, and send all that it gives to one server.
// So an aggregate over a subquery that only computes columns is merged with it, and the shards do the counting.
import {
  type Item,
  isKeyword,
  mapColumns,
  nameOf,
  type Part,
  parseSelect,
  partsOf,
  plainColumn,
  type Select,
  selectSql,
  solid,
  sqlOf,
} from './select.js';

const AGGREGATE = /^(count|sum|min|max|avg|any|arg|var|stddev|covar|corr|uniq|quantile|median|group)/i;
/** Functions whose value depends on where in a query they stand. */
const POSITIONAL = /^(rowNumber|row_number|rand|arrayJoin|running)/i;

/** A table with its filters, and how the columns of the subqueries over it are computed. */
interface Source {
  readonly from: readonly Part[];
  readonly filters: readonly string[];
  /** What stands for a column. Absent when the columns are the table's own. */
  readonly column?: (name: string) => string | undefined;
}

/** The query with its aggregate merged into the subqueries below it. Its columns may lose their names. */
export function flattened(sql: string): string {
  const select = parseSelect(partsOf(sql));
  if (!select || !(select.clauses.has('GROUP') || calls(select, AGGREGATE)) || !projectionUnder(select)) return sql;
  const definitions = new Definitions();
  const { from, filters, column = () => undefined } = sourceOf(select, definitions);
  const resolved = ({ expression }: Item): string => sqlOf(mapColumns(expression, column));
  const items = select.items.map((item) => ({
    expression: [item.alias ? definitions.nameFor(resolved(item)) : resolved(item)],
  }));
  // After the items, a bare name means the item with that alias before it means a column.
  const aliased = new Map(select.items.map(({ alias }, at) => [nameOf(alias), items[at].expression[0]]));
  const afterItems = (name: string, table?: string): string | undefined =>
    (table === undefined && aliased.get(name)) || column(name);
  const clauses = new Map<string, readonly Part[]>(
    [...select.clauses].map(([word, parts]) => [word, mapColumns(parts, afterItems)]),
  );
  clauses.set('FROM', from);
  if (filters.length > 0) clauses.set('WHERE', [filters.map((filter) => `(${filter})`).join(' AND ')]);
  return definitions.withClause() + selectSql({ head: select.head, items, clauses });
}

/** Names each distinct expression once. Old servers lose track of one that has two aliases. */
class Definitions {
  private readonly names = new Map<string, string>();

  nameFor(expression: string): string {
    const sql = expression.trim();
    if (/^_espalier_value\d+$/.test(sql)) return sql;
    if (!this.names.has(sql)) this.names.set(sql, `_espalier_value${this.names.size}`);
    return this.names.get(sql) as string;
  }

  withClause(): string {
    return this.names.size > 0 ? `WITH ${[...this.names].map(([sql, name]) => `${sql} AS ${name}`).join(', ')} ` : '';
  }
}

function sourceOf(select: Select, definitions: Definitions): Source {
  const where = select.clauses.get('WHERE');
  const inner = projectionUnder(select);
  if (!inner) return { from: select.clauses.get('FROM') ?? [], filters: where ? [sqlOf(where)] : [] };
  const below = sourceOf(inner, definitions);
  const items = new Map(inner.items.map((item) => [nameOf(item.alias ?? plainColumn(item)), item.expression]));
  const column = (name: string): string | undefined => {
    const expression = items.get(name);
    return expression && definitions.nameFor(sqlOf(below.column ? mapColumns(expression, below.column) : expression));
  };
  return {
    from: below.from,
    filters: where ? [...below.filters, sqlOf(mapColumns(where, column))] : below.filters,
    column,
  };
}

function calls({ items }: Select, functions: RegExp): boolean {
  const within = (parts: readonly Part[]): boolean =>
    parts.some(
      (part, at) => typeof part === 'object' && (functions.test(nameOf(parts[at - 1]) ?? '') || within(part.parts)),
    );
  return items.some(({ expression }) => within(expression));
}

/** The one subquery that `select` reads, if each of its rows comes from one row of its source. */
function projectionUnder({ clauses }: Select): Select | undefined {
  const [source, ...alias] = solid(clauses.get('FROM') ?? []);
  if (typeof source !== 'object' || alias.length !== (isKeyword(alias[0], 'AS') ? 2 : 0)) return undefined;
  const inner = parseSelect(source.parts);
  if (inner?.head !== 'SELECT' || !inner.clauses.has('FROM') || calls(inner, AGGREGATE) || calls(inner, POSITIONAL))
    return undefined;
  const onlyFilters = [...inner.clauses.keys()].every((word) => word === 'FROM' || word === 'WHERE');
  return onlyFilters && inner.items.every((item) => item.alias ?? plainColumn(item)) ? inner : undefined;
}

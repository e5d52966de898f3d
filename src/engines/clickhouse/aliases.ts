// In ClickHouse an alias hides a column of its name throughout its SELECT, on old servers even one written `t.name`.
// Since a user's column may have any name, `SELECT t.key AS id, t.id AS x` would silently read the wrong column.
import {
  isSubquery,
  mapColumns,
  nameOf,
  parseSelect,
  partsOf,
  plainColumn,
  type Select,
  type SqlPart,
  selectSql,
  splitAt,
  sqlOf,
} from './select.js';

/** The same query, with no alias that hides a column which its SELECT reads. */
export function withoutShadows(sql: string): string {
  return rewritten(partsOf(sql));
}

function rewritten(parts: readonly SqlPart[]): string {
  const branches = splitAt(parts, 'UNION').map((branch) => {
    const all = /^\s*ALL$/i.test(sqlOf(branch.slice(0, 2))) ? branch.splice(0, 2) : [];
    const inner = withinSubqueries(branch);
    const select = parseSelect(inner);
    return `${sqlOf(all)} ${(select && unshadowed(select)) ?? sqlOf(inner)} `;
  });
  return branches.join('UNION');
}

function withinSubqueries(parts: readonly SqlPart[]): SqlPart[] {
  return parts.map((part) => {
    if (typeof part === 'string') return part;
    // The first word stays a piece of its own, which is how a subquery is known.
    if (isSubquery(part)) return { open: '(', parts: ['SELECT', rewritten(part.parts).trim().slice('SELECT'.length)] };
    return { open: part.open, parts: withinSubqueries(part.parts) };
  });
}

/** The items are computed under neutral names, and an outer SELECT gives them their own. */
function unshadowed(select: Select): string | undefined {
  const { items, clauses } = select;
  const read = new Set<string>();
  const note = (name: string, table?: string): undefined => void (table !== undefined && read.add(name));
  for (const parts of [...items.map(({ expression }) => expression), ...clauses.values()]) mapColumns(parts, note);
  // The condition of a join names its columns without their table.
  mapColumns(clauses.get('FROM') ?? [], (name) => void read.add(name));
  const aliases = items.map(({ alias }) => nameOf(alias));
  const hides = items.some((item, at) => read.has(aliases[at] as string) && nameOf(plainColumn(item)) !== aliases[at]);
  if (!hides || items.some(({ expression }) => /^\s*(\w+\.)?\*\s*$/.test(sqlOf(expression)))) return undefined;

  const neutral = (at: number): string => `_espalier_item${at}`;
  const renamed = (name: string, table?: string): string | undefined =>
    table === undefined && aliases.includes(name) ? neutral(aliases.indexOf(name)) : undefined;
  const inner = selectSql({
    ...select,
    items: items.map(({ expression }, at) => ({ expression, alias: neutral(at) })),
    clauses: new Map(
      [...clauses].map(([word, parts]) => [
        word,
        ['FROM', 'WHERE'].includes(word) ? parts : mapColumns(parts, renamed),
      ]),
    ),
  });
  const outer = items.map((item, at) => {
    const name = item.alias ?? plainColumn(item);
    return name ? `${neutral(at)} AS ${name}` : neutral(at);
  });
  return `SELECT ${outer.join(', ')} FROM (${inner}) AS _espalier_items`;
}

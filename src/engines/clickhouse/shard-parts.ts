// Work that each shard does on its own part of a Distributed table, so that no row passes through one server.
import { sum } from '../../base/floats.js';
import type { TableColumn, TableRef, Value } from '../types.js';
import { describe } from './catalog.js';
import type { ShardCluster } from './cluster.js';
import type { HttpConnection } from './connection.js';
import { queryCatalog } from './errors.js';
import { piecesOf, wordsOf } from './lexer.js';
import { qualified, text } from './literals.js';
import type { Servers } from './scratch.js';
import { partsOf, splitAt, sqlOf } from './select.js';

/** How a Distributed table is laid out. */
interface ShardedTable {
  /** What holds the rows on each shard, as SQL. */
  readonly part: string;
  readonly shardingKey?: string;
}

/** The words of a sharding key that give the same for the same value on every server. */
const STEADY_WORD = /^(\d+|[(),%+*]|\w*Hash\w*|halfMD5|modulo|intDiv|toU?Int\d+|toString)$/;

export const shardParts = ({ connection, cluster }: Servers): ShardParts | undefined =>
  cluster && new ShardParts(connection, cluster);

class ShardParts {
  constructor(
    private readonly connection: HttpConnection,
    private readonly cluster: ShardCluster,
  ) {}

  /**
   * The query as each shard runs it on its own rows. Nothing, unless all its tables are spread over our cluster, and
   * it reads only one or the caller knows that the rows which it joins lie together.
   */
  async localised(select: string, joinsLieTogether = false): Promise<string | undefined> {
    const tables = tablesIn(select);
    if (tables.length > 1 && !joinsLieTogether) return undefined;
    const parts = new Map<string, string>();
    for (const table of new Set(tables)) {
      const sharded = await this.layoutOf(table);
      if (!sharded) return undefined;
      parts.set(table, sharded.part);
    }
    return parts.size > 0 ? mapTables(select, (table) => parts.get(table) as string) : undefined;
  }

  /**
   * The distinct values of a key, if the shards show that no two of them share one: their ranges do not meet, or the
   * sharding key follows from the column and each shard has its own remainders of it.
   */
  async countDistinct(table: string, column: TableColumn, key: string): Promise<number | undefined> {
    if (!['integer', 'text', 'uuid'].includes(column.type.kind)) return undefined;
    const sharded = await this.layoutOf(table);
    if (!sharded) return undefined;
    const ofEach = async (items: string, clauses = ''): Promise<Value[][][]> =>
      this.cluster.runFor(this.connection, `SELECT ${items} FROM ${sharded.part} AS t ${clauses}`);
    const rangesAreApart = async (): Promise<boolean> => {
      const ranges = (await ofEach(`min(${key}), max(${key}), count()`))
        .flat()
        .filter(([, , rows]) => Number(rows) > 0);
      const sorted = ranges.map((range) => range.map(Number)).sort(([a], [b]) => a - b);
      return sorted.every(([min], at) => at === 0 || sorted[at - 1][1] < min);
    };
    const slotsAreApart = async (shardingKey: string): Promise<boolean> => {
      const slot = `toUInt64(${shardingKey}) % ${this.cluster.totalWeight}`;
      const slots = (await ofEach(slot, `GROUP BY ${slot}`)).flat(2);
      return new Set(slots).size === slots.length;
    };
    const { shardingKey } = sharded;
    const areApart =
      this.cluster.size === 1 ||
      (shardingKey && followsFrom(shardingKey, column) && (await slotsAreApart(shardingKey))) ||
      (column.type.kind === 'integer' && (await rangesAreApart()));
    return areApart ? sum((await ofEach(`count(DISTINCT ${key})`)).flat(2).map(Number)) : undefined;
  }

  private async layoutOf(table: string): Promise<ShardedTable | undefined> {
    const [schema, name] = table.includes('\\') ? [] : piecesOf(table).filter(isQuoted).map(unquoted);
    if (name === undefined) return undefined;
    const where = `database = ${text(schema)} AND name = ${text(name)} AND engine = 'Distributed'`;
    const [row] = await queryCatalog(this.connection, `SELECT engine_full FROM system.tables WHERE ${where}`);
    const brackets = row && partsOf(String(row[0])).find((part) => typeof part === 'object');
    if (typeof brackets !== 'object') return undefined;
    const [cluster, database, local, shardingKey] = splitAt(brackets.parts, ',').map((parts) => sqlOf(parts).trim());
    const held: TableRef = { schema: unquoted(database), name: unquoted(local) };
    if (unquoted(cluster) !== this.cluster.name || held.schema === '') return undefined;
    // Without a shard, or the right to read it, the work goes through the Distributed table, which says what is wrong.
    const isSame = await this.holdsTheSame(table, qualified(held)).catch(() => false);
    return isSame ? { part: qualified(held), shardingKey } : undefined;
  }

  /** A Distributed table may convert its shards' types, and reads them under another account than ours. */
  private async holdsTheSame(whole: string, part: string): Promise<boolean> {
    const { connection, cluster } = this;
    const columns = await describe(connection, whole);
    for (const rows of await cluster.runFor(connection, `DESCRIBE TABLE ${part}`)) {
      const types = new Map(rows.map(([name, type]) => [name, type]));
      if (columns.some(({ name, nativeType }) => types.get(name) !== nativeType)) return false;
    }
    const [[count]] = await connection.query(`SELECT count() FROM ${whole}`);
    return Number(count) === sum((await cluster.runFor(connection, `SELECT count() FROM ${part}`)).flat(2).map(Number));
  }
}

function followsFrom(shardingKey: string, { name }: TableColumn): boolean {
  const words = wordsOf(shardingKey);
  const isColumn = (word: string): boolean => word !== text(name) && unquoted(word) === name;
  // Any other column that is called like a function is not followed by a bracket.
  const isSteady = (word: string, at: number): boolean =>
    STEADY_WORD.test(word) && (!/^[a-z_]/i.test(word) || words[at + 1] === '(');
  return words.every((word, at) => isColumn(word) || isSteady(word, at));
}

const isQuoted = (piece = ''): boolean => piece.startsWith('"');

function unquoted(word: string): string {
  const [quote] = word;
  return /['"`]/.test(quote) ? word.slice(1, -1).replaceAll(quote + quote, quote) : word;
}

/** Our SQL writes a table, and nothing else, as two quoted names with a dot between them. */
function mapTables(sql: string, replace: (table: string) => string): string {
  const pieces = piecesOf(sql);
  for (let at = 2; at < pieces.length; at++) {
    if (pieces[at - 1] !== '.' || !isQuoted(pieces[at - 2]) || !isQuoted(pieces[at])) continue;
    pieces.splice(at - 2, 3, replace(pieces.slice(at - 2, at + 1).join('')), '', '');
  }
  return pieces.join('');
}

/** Each mention of a table in a query of ours. */
export function tablesIn(sql: string): string[] {
  const tables: string[] = [];
  mapTables(sql, (table) => tables[tables.push(table) - 1]);
  return tables;
}

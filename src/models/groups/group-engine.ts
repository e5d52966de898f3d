// An ordinary training call runs for one group when its tables show only that group's rows.
import { heldRows, holdingRows } from '../../columns/held-rows.js';
import { columnSql, fromTable, sameTable, type Table } from '../../columns/tables.js';
import type { Dialect } from '../../engines/dialect.js';
import type { Catalog, Engine } from '../../engines/engine.js';
import { isKeySql, keyFields } from './key-sql.js';
import type { GroupKey, KeyColumn } from './model.js';

/** Runs `work` as a call of its own, with an engine on which some tables have only the rows with the key. */
export type InGroup = (key: GroupKey, work: (engine: Engine) => Promise<void>) => Promise<void>;

export function dividedEngine(engine: Engine, tables: readonly Table[], by: readonly KeyColumn[]): InGroup {
  const { dialect } = engine;
  const catalog = remembering(engine.catalog);
  const fields = tables.map((table) => keyFields(table, by));
  const { queries } = heldRows(engine);
  return (key, work) => {
    const table: Dialect['table'] = (wanted) => {
      const at = tables.findIndex((divided) => sameTable(divided.heldIn ?? divided, wanted));
      if (at < 0) return dialect.table(wanted);
      const columns = tables[at].columns.map((column) => columnSql(dialect, column, ''));
      return `(SELECT ${columns.join(', ')} FROM ${fromTable(dialect, tables[at])} WHERE ${isKeySql(dialect, fields[at], key)})`;
    };
    const alone = overridden(engine, { catalog, dialect: { ...dialect, table } });
    return holdingRows(alone, async () => {
      // The rows of queries are lent, so that they are neither read again nor dropped.
      const lent = heldRows(alone).queries;
      for (const [text, rows] of queries) lent.set(text, rows);
      await work(alone);
      for (const text of queries.keys()) lent.delete(text);
    });
  };
}

/** Every group resolves the same names. */
function remembering(catalog: Catalog): Catalog {
  const remembered = <Arguments extends unknown[], Result>(ask: (...of: Arguments) => Result) => {
    const answers = new Map<string, Result>();
    return (...of: Arguments): Result => {
      const question = JSON.stringify(of);
      if (!answers.has(question)) answers.set(question, ask.apply(catalog, of));
      return answers.get(question) as Result;
    };
  };
  return overridden(catalog, {
    schemas: remembered(catalog.schemas),
    searchPath: remembered(catalog.searchPath),
    relations: remembered(catalog.relations),
    columns: remembered(catalog.columns),
  });
}

/** The other methods still run on the original, which keeps the connection's state. */
function overridden<Original extends object>(original: Original, members: Partial<Original>): Original {
  return new Proxy(original, {
    get(_, name) {
      if (name in members) return Reflect.get(members, name);
      const member: unknown = Reflect.get(original, name);
      return typeof member === 'function' ? member.bind(original) : member;
    },
  });
}

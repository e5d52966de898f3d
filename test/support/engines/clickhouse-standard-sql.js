import { DuckDBInstance } from '@duckdb/node-api';
import { openEngine } from '../../../dist/src/engines/registry.js';
import { connect } from '../../../dist/src/index.js';

const NAME = '("(?:[^"]|"")*"|\\w+)';
const SCHEMA_DDL = new RegExp(`^\\s*(CREATE|DROP) SCHEMA (?:IF (?:NOT )?EXISTS )?${NAME}`, 'i');
const WRITE = /^\s*(CREATE|DROP|ALTER|INSERT|UPDATE|DELETE|TRUNCATE)\b/i;
const TARGET = new RegExp(
  `(?:TABLE|VIEW|INTO|UPDATE|FROM|TRUNCATE(?! TABLE))\\s+(?:IF (?:NOT )?EXISTS )?(?:${NAME}\\.)?${NAME}`,
  'i',
);

const unquoted = (name) => name.replace(/^"|"$/g, '').replaceAll('""', '"');
const keyOf = ({ schema, name }) => JSON.stringify([schema, name]).toLowerCase();

/**
 * Tests set their tables up and inspect results in standard SQL, much of which ClickHouse lacks. Those statements run
 * on copies in DuckDB: the tables that one names are fetched first, and the table that it changes is written back,
 * spread over the shards. A view is written back with the rows that it has then. Calls never come here.
 */
export class StandardSql {
  /** The tables that have a current copy, as `Tables.list` gave them. */
  #copied = new Map();
  /** Copies that are newer than ClickHouse's tables. */
  #changed = new Map();
  #duckDb;

  constructor({ name, tables }) {
    this.home = name;
    this.tables = tables;
  }

  async query(sql, options) {
    this.#duckDb ??= this.#open();
    const { db } = await this.#duckDb;
    const [, verb, schema] = SCHEMA_DDL.exec(sql) ?? [];
    if (!verb) await this.#fetch(sql);
    const result = await db.query(sql, options);
    if (verb) await this.tables[/create/i.test(verb) ? 'createSchema' : 'dropSchema'](unquoted(schema));
    else if (WRITE.test(sql) && !/^\s*\w+ (UNIQUE )?INDEX/i.test(sql)) {
      const [, home = this.home, name] = TARGET.exec(sql);
      for (const written of [name, /RENAME TO (.*)/i.exec(sql)?.[1]].filter(Boolean)) {
        const table = { schema: unquoted(home), name: unquoted(written) };
        this.#changed.set(keyOf(table), table);
      }
    }
    return result;
  }

  /** Writes the changed tables back. */
  async flush() {
    if (this.#changed.size === 0) return;
    const { engine } = await this.#duckDb;
    const [{ catalog }] = await engine.catalog.schemas();
    for (const [key, table] of this.#changed) {
      const before = this.#copied.get(key);
      const copy = (await engine.catalog.relations({ ...table, catalog })).find((other) => keyOf(other) === key);
      if (copy) {
        const columns = await engine.catalog.columns(copy);
        const rows = await engine.query(`SELECT * FROM ${engine.dialect.table(copy)}`);
        const storage = copy.isView ? 'View' : before?.engine === 'MergeTree' ? 'MergeTree' : 'Distributed';
        await this.tables.write(copy, { columns, rows }, storage);
      } else await this.tables.drop(before ?? table);
      this.#copied.delete(key);
    }
    for (const table of await this.tables.list())
      if (this.#changed.has(keyOf(table))) this.#copied.set(keyOf(table), table);
    this.#changed.clear();
  }

  async close() {
    (await this.#duckDb)?.release();
  }

  async #open() {
    const instance = await DuckDBInstance.create(':memory:', { threads: '1' });
    const connection = await instance.connect();
    await connection.run(`CREATE SCHEMA ${this.home}; USE ${this.home}`);
    const release = () => {
      connection.closeSync();
      instance.closeSync();
    };
    return { db: await connect(connection), engine: await openEngine(connection, {}), release };
  }

  async #fetch(sql) {
    const { engine } = await this.#duckDb;
    const present = new Map((await this.tables.list()).map((table) => [keyOf(table), table]));
    for (const [key, table] of this.#copied) {
      if (this.#changed.has(key) || present.get(key)?.version === table.version) continue;
      await engine.drop({ ...table, isView: false }).catch(() => engine.drop({ ...table, isView: true }));
      this.#copied.delete(key);
    }
    const words = ` ${sql.toLowerCase().replace(/\W+/g, ' ')} `;
    const isNamed = ({ name }) =>
      words.includes(' information_schema ') || words.includes(` ${name.toLowerCase().replace(/\W+/g, ' ').trim()} `);
    for (const [key, table] of present) {
      if (this.#copied.has(key) || this.#changed.has(key) || !isNamed(table)) continue;
      const { columns, rows } = await this.tables.read(table);
      await engine.createTable(table, columns);
      await engine.insert(
        table,
        columns,
        rows.map((row) => row.map((cell) => (Array.isArray(cell) ? JSON.stringify(cell) : cell))),
      );
      this.#copied.set(key, table);
    }
  }
}

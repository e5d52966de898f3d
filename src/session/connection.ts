import { findSchema, findTable } from '../columns/tables.js';
import type { Context, Engine } from '../engines/engine.js';
import type { Outcome, Relation, RowsListener, TableColumn, Value } from '../engines/types.js';
import { type LoadedModel, type LoadModelOptions, loadModel } from '../kinds/index.js';
import type { LoadOptions, LoadResult, ObjectLoadOptions } from '../load/options.js';
import { listModels } from '../models/registry.js';
import type { CallOptions } from '../routine/context.js';
import { parseName, parseQualifiedName } from '../sql/names.js';
import { type Script, splitStatements, statementsOf } from '../sql/statements.js';
import { collect, type QueryResult } from './query-result.js';
import type { Session } from './session.js';

export interface ExecuteOptions extends CallOptions {
  /** Gets the rows of a query in batches as they arrive, in place of the outcome. Calls and blocks are not affected. */
  readonly onRows?: RowsListener;
}

type LoadingOptions = Omit<CallOptions, 'parameters' | 'onOutput'>;

/** The part of the API that does not derive from routine declarations. */
export class Connection {
  readonly #session: Session;

  constructor(session: Session) {
    this.#session = session;
  }

  /** Runs one or more statements, and stops at the first that fails. `Row` is taken on trust. */
  query<Row = Record<string, Value>>(sql: string, options: CallOptions = {}): Promise<QueryResult<NoInfer<Row>>> {
    return collect(options, (collecting) =>
      this.#session.inTurn(collecting, async () => {
        let outcome: Outcome | undefined;
        for (const text of statementsOf(sql)) outcome = await this.#session.execute(text, collecting);
        return outcome;
      }),
    ) as Promise<QueryResult<Row>>;
  }

  /** Runs one statement of `split`, and gives typed columns and rows as arrays. */
  execute(statement: string, { onRows, ...options }: ExecuteOptions = {}): Promise<Outcome> {
    return this.#session.inTurn(options, () => this.#session.execute(statement, options, onRows));
  }

  split(script: string): Script {
    return splitStatements(script);
  }

  /** Creates a table from a CSV, TSV, Excel, Parquet or JSON file: all of it or nothing. */
  load(file: string, options?: LoadOptions & LoadingOptions): Promise<LoadResult>;
  /** The same from objects, with a row for each and a column for each key. */
  load(objects: readonly object[], options: ObjectLoadOptions & LoadingOptions): Promise<LoadResult>;
  load(source: string | readonly object[], options: LoadOptions & LoadingOptions = {}): Promise<LoadResult> {
    const { engine, resources } = this.#session;
    const { signal, onProgress, onNotice, ...loadOptions } = options;
    return this.#session.inTurn(options, async () => {
      const { loadFile, loadObjects } = await import('../load/load-file.js');
      const context: Context = {
        engine,
        ...resources,
        signal,
        notice: (text) => onNotice?.(text),
        progress: (phase, fraction) => onProgress?.({ routine: 'LOAD', phase, fraction }),
      };
      return Array.isArray(source)
        ? loadObjects(source, loadOptions, context)
        : loadFile(source as string, loadOptions, context);
    });
  }

  /** Runs Db2's `IMPORT FROM file OF DEL ...` or its LOAD. `query` does not, so that SQL from others cannot read files. */
  importFile(command: string, options: LoadingOptions = {}): Promise<Outcome> {
    const { engine, resources } = this.#session;
    const { signal, onProgress, onNotice } = options;
    return this.#session.inTurn(options, async () => {
      const { importFile } = await import('../load/del/import-file.js');
      return importFile(command, {
        engine,
        ...resources,
        signal,
        notice: (text) => onNotice?.(text),
        progress: (phase, fraction) => onProgress?.({ routine: 'IMPORT', phase, fraction }),
      });
    });
  }

  /** Whether a transaction is open. */
  inTransaction(): Promise<boolean> {
    return this.#session.inTurn({}, () => this.#session.engine.inTransaction());
  }

  /** Reads a model into memory, to score single rows without the database. */
  loadModel(name: string, options: LoadModelOptions = {}): Promise<LoadedModel> {
    return this.#read((engine) => loadModel(engine, this.#session.state.kinds, parseQualifiedName(name), options));
  }

  /** The tables and views of a schema, or else those that can be named without one. */
  tables(schema?: string): Promise<Relation[]> {
    return this.#read(async (engine) => {
      const schemas = schema ? [await findSchema(engine, parseName(schema))] : await engine.catalog.searchPath();
      const relations: Relation[] = [];
      for (const each of schemas) relations.push(...(await engine.catalog.relations(each)));
      return relations;
    });
  }

  columns(table: string): Promise<readonly TableColumn[]> {
    return this.#read(async (engine) => (await findTable(engine, parseQualifiedName(table))).columns);
  }

  /** A table's name as the engine's SQL must spell it. */
  quoteTable(table: string): Promise<string> {
    return this.#read(async (engine) => engine.dialect.table(await findTable(engine, parseQualifiedName(table))));
  }

  /** A column's or other exact name, quoted for the engine's SQL. */
  quoteName(name: string): string {
    return this.#session.engine.dialect.identifier(name);
  }

  /** A string literal in the engine's SQL. */
  quoteText(text: string): string {
    return this.#session.engine.dialect.text(text);
  }

  /** The models of the current schema. */
  modelNames(): Promise<string[]> {
    return this.#read(async (engine) => {
      const models = await listModels(engine, await engine.catalog.currentSchema(), this.#session.state.kinds);
      return models.map(({ MODELNAME }) => String(MODELNAME));
    });
  }

  /** Waits for running statements. A connection that was passed to `connect` stays open. */
  close(): Promise<void> {
    return this.#session.close();
  }

  #read<Result>(work: (engine: Engine) => Promise<Result>): Promise<Result> {
    const { engine } = this.#session;
    return this.#session.inTurn({}, () => engine.atomically(() => work(engine)));
  }
}

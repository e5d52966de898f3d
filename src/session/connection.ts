import type { Outcome } from '../engines/types.js';
import type { LoadOptions, LoadResult } from '../load/options.js';
import { type LoadedModel, loadModel } from '../models/loaded-model.js';
import { parseQualifiedName } from '../sql/names.js';
import { type Script, splitStatements } from '../sql/statements.js';
import type { CallOptions } from './options.js';
import { collect, type QueryResult } from './query-result.js';
import type { Session } from './session.js';

/** The part of the API that does not derive from routine declarations. */
export class Connection {
  readonly #session: Session;

  constructor(session: Session) {
    this.#session = session;
  }

  /** Runs one or more statements, and stops at the first that fails. */
  query(sql: string, options: CallOptions = {}): Promise<QueryResult> {
    return collect(options, (collecting) =>
      this.#session.inTurn(options, async () => {
        const { statements, rest } = this.split(sql);
        let outcome: Outcome | undefined;
        for (const { text } of rest ? [...statements, rest] : statements)
          outcome = await this.#session.execute(text, collecting);
        return outcome;
      }),
    );
  }

  /** Runs one statement of `split`, and gives typed columns and rows as arrays. */
  execute(statement: string, options: CallOptions = {}): Promise<Outcome> {
    return this.#session.inTurn(options, () => this.#session.execute(statement, options));
  }

  split(script: string): Script {
    return splitStatements(script);
  }

  /** Creates a table from a CSV, TSV, Parquet or JSON file: all of it or nothing. */
  load(file: string, options: LoadOptions & Omit<CallOptions, 'parameters' | 'onOutput'> = {}): Promise<LoadResult> {
    const { engine, resources } = this.#session;
    const { signal, onProgress, onNotice, ...loadOptions } = options;
    return this.#session.inTurn(options, async () => {
      const { loadFile } = await import('../load/load-file.js');
      return loadFile(file, loadOptions, {
        engine,
        ...resources,
        signal,
        notice: (text) => onNotice?.(text),
        progress: (phase, fraction) => onProgress?.({ routine: 'LOAD', phase, fraction }),
      });
    });
  }

  /** Reads a model into memory, to score single rows without the database. */
  loadModel(name: string): Promise<LoadedModel> {
    const { engine } = this.#session;
    return this.#session.inTurn({}, () => engine.atomically(() => loadModel(engine, parseQualifiedName(name))));
  }

  /** Waits for running statements. A connection that was passed to `connect` stays open. */
  close(): Promise<void> {
    return this.#session.close();
  }
}

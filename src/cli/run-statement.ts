import { columnsOf, VARCHAR } from '../engines/types.js';
import type { Database, ExecuteOptions, Outcome } from '../index.js';
import { isQuery } from '../sql/queries.js';
import { isWord, tokenize } from '../sql/tokens.js';
import { runDb2Command } from './db2-commands.js';
import { type FormatName, formats } from './formats/index.js';
import { Messages } from './messages.js';
import type { CommonOptions } from './options.js';
import { Report } from './report/report.js';
import { ResultOutput } from './result-output.js';

export interface ScriptOptions extends CommonOptions {
  readonly format: FormatName;
  readonly continue?: boolean;
}

export interface Display {
  results: ResultOutput;
  messages: Messages;
  report: Report;
}

export function displayFor({ format, quiet = false }: ScriptOptions): Display {
  return {
    results: new ResultOutput(process.stdout, formats[format]),
    messages: new Messages(process.stderr, quiet),
    report: new Report(format === 'table'),
  };
}

/** For output that Ctrl-C does not stop. A second one still ends the process. */
const UNSTOPPABLE = new AbortController().signal;

/** Runs one statement and shows its progress, notices, results and output. A failure is the caller's to report. */
export async function runStatement(
  db: Database,
  written: string,
  display: Display,
  signal: AbortSignal,
): Promise<void> {
  const { results, messages, report } = display;
  const text = report.variables.substitute(written, db);
  const watch = report.watcher();
  const output: string[] = [];
  const batches = results.printerOfBatches(signal);
  let outputFailure: unknown;
  const options: ExecuteOptions = {
    signal,
    onNotice: (notice) => messages.notice(notice),
    onOutput: (line) => output.push(line),
    onRows:
      batches &&
      ((batch) => {
        watch(batch);
        return batches.print(batch).catch((error: unknown) => {
          outputFailure = error;
          throw error;
        });
      }),
  };
  let printing = signal;
  let committed = false;
  try {
    const outcome = await messages.withProgress(
      async (onProgress) =>
        report.run(text, options) ??
        (await askCatalog(db, text)) ??
        (await runDb2Command(db, text, { ...options, onProgress })) ??
        db.execute(text, { ...options, onProgress }),
    );
    // What has been committed cannot be undone any more, so it is a success, and a program gets all of its result.
    committed = !isQuery(text);
    if (committed && !process.stdout.isTTY) printing = UNSTOPPABLE;
    for (const resultSet of outcome.resultSets) {
      report.watcher()(resultSet);
      const lines = outcome.command === 'EXPLAIN' ? undefined : await report.layOut(resultSet);
      await results.print(resultSet, outcome.command, printing, lines);
    }
    if (!(await batches?.end()) && outcome.resultSets.length === 0) messages.completed(outcome);
  } catch (error) {
    if (!(committed && error === signal.reason)) throw outputFailure ?? error;
  } finally {
    // What a block wrote before it failed is often the best clue to why.
    if (output.length > 0 && !printing.aborted) await results.printLines(output, printing);
  }
}

/** One letter for each token: `n` for a name, and a dot for a dot. */
const QUALIFIED_NAME = /^n(\.n)?$/;

/** Answers SHOW TABLES and DESCRIBE t alike on every engine. Their longer forms are left to the engine. */
export async function askCatalog(db: Database, statement: string): Promise<Outcome | undefined> {
  const [verb] = tokenize(statement);
  const describes = isWord(verb, 'DESCRIBE') || isWord(verb, 'DESC');
  if (!describes && !isWord(verb, 'SHOW')) return undefined;
  const [, ...rest] = tokenize(statement);
  if (describes) {
    const name = isWord(rest[0], 'TABLE') ? rest.slice(1) : rest;
    const shape = name.map(({ kind, text }) => (kind === 'word' || kind === 'quoted' ? 'n' : text)).join('');
    if (!QUALIFIED_NAME.test(shape)) return undefined;
    const columns = await db.columns(name.map(({ text }) => text).join(''));
    const rows = columns.map(({ name, nativeType }) => [name, nativeType]);
    return { command: 'DESCRIBE', resultSets: [{ columns: columnsOf({ name: VARCHAR, type: VARCHAR }), rows }] };
  }
  const namesSchema = rest.length === 3 && isWord(rest[1], 'FROM');
  if (!isWord(rest[0], 'TABLES') || (rest.length > 1 && !namesSchema)) return undefined;
  const tables = await db.tables(rest.at(2)?.text);
  const rows = tables.map(({ name, isView }) => [name, isView ? 'view' : 'table']);
  return { command: 'SHOW', resultSets: [{ columns: columnsOf({ name: VARCHAR, kind: VARCHAR }), rows }] };
}

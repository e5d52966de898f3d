import { cancelled } from '../../base/errors.js';
import type { Database, Statement } from '../../index.js';
import { tokenize } from '../../sql/tokens.js';
import { ExitStatus } from '../process.js';
import { OutputClosedError } from '../result-output.js';
import { type Display, displayFor, runStatement, type ScriptOptions } from '../run-statement.js';
import { withDatabase } from '../with-database.js';
import { complete } from './completion.js';
import { ShellHistory } from './history.js';
import { ENDED, INTERRUPTED, LineEditor, type ShellInput } from './line-editor.js';

const PROMPT = 'espalier> ';
const CONTINUATION = '     ...> ';
const QUIT = /^(quit|exit|terminate|[\\.]q(uit)?|\.exit)\s*;?$/i;
const HELP = /^(help|\\\?|\.help|\?)\s*;?$/i;
const HELP_LINES = [
  'End a statement with a semicolon. It may span lines, and a BEGIN block runs at its END.',
  '  CALL IDAX.HELP();           list the routines',
  "  CALL IDAX.HELP('DECTREE');  describe one",
  '  SHOW TABLES;                list the tables and views',
  '  DESCRIBE t;                 list the columns of t',
  '  COLUMN c FORMAT A20         lay out a column; COLUMN alone lists the settings',
  '  Tab                         complete a routine, key, value, table or column',
  '  Up, Down                    recall statements that start with what is typed',
  '  Ctrl-C                      cancel the statement',
  '  quit, Ctrl-D                leave',
];

/** Runs statements as they are typed, until the user leaves. Returns the exit status. */
export function runShell(options: ScriptOptions): Promise<number> {
  const display = displayFor(options);
  return withDatabase(options, display.messages, async (db) => {
    const storage =
      options.db === undefined ? ' Tables are kept in memory only; start with --db FILE to save them.' : '';
    display.messages.inform(`Type help for help.${storage}`);
    await new Shell(db, display).run();
    return ExitStatus.success;
  });
}

class Shell {
  readonly #db: Database;
  readonly #display: Display;
  readonly #history: ShellHistory;
  readonly #editor: LineEditor;
  /** The start of a statement that has no terminator yet, with its last line break. */
  #unfinished = '';
  #running: AbortController | undefined;
  readonly #cancel = (): void => this.#running?.abort();

  constructor(db: Database, display: Display) {
    this.#db = db;
    this.#display = display;
    this.#history = new ShellHistory((text) => display.messages.notice(text));
    this.#editor = new LineEditor(this.#history, (line) => complete(db, this.#lastStatement(line)), this.#cancel);
  }

  async run(): Promise<void> {
    process.on('SIGINT', this.#cancel);
    try {
      while (await this.#take(await this.#editor.read(this.#unfinished ? CONTINUATION : PROMPT)));
    } catch (error) {
      if (!(error instanceof OutputClosedError)) throw error;
    } finally {
      process.off('SIGINT', this.#cancel);
      this.#editor.close();
    }
  }

  /** Gives whether to go on. */
  async #take(input: ShellInput): Promise<boolean> {
    const { messages } = this.#display;
    if (input === ENDED) {
      if (this.#unfinished) messages.notice('The unfinished statement was not run.');
      return false;
    }
    if (input === INTERRUPTED) {
      this.#history.add(this.#unfinished);
      this.#unfinished = '';
    } else if (!this.#unfinished && QUIT.test(input.trim())) {
      return false;
    } else if (!this.#unfinished && HELP.test(input.trim())) {
      process.stderr.write(`${HELP_LINES.join('\n')}\n`);
    } else {
      if (QUIT.test(input.trim())) messages.notice('A statement is unfinished. Ctrl-C drops it, and Ctrl-D leaves.');
      await this.#addLine(input);
    }
    return true;
  }

  async #addLine(line: string): Promise<void> {
    const text = `${this.#unfinished}${line}\n`;
    const { statements, rest } = this.#db.split(text);
    // The rest is cut from the text, since it comes without the comments and blanks that follow it.
    const restStart = rest ? startOf(rest, text) : text.length;
    this.#unfinished = text.slice(restStart);
    if (statements.length === 0) return;
    this.#history.add(text.slice(0, restStart));
    this.#running = new AbortController();
    const { signal } = this.#running;
    const { messages, results } = this.#display;
    results.startAfresh();
    try {
      for (const statement of statements) {
        const started = performance.now();
        await runStatement(this.#db, statement.text, this.#display, signal);
        messages.inform(`Time: ${duration(performance.now() - started)}`);
      }
    } catch (error) {
      if (error instanceof OutputClosedError) throw error;
      messages.error(error === signal.reason ? cancelled() : error);
      if (signal.aborted) this.#unfinished = '';
    }
  }

  /** The statement that the cursor is in, up to the cursor. */
  #lastStatement(line: string): string {
    const text = this.#unfinished + line;
    const { rest } = this.#db.split(text);
    return rest ? text.slice(startOf(rest, text)) : '';
  }
}

/** Where a statement that lacks its terminator starts. Only blanks and comments can follow it. */
function startOf(rest: Statement, text: string): number {
  const end = [...tokenize(text)].at(-1)?.end;
  return text.lastIndexOf(rest.text, (end ?? text.length) - rest.text.length);
}

function duration(milliseconds: number): string {
  return milliseconds < 999.5 ? `${Math.round(milliseconds)} ms` : `${(milliseconds / 1000).toFixed(2)} s`;
}

import { readFileSync } from 'node:fs';
import { Command, InvalidArgumentError, Option } from 'commander';
import { printableLines } from './printable.js';
import type { RunOptions } from './run-scripts.js';
import { readScripts, type Script, type ScriptSource, UnreadableScriptError } from './scripts.js';

/** The command line's grammar. Actions import their work on demand, so help and usage errors never load an engine. */
export function createProgram(): Command {
  // -c and -f share one list because they run in the order given.
  const sources: ScriptSource[] = [];
  return new Command('espalier')
    .description('Runs SQL and analytics routines on a database. Without -c or -f, reads standard input.')
    .option('--db <target>', 'a DuckDB file or :memory: (default: $ESPALIER_DB, else :memory:)', parseTarget)
    .option('-c, --command <sql>', 'run these statements; may be repeated', (sql) => sources.push({ sql }))
    .option('-f, --file <file>', 'run this script; may be repeated', (file) => sources.push({ file }))
    .addOption(new Option('--format <format>', 'how results print').choices(['table', 'csv', 'json']).default('table'))
    .option('--quiet', 'print only results and errors')
    .option('--threads <n>', 'use at most this many threads', parseThreads)
    .version(packageVersion(), '--version', 'print the version')
    .helpOption('-h, --help', 'print this help')
    .addHelpText('after', '\nTo list the routines:\n  espalier -c "CALL IDAX.HELP()"')
    .showHelpAfterError('Run espalier --help for the options.')
    .configureOutput({ outputError: (text, write) => write(printableLines(text).join('\n')) })
    .exitOverride()
    .action((options: RunOptions, command: Command) => run(sources, options, command));
}

async function run(sources: ScriptSource[], options: RunOptions, command: Command): Promise<void> {
  let scripts: Script[];
  try {
    scripts = await readScripts(sources);
  } catch (error) {
    if (error instanceof UnreadableScriptError) command.error(`error: ${error.message}`);
    throw error;
  }
  const { runScripts } = await import('./run-scripts.js');
  process.exitCode = await runScripts(scripts, {
    ...options,
    db: options.db ?? (process.env.ESPALIER_DB || undefined),
  });
}

function parseTarget(text: string): string {
  // Usually an unset shell variable. Falling back to memory would throw the work away.
  if (text === '') throw new InvalidArgumentError('Give a file name, or :memory:.');
  return text;
}

function parseThreads(text: string): number {
  if (!/^[1-9]\d{0,3}$/.test(text)) throw new InvalidArgumentError('Give a whole number from 1 to 9999.');
  return Number(text);
}

function packageVersion(): string {
  const manifest: { version: string } = JSON.parse(
    readFileSync(new URL('../../../package.json', import.meta.url), 'utf8'),
  );
  return manifest.version;
}

import { readFileSync } from 'node:fs';
import { Command, Option } from 'commander';
import { SQL_DIALECTS } from '../engines/engine.js';
import { addJobsCommand } from './commands/job-runner.js';
import { addLoadCommand } from './commands/load.js';
import { addModelFileCommands } from './commands/model-files.js';
import { addProceduresCommands } from './commands/procedures.js';
import { addServeCommand } from './commands/serve.js';
import { addStatsCommands } from './commands/stats.js';
import { addUnloadCommand } from './commands/unload.js';
import { addAllowanceOptions, addCommonOptions, optionsOf } from './options.js';
import { printableLines } from './printable.js';
import type { ScriptOptions } from './run-statement.js';
import { readScripts, type ScriptSource, type ScriptText, UnreadableScriptError } from './scripts.js';

/** The command line's grammar. Actions import their work on demand, so help and usage errors never load an engine. */
export function createProgram(): Command {
  // -c and -f share one list because they run in the order given.
  const sources: ScriptSource[] = [];
  const program = addAllowanceOptions(addCommonOptions(new Command('espalier')))
    .description(
      'Runs SQL and analytics routines on a database. Without -c or -f, opens a shell or reads standard input.',
    )
    .option('-c, --command <sql>', 'run these statements; may be repeated', (sql) => sources.push({ sql }))
    .option('-f, --file <file>', 'run this script; may be repeated', (file) => sources.push({ file }))
    .option('--continue', 'go on after a statement fails, and exit with 1 at the end')
    .addOption(
      new Option('--format <format>', 'how results print').choices(['table', 'csv', 'excel', 'json']).default('table'),
    )
    .addOption(
      new Option('--dialect <dialect>', 'whose meaning holds where Db2 and the engine differ').choices(SQL_DIALECTS),
    )
    .hook('preSubcommand', (command, subcommand) => {
      if (command.opts().dialect)
        command.error(`error: --dialect is for scripts and the shell, not for ${subcommand.name()}`);
    })
    .version(packageVersion(), '--version', 'print the version')
    .helpOption('-h, --help', 'print this help')
    .addHelpText('after', '\nTo list the routines:\n  espalier -c "CALL IDAX.HELP()"')
    .showHelpAfterError('Run espalier --help for the options.')
    .configureOutput({ outputError: (text, write) => write(printableLines(text).join('\n')) })
    .exitOverride()
    .enablePositionalOptions()
    .action((_, command: Command) => run(sources, optionsOf<ScriptOptions>(command), command));
  for (const add of [
    addLoadCommand,
    addUnloadCommand,
    addServeCommand,
    addProceduresCommands,
    addJobsCommand,
    addModelFileCommands,
    addStatsCommands,
  ])
    add(program);
  return program;
}

async function run(sources: ScriptSource[], options: ScriptOptions, command: Command): Promise<void> {
  if (sources.length === 0 && process.stdin.isTTY) {
    const { runShell } = await import('./shell/shell.js');
    process.exitCode = await runShell(options);
    return;
  }
  let scripts: ScriptText[];
  try {
    scripts = await readScripts(sources);
  } catch (error) {
    if (error instanceof UnreadableScriptError) command.error(`error: ${error.message}`);
    throw error;
  }
  const { runScripts } = await import('./run-scripts.js');
  process.exitCode = await runScripts(scripts, options);
}

function packageVersion(): string {
  const manifest: { version: string } = JSON.parse(
    readFileSync(new URL('../../../package.json', import.meta.url), 'utf8'),
  );
  return manifest.version;
}

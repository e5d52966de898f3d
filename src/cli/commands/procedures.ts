import type { Command } from 'commander';
import { counted, listOf } from '../../base/wording.js';
import type { AllowanceOptions } from '../../routine/allowances.js';
import { addAllowanceOptions, addCommonOptions, type CommonOptions, optionsOf, wholeNumber } from '../options.js';
import { printable } from '../printable.js';
import { ExitStatus, interruptSignal, STOP_SIGNALS } from '../process.js';

const DEFAULT_CONCURRENCY = 4;

type ProceduresAction<Own> = (url: string, options: Own & CommonOptions, say: (text: string) => void) => Promise<void>;

export function addProceduresCommands(program: Command): void {
  addCommonOptions(program.command('install'))
    .description('create the routines as stored procedures in a PostgreSQL database')
    .option('--worker-role <role>', 'the role that the worker logs in as (default: as before, or else your own)')
    .action(onPostgres(install));
  addCommonOptions(program.command('uninstall'))
    .description('drop the stored procedures, and leave models alone')
    .action(onPostgres(uninstall));
  addAllowanceOptions(addCommonOptions(program.command('worker')))
    .description('do the work of the stored procedures and run due jobs, until stopped')
    .option('--concurrency <n>', 'run at most this many calls at once', wholeNumber(1, 99), DEFAULT_CONCURRENCY)
    .action(onPostgres(work));
}

const install: ProceduresAction<{ workerRole?: string }> = async (url, options, say) => {
  const installation = await import('../../server/procedures/installation.js');
  const { procedures, schemas, workerRole } = await installation.install(url, options.workerRole);
  say(`Installed ${counted(procedures, 'procedure')} in ${listOf(schemas)}.`);
  say(`They answer while espalier worker is running as role ${workerRole}.`);
};

const uninstall: ProceduresAction<object> = async (url, _options, say) => {
  const installation = await import('../../server/procedures/installation.js');
  const { procedures, keptSchemas } = await installation.uninstall(url);
  say(`Dropped ${counted(procedures, 'procedure')}. Models and other tables are as they were.`);
  for (const schema of keptSchemas) say(`Schema ${schema} stays, since it holds other objects.`);
};

const work: ProceduresAction<{ concurrency: number } & AllowanceOptions> = async (url, options, say) => {
  const { concurrency, threads, memory, allowFiles, smtp } = options;
  const [{ runWorker }, { table }] = await Promise.all([
    import('../../server/worker/worker.js'),
    import('../formats/table.js'),
  ]);
  const { default: widthOf } = await import('string-width');
  await runWorker(
    {
      url,
      concurrency,
      resources: { threads, memory, allowFiles, smtp },
      showRows: (resultSet) => [...table.render(resultSet, { command: 'CALL', show: printable, widthOf })].join(''),
      log: (text) => say(`${new Date().toISOString()} ${text}`),
    },
    interruptSignal(STOP_SIGNALS),
  );
};

function onPostgres<Own>(action: ProceduresAction<Own>): (own: unknown, command: Command) => Promise<void> {
  return async (_, command) => {
    const options = optionsOf<Own>(command);
    const { db = '', quiet = false } = options;
    if (!/^postgres(ql)?:\/\//i.test(db)) {
      command.error(`error: ${command.name()} needs --db postgres://... For a DuckDB file, use espalier serve.`);
    }
    const { Messages } = await import('../messages.js');
    const messages = new Messages(process.stderr, quiet);
    try {
      await action(db, options, (text) => quiet || process.stderr.write(`${printable(text)}\n`));
    } catch (error) {
      messages.error(error);
      process.exitCode = ExitStatus.failure;
    }
  };
}

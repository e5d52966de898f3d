import { type Command, Option } from 'commander';
import { EspalierError } from '../../base/errors.js';
import { addCommonOptions, optionsOf } from '../options.js';
import { LOAD_DESTINATIONS, planUnload, UNLOAD_FORMATS, type UnloadFlags, type UnloadPlan } from '../unload/plan.js';

export function addUnloadCommand(program: Command): void {
  addCommonOptions(program.command('unload'))
    .description('write a table or the rows of a query to a CSV, JSON, XML or Parquet file')
    .argument('<source>', 'a table, a view or a query')
    .requiredOption('--out <file>', 'the file to write')
    .addOption(new Option('--as <format>', "what to write (default: by the file's ending)").choices(UNLOAD_FORMATS))
    .option('--loadfile <file>', 'also write a script that loads the file')
    .option('--loaddest <target>', `what the script is for: ${LOAD_DESTINATIONS.join(', ')} (default: db2)`)
    .option('--table <name>', "the table that the script fills (default: the source's name)")
    .action(async (source: string, _, command: Command) => {
      const flags = optionsOf<UnloadFlags>(command);
      let plan: UnloadPlan;
      try {
        plan = planUnload(source, flags);
      } catch (error) {
        if (error instanceof EspalierError) command.error(`error: ${error.message}`);
        throw error;
      }
      process.exitCode = await (await import('../unload/run.js')).runUnload(plan, flags);
    });
}

import type { Command } from 'commander';
import type { OutputFlags } from '../documents.js';
import { addCommonOptions, optionsOf, wholeNumber } from '../options.js';

interface StatsFlags extends OutputFlags {
  readonly schema?: string;
  readonly pad?: true;
  readonly padPages?: number;
  readonly force?: boolean;
}

const documents = (): Promise<typeof import('../documents.js')> => import('../documents.js');

/** The commands that make one database plan like another. */
export function addStatsCommands(program: Command): void {
  const stats = program.command('stats').description("copy a schema's optimizer statistics to another database");

  addCommonOptions(stats.command('export'))
    .description("write the statistics of a schema's tables as JSON")
    .option('--schema <name>', 'the schema (default: the current one)')
    .option('--out <file>', 'the file to write (default: standard output)')
    .action(async (_, command: Command) => {
      const flags = optionsOf<StatsFlags>(command);
      process.exitCode = await (await documents()).writeDocument(
        flags,
        async (db, options) => `${await db.exportStatistics({ schema: flags.schema }, options)}\n`,
      );
    });

  addCommonOptions(stats.command('import'))
    .description('give the tables of a schema the statistics in a file that stats export wrote')
    .argument('<file>')
    .option('--schema <name>', 'the schema (default: the one that was exported)')
    .option('--pad', 'give each empty table a page, without which PostgreSQL plans it as empty')
    .option(
      '--pad-pages <most>',
      'give it as many pages as the original had, up to this many, so that costs match too',
      wholeNumber(1, 2 ** 31 - 1),
    )
    .option('--force', 'replace locked statistics too')
    .action(async (file: string, _, command: Command) => {
      const flags = optionsOf<StatsFlags>(command);
      const { schema, force, padPages = flags.pad && 1 } = flags;
      process.exitCode = await (await documents()).readDocument(
        { file, writer: 'espalier stats export' },
        flags,
        (db, json, options) => db.importStatistics({ json, schema, padPages, force }, options),
      );
    });
}

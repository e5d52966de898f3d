import type { Command } from 'commander';
import type { LoadOptions } from '../../load/options.js';
import { addCommonOptions, optionsOf } from '../options.js';

export function addLoadCommand(program: Command): void {
  addCommonOptions(program.command('load'))
    .description('create a table from a CSV, TSV, Parquet or JSON file')
    .argument('<file>', 'the file, which may be gzipped')
    .option('--table <name>', "the table to create (default: the file's name)")
    .option('--id <column>', 'add a first column that numbers the rows')
    .option('--replace', 'take the place of an existing table')
    .action(async (file: string, _, command: Command) => {
      const options = optionsOf<LoadOptions>(command);
      const db = await (await import('../../index.js')).connect(options.db, options);
      try {
        const { table, rowCount } = await db.load(file, options);
        if (!options.quiet) process.stderr.write(`Loaded ${rowCount} rows into ${table}.\n`);
      } finally {
        await db.close();
      }
    });
}

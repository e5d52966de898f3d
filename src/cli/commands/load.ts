import { type Command, InvalidArgumentError, Option } from 'commander';
import {
  DATE_ORDERS,
  DECIMAL_MARKS,
  EXTRA_CELLS,
  FILE_FORMATS,
  type LoadOptions,
  QUOTE_STYLES,
} from '../../load/options.js';
import { addCommonOptions, type CommonOptions, optionsOf } from '../options.js';

/** Repeated options are singular on the command line and plural in the API. */
type LoadFlags = Omit<LoadOptions, 'nulls' | 'types'> & { null?: string[]; type?: Record<string, string> };

export function addLoadCommand(program: Command): void {
  addCommonOptions(program.command('load'))
    .description('create a table from a CSV, TSV, Excel, Parquet or JSON file')
    .argument('<file>', 'the file, which may be gzipped, or - for standard input')
    .option('--table <name>', "the table to create (default: the file's name)")
    .option('--id <column>', 'add a first column that numbers the rows')
    .option('--replace', 'take the place of an existing table')
    .addOption(new Option('--append', 'add the rows to the table if it exists').conflicts('replace'))
    .option('--sheet <name>', 'the sheet of a workbook, by name or number (default: the first)')
    .optionsGroup('Where detection needs help:')
    .addOption(new Option('--file-format <format>', 'csv covers every delimiter').choices(FILE_FORMATS))
    .option('--encoding <name>', 'such as windows-1250 or shift_jis')
    .option('--delimiter <char>', 'one character, tab, space, blanks (aligned columns) or none')
    .addOption(new Option('--quotes <style>', 'how a quoted cell holds a quote').choices(QUOTE_STYLES))
    .option('--header <line>', 'the line with the column names, or none', parseHeader)
    .option('--skip <lines>', 'leave out these lines, as in 2,150-152 or 150-; may be repeated', addLines)
    .option('--pad', 'fill rows that are too short with NULLs')
    .addOption(new Option('--extra-cells <where>', 'keep cells that the header does not name').choices(EXTRA_CELLS))
    .option('--keep-footer', 'take notes and totals below the table for rows')
    .option('--keep-spaces', 'do not trim text')
    .addOption(new Option('--decimal <mark>', 'the decimal mark').choices(DECIMAL_MARKS))
    .addOption(new Option('--date-order <order>', 'how to read 01/02/2024').choices(DATE_ORDERS))
    .option('--null <text>', 'a text that means NULL; may be repeated', addNull)
    .option('--type <column=type>', "as in zip=text, or '*=text' for all; may be repeated", addType)
    .action(async (file: string, _, command: Command) => {
      const {
        null: nulls,
        type: types,
        db,
        quiet,
        threads,
        memory,
        ...own
      } = command.opts<LoadFlags & CommonOptions>();
      const { runLoad } = await import('../run-load.js');
      process.exitCode = await runLoad(file, { ...own, nulls, types }, optionsOf(command));
    });
}

function parseHeader(text: string): number | 'none' {
  if (text === 'none') return text;
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError('Give a line number from 1, or none.');
  return Number(text);
}

const addLines = (text: string, earlier?: string): string => (earlier ? `${earlier},${text}` : text);
const addNull = (text: string, earlier: string[] = []): string[] => [...earlier, text];

function addType(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const [, column, type] = /^(.+)=([^=]+)$/s.exec(text) ?? [];
  if (!column) throw new InvalidArgumentError('Give a column and a type, as in zip=text.');
  return { ...earlier, [column]: type };
}

import { type Command, InvalidArgumentError, Option } from 'commander';
import { parseBytes } from '../base/task.js';

/** The options that every command takes. */
export interface CommonOptions {
  readonly db?: string;
  readonly quiet?: boolean;
  readonly threads?: number;
  readonly memory?: number;
}

export function addCommonOptions(command: Command): Command {
  return command
    .option(
      '--db <target>',
      'a DuckDB file, :memory:, postgres://... or clickhouse://... (default: $ESPALIER_DB)',
      parseTarget,
    )
    .option('--quiet', 'print only results and errors')
    .option('--threads <n>', 'use at most this many threads', wholeNumber(1, 9999))
    .addOption(
      new Option('--memory <size>', 'train in the engine when rows need more, as in 2GB').argParser(parseSize),
    );
}

/** For the commands that run users' SQL. */
export function addAllowanceOptions(command: Command): Command {
  return command
    .option('--allow-files <folder>', "let UTL_FILE and DuckDB's SQL use the files under this folder, and no others")
    .option('--smtp <host[:port],...>', 'let UTL_MAIL and UTL_SMTP reach these mail servers');
}

/** A command's options, those written before its name included, with the default target filled in. */
export function optionsOf<Own>(command: Command): Own & CommonOptions {
  const options = command.optsWithGlobals() as Own & CommonOptions;
  return { ...options, db: options.db ?? (process.env.ESPALIER_DB || undefined) };
}

function parseTarget(text: string): string {
  // Usually an unset shell variable. Falling back to memory would throw the work away.
  if (text === '') throw new InvalidArgumentError('Give a file name, or :memory:.');
  return text;
}

export function wholeNumber(least: number, most: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`Give a whole number from ${least} to ${most}.`);
  };
}

function parseSize(text: string): number {
  try {
    return parseBytes(text);
  } catch {
    throw new InvalidArgumentError('Give a size such as 500MB or 2GB.');
  }
}

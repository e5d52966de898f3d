import { readFileSync } from 'node:fs';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { messageOf } from '../../base/errors.js';
import { parseBytes } from '../../base/task.js';
import { addAllowanceOptions, addCommonOptions, optionsOf, wholeNumber } from '../options.js';
import type { ServeOptions } from '../serve/run.js';

export function addServeCommand(program: Command): void {
  addAllowanceOptions(addCommonOptions(program.command('serve')))
    .description("serve a DuckDB file to PostgreSQL's clients")
    .option('--host <host>', 'the address to listen on', parseHost, '127.0.0.1')
    .option('--port <n>', 'the port to listen on; 0 picks a free one', wholeNumber(0, 65_535), 5432)
    .option('--tls-cert <file>', 'offer TLS with this certificate chain, in PEM', readPem)
    .option('--tls-key <file>', "the certificate's private key, in PEM", readPem)
    .option('--require-tls', 'refuse clients that do not use TLS')
    .option('--max-connections <n>', 'the most clients at a time', wholeNumber(1, 1000), 100)
    .addOption(
      new Option('--max-message <size>', 'the largest message from a client')
        .argParser(parseMessageSize)
        .default(16e6, '16MB'),
    )
    .option('--login-timeout <seconds>', 'the time that a client has to log in', wholeNumber(1, 3600), 10)
    .addHelpText('after', '\nClients log in under any name, with the password in ESPALIER_PASSWORD.')
    .action(async (_, command: Command) => {
      const options = optionsOf<ServeOptions>(command);
      const password = process.env.ESPALIER_PASSWORD ?? '';
      const complaint = complaintAbout(options, password);
      if (complaint) command.error(`error: ${complaint}`);
      const { withThreadPool } = await import('../serve/thread-pool.js');
      process.exitCode = await withThreadPool(options.maxConnections, async (stopped) =>
        (await import('../serve/run.js')).runServer(options, password, stopped),
      );
    });
}

function complaintAbout({ db, tlsCert, tlsKey, requireTls }: ServeOptions, password: string): string | undefined {
  if (db?.includes('://')) return 'serve takes a DuckDB file. For CALL in PostgreSQL, see espalier install.';
  if (password === '') return 'Set ESPALIER_PASSWORD to the password that clients must give.';
  if (Boolean(tlsCert) !== Boolean(tlsKey)) return 'Give both --tls-cert and --tls-key.';
  if (requireTls && !tlsCert) return '--require-tls needs --tls-cert and --tls-key.';
  return undefined;
}

function parseHost(text: string): string {
  // Usually an unset shell variable, and Node would take it for every address.
  if (text === '') throw new InvalidArgumentError('Give a name or an address.');
  return text;
}

function parseMessageSize(text: string): number {
  try {
    const bytes = parseBytes(text);
    if (bytes >= 1e3 && bytes <= 500e6) return bytes;
  } catch {
    // Refused below, like a size that is out of range.
  }
  throw new InvalidArgumentError('Give a size from 1KB to 500MB.');
}

function readPem(file: string): Buffer {
  try {
    return readFileSync(file);
  } catch (error) {
    throw new InvalidArgumentError(messageOf(error));
  }
}

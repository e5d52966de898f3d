import type { AddressInfo } from 'node:net';
import { describeJobEvent } from '../../index.js';
import { startServer } from '../../server/wire/server.js';
import { Messages } from '../messages.js';
import type { CommonOptions } from '../options.js';
import { ExitStatus } from '../process.js';

export interface ServeOptions extends CommonOptions {
  readonly host: string;
  readonly port: number;
  readonly tlsCert?: Buffer;
  readonly tlsKey?: Buffer;
  readonly requireTls?: boolean;
  readonly allowFiles?: string;
  readonly maxConnections: number;
  readonly maxMessage: number;
  readonly loginTimeout: number;
}

/** Serves until `stopped` resolves, and gives the exit status. */
export async function runServer(options: ServeOptions, password: string, stopped: Promise<void>): Promise<number> {
  const { db: file = ':memory:', tlsCert: cert, tlsKey: key, requireTls: required = false } = options;
  const messages = new Messages(process.stderr, options.quiet ?? false);
  try {
    const server = await startServer({
      ...options,
      file,
      password,
      tls: cert && key && { cert, key, required },
      maxMessageBytes: options.maxMessage,
      loginTimeoutMs: 1000 * options.loginTimeout,
      onTrouble: (error) => messages.error(error),
      onJobEvent: (event) =>
        event.kind === 'failed'
          ? messages.error(event.error, `job ${event.job}`)
          : messages.inform(describeJobEvent(event)),
    });
    messages.inform(`Serving ${file} at ${urlOf(server.address)} until Ctrl-C.`);
    if (file === ':memory:') messages.notice('Nothing will be kept. Give --db a file to keep tables and models.');
    if (!required && !/^(127\.|::1$)/.test(server.address.address)) {
      messages.notice('Other machines can connect without encryption. See --require-tls.');
    }
    await stopped;
    await server.close();
    return ExitStatus.success;
  } catch (error) {
    messages.error(error);
    return ExitStatus.failure;
  }
}

const urlOf = ({ address, family, port }: AddressInfo): string =>
  `postgres://${family === 'IPv6' ? `[${address}]` : address}:${port}`;

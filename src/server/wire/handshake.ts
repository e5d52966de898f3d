import type { SecureContext } from 'node:tls';
import { shorten } from '../../base/wording.js';
import { refusal } from './errors.js';
import * as backend from './protocol/backend.js';
import { utf8 } from './protocol/bytes.js';
import type { Channel } from './protocol/channel.js';
import { readOpening, readSaslInitialResponse, type StartupPacket } from './protocol/frontend.js';
import { MECHANISM, startExchange, type Verifier } from './scram.js';

/** The most that a client that has not logged in can make us hold. */
const MOST_LOGIN_BYTES = 10_000;

export interface LoginPolicy {
  readonly verifier: Verifier;
  readonly tls?: SecureContext;
  readonly requireTls: boolean;
}

export interface Login {
  readonly user: string;
  /** The settings that the client asked for. */
  readonly parameters: ReadonlyMap<string, string>;
}

/** Takes a new connection as far as a proven password, or a request to cancel. Anything else throws. */
export async function handshake(channel: Channel, policy: LoginPolicy): Promise<Login | { cancelKey: Buffer }> {
  const opening = await negotiateEncryption(channel, policy);
  if (opening.type === 'CancelRequest') return { cancelKey: opening.key };
  if (policy.requireTls && !channel.isEncrypted) {
    throw refusal('invalidAuthorization', 'This server requires TLS. Connect with sslmode=require or stricter.');
  }
  const { minor, parameters } = opening;
  const user = parameters.get('user');
  if (!user) throw refusal('invalidAuthorization', 'The startup message names no user. Any name will do.');
  const extensions = [...parameters.keys()].filter((name) => name.startsWith('_pq_.'));
  if (minor > 0 || extensions.length > 0) channel.send(backend.negotiateProtocolVersion(extensions));
  await authenticate(channel, policy.verifier, user);
  for (const name of ['user', 'database', ...extensions]) parameters.delete(name);
  return { user, parameters };
}

async function negotiateEncryption(
  channel: Channel,
  { tls }: LoginPolicy,
): Promise<Extract<StartupPacket, { type: 'CancelRequest' | 'StartupMessage' }>> {
  const asked = new Set<string>();
  for (;;) {
    const opening = readOpening(await channel.body(MOST_LOGIN_BYTES));
    if (opening.type === 'CancelRequest' || opening.type === 'StartupMessage') return opening;
    if (asked.has(opening.type)) throw refusal('protocolViolation', `${opening.type} was sent twice.`);
    asked.add(opening.type);
    if (opening.type === 'SSLRequest' && tls) channel.encrypt(tls);
    else channel.send(Buffer.from('N'));
    channel.flush();
  }
}

async function authenticate(channel: Channel, verifier: Verifier, user: string): Promise<void> {
  const ask = async (challenge: Buffer): Promise<Buffer> => {
    channel.send(challenge);
    channel.flush();
    return (await channel.frame(MOST_LOGIN_BYTES, (tag) => tag === 'p')).body;
  };
  const { mechanism, response } = readSaslInitialResponse(await ask(backend.authenticationSasl(MECHANISM)));
  if (mechanism !== MECHANISM || !response) throw refusal('protocolViolation', `Log in with ${MECHANISM}.`);
  const exchange = startExchange(verifier, utf8(response));
  const serverFinal = exchange.finish(utf8(await ask(backend.authenticationSaslContinue(exchange.serverFirst))));
  if (!serverFinal) throw refusal('invalidPassword', `password authentication failed for user "${shorten(user)}"`);
  channel.send(backend.authenticationSaslFinal(serverFinal), backend.authenticationOk);
}

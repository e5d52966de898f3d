import { createHash, createHmac, pbkdf2Sync, randomBytes, timingSafeEqual } from 'node:crypto';
import { saslprep } from '@mongodb-js/saslprep';
import type { EspalierError } from '../../base/errors.js';
import { refusal } from './errors.js';

export const MECHANISM = 'SCRAM-SHA-256';

/** What is kept of a password. It can check a proof, but not make one. */
export interface Verifier {
  readonly salt: Buffer;
  readonly iterations: number;
  readonly storedKey: Buffer;
  readonly serverKey: Buffer;
}

export interface ScramExchange {
  readonly serverFirst: string;
  /** Gives the server's last message, or nothing if the client's proof is wrong. */
  finish(clientFinal: string): string | undefined;
}

const hmac = (key: Buffer, text: string): Buffer => createHmac('sha256', key).update(text).digest();
const sha256 = (bytes: Uint8Array): Buffer => createHash('sha256').update(bytes).digest();

export function verifierFor(password: string, salt = randomBytes(16), iterations = 4096): Verifier {
  const salted = pbkdf2Sync(normalised(password), salt, iterations, 32, 'sha256');
  return { salt, iterations, storedKey: sha256(hmac(salted, 'Client Key')), serverKey: hmac(salted, 'Server Key') };
}

/** The server's side of RFC 5802, without channel binding. */
export function startExchange(
  { salt, iterations, storedKey, serverKey }: Verifier,
  clientFirst: string,
  serverNonce = randomBytes(18).toString('base64'),
): ScramExchange {
  const [, header, firstBare, clientNonce] = /^([ny],,)(n=[^,]*,r=([!-+\--~]+)(?:,.*)?)$/s.exec(clientFirst) ?? [];
  if (header === undefined) throw malformed();
  const nonce = clientNonce + serverNonce;
  const serverFirst = `r=${nonce},s=${salt.toString('base64')},i=${iterations}`;
  const finish = (clientFinal: string): string | undefined => {
    const [, finalBare, proof] = /^(.*),p=([A-Za-z\d+/]{43}=)$/s.exec(clientFinal) ?? [];
    if (proof === undefined || !`${finalBare},`.startsWith(`c=${btoa(header)},r=${nonce},`)) throw malformed();
    const transcript = [firstBare, serverFirst, finalBare].join(',');
    const signature = hmac(storedKey, transcript);
    const clientKey = Buffer.from(proof, 'base64').map((byte, index) => byte ^ signature[index]);
    if (!timingSafeEqual(sha256(clientKey), storedKey)) return undefined;
    return `v=${hmac(serverKey, transcript).toString('base64')}`;
  };
  return { serverFirst, finish };
}

/** As in PostgreSQL's clients, a password that SASLprep rejects is used as it stands. */
function normalised(password: string): string {
  try {
    return saslprep(password);
  } catch {
    return password;
  }
}

const malformed = (): EspalierError => refusal('protocolViolation', 'The SCRAM message is malformed.');

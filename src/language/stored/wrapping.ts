// DBMS_DDL's form of a definition. It keeps a reader's eye off the text, and is no encryption.
import { deflateSync, inflateSync } from 'node:zlib';
import { EspalierError } from '../../base/errors.js';
import { Cursor } from '../../sql/cursor.js';
import { readCreate, readRoutineType, skipSignature } from './claims.js';

/** SQL, a version, a release and a level, as in Db2. The numbers are those of our encoding. */
const TAG = 'SQL01000';
const MOST_BYTES = 2 ** 23;

/** Where the part that stays readable ends, in a statement that can be wrapped. */
function endOfPrefix(definition: string): number | undefined {
  const cursor = new Cursor(definition);
  if (!readCreate(cursor)) return undefined;
  const isKnown =
    readRoutineType(cursor) ||
    [['TRIGGER'], ['VIEW'], ['PACKAGE', 'BODY'], ['PACKAGE']].some((kind) => cursor.accept(...kind));
  return isKnown && skipSignature(cursor) ? cursor.peek()?.start : undefined;
}

export function wrapped(definition: string): string {
  const plain = unwrapped(definition);
  const end = endOfPrefix(plain);
  if (end === undefined) {
    const message = 'Expected the CREATE statement of a procedure, function, trigger, view or package.';
    throw new EspalierError('INVALID_PARAMETER', message, { sqlstate: '5UA0O' });
  }
  const encoded = deflateSync(plain.slice(end)).toString('base64url').replaceAll('-', ':');
  return `${plain.slice(0, end)}${/\s/.test(plain[end - 1]) ? '' : ' '}WRAPPED ${TAG} ${encoded}`;
}

/** Any statement that is not wrapped comes back as it is. */
export function unwrapped(statement: string): string {
  const end = /\bWRAPPED\s+SQL\d/i.test(statement) ? endOfPrefix(statement) : undefined;
  const [, tag, encoded] = (end && /^WRAPPED\s+(SQL\w{5})\s+([\w:\s]+);?\s*$/i.exec(statement.slice(end))) || [];
  if (!tag) return statement;
  if (tag.toUpperCase() !== TAG) {
    throw new EspalierError('NOT_SUPPORTED', `Another product wrapped this text, as ${tag}. Use its plain source.`);
  }
  try {
    const bytes = Buffer.from(encoded.replaceAll(':', '-'), 'base64url');
    return statement.slice(0, end) + inflateSync(bytes, { maxOutputLength: MOST_BYTES });
  } catch (cause) {
    throw new EspalierError('SYNTAX_ERROR', 'The wrapped text is damaged. Wrap its source again.', { cause });
  }
}

import { Cursor } from '../../../sql/cursor.js';
import { unquote } from '../../../sql/tokens.js';
import { type ClientCopy, readCopy } from '../copy/statement.js';
import { notSupported } from '../errors.js';
import { type SettingName, settingNamed } from './settings.js';

/** A statement about the connection itself, which the server answers in PostgreSQL's way and not the engine's. */
export type ControlStatement =
  | { readonly kind: 'BEGIN' | 'SET TRANSACTION'; readonly readOnly?: boolean }
  | { readonly kind: 'COMMIT' | 'ROLLBACK' | 'DISCARD ALL' | 'RESET ALL' }
  | { readonly kind: 'SET'; readonly name: SettingName; readonly value?: string }
  | { readonly kind: 'RESET' | 'SHOW'; readonly name: SettingName }
  | { readonly kind: 'DEALLOCATE'; readonly statement?: string }
  | { readonly kind: 'SAVEPOINT' | 'RELEASE' | 'ROLLBACK TO'; readonly savepoint: string }
  | { readonly kind: 'DECLARE'; readonly cursor: string; readonly withHold: boolean; readonly query: string }
  | { readonly kind: 'FETCH' | 'MOVE'; readonly cursor: string; readonly count: number }
  | { readonly kind: 'CLOSE'; readonly cursor?: string }
  | ClientCopy;

const AFTER_BEGIN = ['TRANSACTION', 'WORK', 'ISOLATION', 'READ', 'DEFERRABLE', 'NOT DEFERRABLE'];

export function readControl(sql: string): ControlStatement | undefined {
  const cursor = new Cursor(sql);
  const control = readStart(cursor);
  if (control) cursor.expectEnd();
  return control;
}

function readStart(cursor: Cursor): ControlStatement | undefined {
  const verb = cursor.take()?.text.toUpperCase();
  switch (verb) {
    case 'BEGIN':
    case 'START':
      // Any other BEGIN opens a block.
      if (cursor.peek() && !AFTER_BEGIN.some((words) => cursor.sees(...words.split(' ')))) return undefined;
      skipNoiseWord(cursor);
      return { kind: 'BEGIN', readOnly: readModes(cursor) };
    case 'COMMIT':
    case 'END':
    case 'ROLLBACK':
    case 'ABORT':
      skipNoiseWord(cursor);
      if (verb === 'ROLLBACK' && cursor.accept('TO')) return { kind: 'ROLLBACK TO', savepoint: readSavepoint(cursor) };
      return { kind: verb === 'COMMIT' || verb === 'END' ? 'COMMIT' : 'ROLLBACK' };
    case 'SAVEPOINT':
    case 'RELEASE':
      return { kind: verb, savepoint: readSavepoint(cursor) };
    case 'DECLARE':
      return readDeclare(cursor);
    case 'FETCH':
    case 'MOVE':
      return { kind: verb, count: readCount(cursor), cursor: readName(cursor) };
    case 'CLOSE':
      return { kind: verb, cursor: cursor.accept('ALL') ? undefined : readName(cursor) };
    case 'SET':
      return readSet(cursor);
    case 'RESET':
    case 'SHOW': {
      if (verb === 'RESET' && cursor.accept('ALL')) return { kind: 'RESET ALL' };
      const name = readSettingName(cursor);
      return name && { kind: verb, name };
    }
    case 'DISCARD':
      cursor.expect('ALL');
      return { kind: 'DISCARD ALL' };
    case 'DEALLOCATE':
      cursor.accept('PREPARE');
      return { kind: 'DEALLOCATE', statement: cursor.accept('ALL') ? undefined : readName(cursor) };
    case 'COPY':
      return readCopy(cursor);
    default:
      return undefined;
  }
}

const skipNoiseWord = (cursor: Cursor): boolean => cursor.accept('TRANSACTION') || cursor.accept('WORK');

function readSavepoint(cursor: Cursor): string {
  if (cursor.peek(1)) cursor.expect('SAVEPOINT');
  return readName(cursor);
}

const forwardOnly = (): Error => notSupported('A cursor here moves forward only, and gives rows as text.');

/** Any other DECLARE is that of a variable, or opens a block. */
function readDeclare(cursor: Cursor): ControlStatement | undefined {
  if (!/^(word|quoted)$/.test(cursor.peek()?.kind ?? '')) return undefined;
  const name = readName(cursor);
  if (cursor.sees('BINARY', 'CURSOR') || cursor.sees('SCROLL', 'CURSOR')) throw forwardOnly();
  cursor.accept('INSENSITIVE');
  cursor.accept('NO', 'SCROLL');
  if (!cursor.accept('CURSOR')) return undefined;
  const withHold = cursor.accept('WITH', 'HOLD');
  cursor.accept('WITHOUT', 'HOLD');
  if (!cursor.accept('FOR')) return undefined;
  const query = cursor.textOf(cursor.fragment('a query').tokens);
  return cursor.peek() ? undefined : { kind: 'DECLARE', cursor: name, withHold, query };
}

/** Reads how far FETCH or MOVE goes, up to the cursor's name. */
function readCount(cursor: Cursor): number {
  const isDirection = (word: string): boolean => cursor.sees(word) && cursor.peek(1) !== undefined;
  if (['PRIOR', 'FIRST', 'LAST', 'ABSOLUTE', 'RELATIVE', 'BACKWARD'].some(isDirection)) throw forwardOnly();
  if (isDirection('NEXT') || isDirection('FORWARD')) cursor.take();
  if (cursor.sees('-') || cursor.sees('0')) throw forwardOnly();
  let count = 1;
  if (cursor.accept('ALL')) count = Number.POSITIVE_INFINITY;
  else if (cursor.peek()?.kind === 'number') count = cursor.integer(1, Number.MAX_SAFE_INTEGER);
  if (!cursor.accept('FROM')) cursor.accept('IN');
  return count;
}

/** Gives whether the transaction is to be read-only, if that is said. A snapshot meets every level but one. */
function readModes(cursor: Cursor): boolean | undefined {
  let readOnly: boolean | undefined;
  while (cursor.peek()) {
    if (cursor.accept('ISOLATION', 'LEVEL', 'SERIALIZABLE')) {
      throw notSupported('DuckDB isolates transactions by snapshot, which is not SERIALIZABLE. Use REPEATABLE READ.');
    }
    if (cursor.accept('READ', 'ONLY')) readOnly = true;
    else if (cursor.accept('READ', 'WRITE')) readOnly = false;
    else if (!MET_MODES.some((mode) => cursor.accept(...mode.split(' '))))
      throw cursor.unexpected('a transaction mode');
    cursor.accept(',');
  }
  return readOnly;
}

const MET_MODES = [
  'ISOLATION LEVEL REPEATABLE READ',
  'ISOLATION LEVEL READ COMMITTED',
  'ISOLATION LEVEL READ UNCOMMITTED',
  'DEFERRABLE',
  'NOT DEFERRABLE',
];

function readSet(cursor: Cursor): ControlStatement | undefined {
  if (cursor.accept('TRANSACTION')) return { kind: 'SET TRANSACTION', readOnly: readModes(cursor) };
  if (cursor.accept('SESSION', 'CHARACTERISTICS', 'AS', 'TRANSACTION')) {
    const readOnly = readModes(cursor);
    return readOnly === undefined
      ? { kind: 'SET', name: 'default_transaction_isolation' }
      : { kind: 'SET', name: 'default_transaction_read_only', value: String(readOnly) };
  }
  if (cursor.sees('LOCAL')) throw notSupported('SET LOCAL is not served. Use SET, and RESET afterwards.');
  cursor.accept('SESSION');
  const name = cursor.accept('NAMES') ? 'client_encoding' : readSettingName(cursor);
  if (!name) return undefined;
  if (!cursor.accept('TO')) cursor.accept('=');
  if (cursor.accept('DEFAULT') || cursor.accept('LOCAL')) return { kind: 'SET', name };
  const values: string[] = [];
  do {
    const tokens = cursor.takeUntil(',');
    if (tokens.length === 0) throw cursor.unexpected('a value');
    const text = cursor.textOf(tokens);
    values.push(tokens.length === 1 && /^['"]/.test(text) ? unquote(text) : text);
  } while (cursor.accept(','));
  return { kind: 'SET', name, value: values.join(',') };
}

function readSettingName(cursor: Cursor): SettingName | undefined {
  if (cursor.accept('TIME', 'ZONE')) return 'TimeZone';
  if (cursor.accept('TRANSACTION', 'ISOLATION', 'LEVEL')) return 'transaction_isolation';
  return settingNamed(cursor.take()?.text.replaceAll('"', '') ?? '');
}

function readName(cursor: Cursor): string {
  const token = cursor.peek();
  if (token?.kind !== 'word' && token?.kind !== 'quoted') throw cursor.unexpected('a name');
  cursor.take();
  return token.kind === 'quoted' ? unquote(token.text) : token.text.toLowerCase();
}

import { Cursor } from '../../../sql/cursor.js';
import { unquote } from '../../../sql/tokens.js';
import { notSupported } from '../errors.js';
import { type SettingName, settingNamed } from './settings.js';

/** A statement about the connection itself, which the server answers in PostgreSQL's way and not the engine's. */
export type ControlStatement =
  | { readonly kind: 'BEGIN' | 'SET TRANSACTION'; readonly readOnly?: boolean }
  | { readonly kind: 'COMMIT' | 'ROLLBACK' | 'DISCARD ALL' | 'RESET ALL' }
  | { readonly kind: 'SET'; readonly name: SettingName; readonly value?: string }
  | { readonly kind: 'RESET' | 'SHOW'; readonly name: SettingName }
  | { readonly kind: 'DEALLOCATE'; readonly statement?: string };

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
      if (cursor.sees('TO')) throw noSavepoints();
      return { kind: verb === 'COMMIT' || verb === 'END' ? 'COMMIT' : 'ROLLBACK' };
    case 'SAVEPOINT':
    case 'RELEASE':
      throw noSavepoints();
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
      cursor.takeUntil('FROM', 'TO');
      if (!cursor.accept('FROM', 'STDIN') && !cursor.accept('TO', 'STDOUT')) return undefined;
      throw notSupported(
        'COPY to or from the client is not served. Use INSERT, SELECT, or a file under --allow-files.',
      );
    default:
      return undefined;
  }
}

const skipNoiseWord = (cursor: Cursor): boolean => cursor.accept('TRANSACTION') || cursor.accept('WORK');

const noSavepoints = (): Error => notSupported('DuckDB has no savepoints. Commit or roll back the whole transaction.');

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

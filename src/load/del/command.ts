// Db2's IMPORT and LOAD. They are read word by word and not as SQL tokens, since paths and modifiers have no quotes.
import { EspalierError } from '../../base/errors.js';
import { shorten } from '../../base/wording.js';
import { Cursor } from '../../sql/cursor.js';
import { type Name, parseName, parseQualifiedName, type QualifiedName } from '../../sql/names.js';
import { type DelFormat, readModifiers } from './modifiers.js';

export interface ImportCommand {
  readonly verb: string;
  readonly file: string;
  readonly format: DelFormat;
  /** For each column to fill, its field in the file, from 0. */
  readonly fields?: readonly number[];
  readonly skipCount: number;
  readonly rowCount: number;
  readonly replaces: boolean;
  readonly table: QualifiedName;
  readonly columns?: readonly Name[];
  /** The clauses that steer only Db2's logging, locking and buffers. */
  readonly idle: readonly string[];
}

const HEAD = /^(IMPORT|LOAD)\s+(?:CLIENT\s+)?FROM\s+(.+?)\s+OF\s+(\w+)\s/is;
const TARGET = /\s(INSERT|REPLACE|INSERT_UPDATE|REPLACE_CREATE|CREATE|RESTART|TERMINATE)\s+INTO\s/i;
const PATH = String.raw`(?:"[^"]*"|'[^']*'|\S+)`;
const IDLE_CLAUSE = new RegExp(
  String.raw`\s(COMMITCOUNT\s+\w+|SAVECOUNT\s+\d+|MESSAGES\s+${PATH}|NOTIMEOUT|ALLOW\s+(?:NO|READ|WRITE)\s+ACCESS|NONRECOVERABLE|COPY\s+NO|STATISTICS\s+NO|DATA\s+BUFFER\s+\d+|(?:CPU|DISK)_PARALLELISM\s+\d+|INDEXING\s+MODE\s+\w+|WITHOUT\s+PROMPTING|WARNINGCOUNT\s+0)(?=\s|$)`,
  'gi',
);
const COUNT_CLAUSE = /\s(SKIPCOUNT|RESTARTCOUNT|ROWCOUNT)\s+(\d+)(?=\s|$)/gi;
const METHOD = /\sMETHOD\s+P\s*\((\s*[1-9]\d*\s*(?:,\s*[1-9]\d*\s*)*)\)/i;
/** A string, which stays, or a comment that starts a word. */
const COMMENT = /(?<=\s)("[^"\n]*"|'[^'\n]*')|(?<=\s)(?:--[^\n]*|\/\*.*?\*\/)/gs;

export function parseImport(statement: string): ImportCommand {
  const text = statement.replace(COMMENT, '$1');
  const head = HEAD.exec(text);
  const rest = text.slice((head?.[0].length ?? 1) - 1);
  const target = TARGET.exec(rest);
  if (!head || !target) {
    throw new EspalierError(
      'SYNTAX_ERROR',
      'Write IMPORT FROM file OF DEL [MODIFIED BY ...] [SKIPCOUNT n] INSERT INTO table [(columns)].',
    );
  }
  const [verb, type, mode] = [head[1], head[3], target[1]].map((word) => word.toUpperCase());
  if (type !== 'DEL') throw notSupported(`${verb} reads files OF DEL, and not OF ${type}. Export the table as DEL.`);
  if (mode !== 'INSERT' && mode !== 'REPLACE') {
    throw notSupported(`${verb} takes INSERT INTO or REPLACE INTO a table that exists, and not ${mode} INTO.`);
  }

  const idle: string[] = [];
  const withoutIdle = (clauses: string): string =>
    clauses.replace(IDLE_CLAUSE, (_, clause: string) => {
      idle.push(clause);
      return '';
    });
  const counts = { SKIPCOUNT: 0, RESTARTCOUNT: 0, ROWCOUNT: 0 };
  const clauses = withoutIdle(rest.slice(0, target.index)).replace(COUNT_CLAUSE, (_, name: string, count: string) => {
    counts[name.toUpperCase() as keyof typeof counts] = Number(count);
    return '';
  });
  const fields = METHOD.exec(clauses)?.[1].split(',');
  const format = readModifiers(clauses.replace(METHOD, ''), idle);
  const { tail, ...destination } = readDestination(rest.slice(target.index + target[0].length));
  const unknown = withoutIdle(` ${tail}`).trim();
  if (unknown) throw notSupported(`${verb} does not take ${shorten(unknown)}. Leave it out.`);
  return {
    verb,
    file: head[2].replace(/^(["'])(.*)\1$/s, '$2'),
    format,
    fields: fields?.map((field) => Number(field) - 1),
    skipCount: counts.SKIPCOUNT || counts.RESTARTCOUNT,
    rowCount: counts.ROWCOUNT || Number.POSITIVE_INFINITY,
    replaces: mode === 'REPLACE',
    ...destination,
    idle,
  };
}

function readDestination(text: string): Pick<ImportCommand, 'table' | 'columns'> & { tail: string } {
  const cursor = new Cursor(text);
  const written = (wanted: string): string => {
    const token = cursor.peek();
    cursor.identifier(wanted);
    return token?.text ?? '';
  };
  const parts = [written('a table')];
  while (cursor.accept('.')) parts.push(written('a table'));
  const columns = cursor.accept('(') ? cursor.list(() => parseName(written('a column'))) : undefined;
  if (columns) cursor.expect(')');
  return { table: parseQualifiedName(parts.join('.')), columns, tail: text.slice(cursor.peek()?.start ?? text.length) };
}

const notSupported = (message: string): EspalierError => new EspalierError('NOT_SUPPORTED', message);

import { EspalierError } from '../../base/errors.js';
import { isWithin, realPath } from '../../base/paths.js';
import { shorten } from '../../base/wording.js';
import { isWord, type Token, tokenize, unquote } from '../../sql/tokens.js';

/** These change the whole instance although its settings are locked, or run SQL that cannot be checked here. */
const FUNCTIONS = /^((en|dis)able_(logging|profiling|peg_parser)|query|json_execute_serialized_sql)$/;
const PRAGMAS = /^((en|dis)able|verify|force|import)_/;
const WORTH_A_LOOK = /able_|query|serialized_sql|pragma|copy|import|export|attach/i;
/** DuckDB reads these as blanks, even next to a word. */
const WIDE_BLANKS = /[\u00a0\u2000-\u200f\u202f\u205f\u2060\u3000\ufeff]/g;
const LONGEST_PATH = 4096;

/** Throws if a statement must not run. */
export type Guard = (sql: string) => void;

/**
 * Refuses what DuckDB's own limits let through. They always leave the database's own files open to SQL, so a COPY
 * could overwrite them; and logging to a file that is out of bounds fails every later statement, then the process.
 */
export function guardFor(folder: string | undefined, ownFiles: readonly string[]): Guard {
  const own = ownFiles.map(realPath);
  const requireWritable = (target: Token | undefined, next: Token | undefined, sql: string): void => {
    if (folder === undefined) throw denied('SQL cannot write files here, since no folder is allowed.');
    if (target?.text[0] !== "'" || next?.kind === 'string') throw denied('Name the file with one plain string here.');
    const written = unquote(sql.slice(target.start, target.end));
    const isPlain = written.length <= LONGEST_PATH && !/^(~|\w\w+:)/.test(written);
    const path = isPlain ? realPath(written) : '';
    if (!isPlain || !isWithin(folder, path))
      throw denied(`${shorten(written)} is not under ${folder}, the one folder that is allowed.`);
    if (own.some((file) => isWithin(file, path) || isWithin(path, file))) {
      throw denied(`Writing ${shorten(written)} could overwrite the database. Choose another name.`);
    }
  };
  return (sql) => {
    if (!WORTH_A_LOOK.test(sql)) return;
    const tokens = [...tokenize(sql.replace(WIDE_BLANKS, ' '))];
    tokens.forEach(refuseSwitch);
    for (const at of fileTargets(tokens)) requireWritable(tokens[at], tokens[at + 1], sql);
  };
}

function refuseSwitch({ kind, text }: Token, at: number, tokens: readonly Token[]): void {
  if (kind !== 'word' && kind !== 'quoted') return;
  const name = (kind === 'word' ? text : unquote(text)).toLowerCase();
  const follows = (word: string): boolean => isWord(tokens[at - 1], word);
  const isCall = tokens[at + 1]?.text === '(' && !follows('INTO') && !follows('TABLE');
  const isImport = name === 'import' && isWord(tokens[at + 1], 'DATABASE');
  if (isImport || (isCall && FUNCTIONS.test(name)) || (follows('PRAGMA') && PRAGMAS.test(name))) {
    throw denied(`${shorten(name)} is not available while access to files is limited.`);
  }
}

/** Where the names stand of the files that COPY ... TO, EXPORT DATABASE and ATTACH would write. */
function* fileTargets(tokens: readonly Token[]): Generator<number> {
  const sees = (at: number, ...words: string[]): boolean => words.some((word) => isWord(tokens[at], word));
  // A statement starts the text, or follows `;`, EXPLAIN with its options, PREPARE ... AS or a WITH clause.
  const startsStatement = (at: number): boolean =>
    at === 0 || /^([;()]|explain|analy[sz]e|verbose|as)$/i.test(tokens[at - 1].text);
  const copyDepths = new Set<number>();
  let depth = 0;
  for (const [at, { text }] of tokens.entries()) {
    if (text === '(') depth++;
    else if (text === ')') copyDepths.delete(depth--);
    else if (text === ';' || (sees(at, 'FROM') && tokens[at - 1]?.text !== '.')) copyDepths.delete(depth);
    else if (sees(at, 'TO') && copyDepths.delete(depth)) yield at + 1;
    else if (sees(at, 'COPY') && startsStatement(at)) copyDepths.add(depth);
    else if (sees(at, 'EXPORT') && sees(at + 1, 'DATABASE')) yield sees(at + 3, 'TO') ? at + 4 : at + 2;
    else if (sees(at, 'ATTACH') && startsStatement(at)) {
      let target = at + 1;
      while (sees(target, 'OR', 'REPLACE', 'DATABASE', 'IF', 'NOT', 'EXISTS')) target++;
      if (tokens[target]?.kind === 'string' && tokens[target].text !== "':memory:'") yield target;
    }
  }
}

const denied = (message: string): EspalierError => new EspalierError('PERMISSION_DENIED', message);

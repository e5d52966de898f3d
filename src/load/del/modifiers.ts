import { EspalierError } from '../../base/errors.js';
import { shorten } from '../../base/wording.js';
import { words } from '../../sql/tokens.js';
import { timePattern } from './times.js';

/** What MODIFIED BY says of a file. */
export interface DelFormat {
  delimiter: string;
  /** Missing if text is never in quotes. */
  quote?: string;
  decimalPoint: string;
  encoding?: string;
  keepsBlanks?: boolean;
  usesDefaults?: boolean;
  /** Whether the file lacks the fields of identity columns, or has fields that are to be passed over. */
  identity?: 'missing' | 'ignore';
  generated?: 'missing' | 'ignore';
  date?: RegExp;
  time?: RegExp;
  timestamp?: RegExp;
}

const MODIFIER = /(?:COLDEL|CHARDEL|DECPT)\S+|\w+=(?:"[^"]*"|\S+)|\S+/gi;
/** They tune Db2, or ask for what we do in any case. */
const IDLE = words('ANYORDER FASTPARSE COMPOUND NOROWWARNINGS NOHEADER DECPLUSBLANK DATESISO NOEOFCHAR');
const CODE_PAGES: Readonly<Record<string, string>> = {
  1208: 'utf-8',
  1200: 'utf-16be',
  1202: 'utf-16le',
  819: 'iso-8859-1',
  923: 'iso-8859-15',
  943: 'shift_jis',
  1386: 'gbk',
};

/** Adds the modifiers that have no effect here to `idle`. */
export function readModifiers(clause: string, idle: string[]): DelFormat {
  const format: DelFormat = { delimiter: ',', quote: '"', decimalPoint: '.' };
  const list = clause.replace(/^\s*MODIFIED\s+BY\s/i, '');
  if (list === clause && clause.trim()) throw unknown(clause.trim());
  for (const modifier of list.match(MODIFIER) ?? []) {
    const [, word = '', rest = ''] = /^(COLDEL|CHARDEL|DECPT|\w+)(.*)$/is.exec(modifier) ?? [];
    const name = word.toUpperCase();
    const value = rest.replace(/^="?|"$/g, '');
    if (name === 'COLDEL') format.delimiter = characterOf(rest, modifier);
    else if (name === 'CHARDEL') format.quote = characterOf(rest, modifier);
    else if (name === 'DECPT') format.decimalPoint = characterOf(rest, modifier);
    else if (name === 'NOCHARDEL') format.quote = undefined;
    else if (name === 'CODEPAGE') format.encoding = CODE_PAGES[value] ?? `cp${value}`;
    else if (name === 'KEEPBLANKS') format.keepsBlanks = true;
    else if (name === 'USEDEFAULTS') format.usesDefaults = true;
    else if (name === 'IDENTITYMISSING') format.identity = 'missing';
    else if (name === 'IDENTITYIGNORE') format.identity = 'ignore';
    else if (name === 'GENERATEDMISSING') format.generated = 'missing';
    else if (name === 'GENERATEDIGNORE') format.generated = 'ignore';
    else if (name === 'DATEFORMAT') format.date = timePattern(value);
    else if (name === 'TIMEFORMAT') format.time = timePattern(value);
    else if (name === 'TIMESTAMPFORMAT') format.timestamp = timePattern(value);
    else if (IDLE.has(name)) idle.push(modifier);
    // A line break in quotes is always part of its field here.
    else if (name !== 'DELPRIORITYCHAR') throw unknown(modifier);
  }
  if (format.delimiter === format.quote) {
    throw new EspalierError('INVALID_PARAMETER', 'COLDEL and CHARDEL must be different characters.');
  }
  return format;
}

/** A character as itself, as 0x09 or X'09', or as a doubled quote. */
function characterOf(written: string, modifier: string): string {
  const [, hex] = /^0?x'?([\da-f]{2})'?$/i.exec(written) ?? [];
  if (hex) return String.fromCharCode(Number.parseInt(hex, 16));
  if (written.length === 1 || written === "''" || written === '""') return written[0];
  throw new EspalierError(
    'INVALID_PARAMETER',
    `${shorten(modifier)} must end in one character or its code, as in COLDEL| or COLDEL0x09.`,
  );
}

function unknown(clause: string): EspalierError {
  return new EspalierError('NOT_SUPPORTED', `IMPORT and LOAD do not take ${shorten(clause)}. Leave it out.`);
}

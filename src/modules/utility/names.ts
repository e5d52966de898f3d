// Names as Db2 reads them: parts between dots, each an identifier or in double quotes.
import { firstBytes } from '../../base/utf8.js';
import { shorten } from '../../base/wording.js';
import { expected } from '../../routine/parameter.js';
import { doubleQuoted, type Name } from '../../sql/names.js';
import { unquote } from '../../sql/tokens.js';

const PART = /\s*("(?:[^"]|"")+"|[\p{L}_][\p{L}\p{N}_$#]*)/uy;
const DOT = /\s*\./y;
const AT_SIGN = /\s*@/y;
const COMMA = /\s*,/y;

class NameReader {
  /** How far the text has been read. */
  at = 0;

  constructor(private readonly text: string) {}

  accept(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.at;
    const found = pattern.exec(this.text);
    if (found) this.at = pattern.lastIndex;
    return found;
  }

  parts(): Name[] {
    const parts: Name[] = [];
    do {
      const written = this.accept(PART)?.[1];
      if (written === undefined) throw this.unexpected('an identifier or a name in double quotes');
      const quoted = written.startsWith('"');
      parts.push({ text: quoted ? unquote(written) : written, quoted });
    } while (this.accept(DOT));
    return parts;
  }

  expectEnd(): void {
    if (this.text.slice(this.at).trim() !== '') throw this.unexpected('the end of the name');
  }

  private unexpected(wanted: string): Error {
    return expected(`${wanted} at character ${this.at + 1} of '${shorten(this.text)}'`);
  }
}

export const canonical = ({ text, quoted }: Name): string => (quoted ? text : text.toUpperCase());

export function canonicalize(name: string, bytes: number): string {
  if (bytes < 1) throw expected('1 or more').within('canon_len');
  const reader = new NameReader(firstBytes(Buffer.from(name), bytes));
  const parts = reader.parts().map(canonical);
  reader.expectEnd();
  return parts.length === 1 ? parts[0] : parts.map(doubleQuoted).join('.');
}

/** The names as they are written, without the blanks around them. */
export function splitNames(list: string): string[] {
  if (list.trim() === '') return [];
  const reader = new NameReader(list);
  const names: string[] = [];
  do {
    const start = reader.at;
    reader.parts();
    names.push(list.slice(start, reader.at).trim());
  } while (reader.accept(COMMA));
  reader.expectEnd();
  return names;
}

export interface ObjectName {
  readonly parts: readonly Name[];
  readonly dblink: string | null;
  /** The number of characters read. */
  readonly nextpos: number;
}

/** Reads `a[.b[.c]][@dblink]`. With `whole`, nothing may follow it. */
export function readObjectName(name: string, { whole }: { whole: boolean }): ObjectName {
  const reader = new NameReader(name);
  const parts = reader.parts();
  if (parts.length > 3) throw expected(`at most three parts, but the name has ${parts.length}`);
  const dblink = reader.accept(AT_SIGN) ? reader.parts().map(canonical).join('.') : null;
  if (whole) reader.expectEnd();
  return { parts, dblink, nextpos: [...name.slice(0, reader.at)].length };
}

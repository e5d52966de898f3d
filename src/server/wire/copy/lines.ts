// The text and CSV formats of COPY, as PostgreSQL writes and reads them.
import { EspalierError } from '../../../base/errors.js';
import { withCommas } from '../../../base/wording.js';
import { utf8 } from '../protocol/bytes.js';
import type { CopyFormat } from './statement.js';

export type CopyField = string | null;

const END_MARK = '\\.';
const CONTROLS: Readonly<Record<string, string>> = { b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' };
const LETTERS = new Map(Object.entries(CONTROLS).map(([letter, control]) => [control, letter]));
const [LINE_FEED, RETURN, BACKSLASH] = Buffer.from('\n\r\\');

const anyOf = (characters: string): RegExp => new RegExp(`[${characters.replace(/[\\\]^-]/g, '\\$&')}]`, 'g');

export function lineWriter(format: CopyFormat): (fields: readonly CopyField[]) => string {
  const { delimiter, quote } = format;
  const special = anyOf(format.name === 'csv' ? `${delimiter}${quote}\r\n` : `${delimiter}\\\b\f\n\r\t\v`);
  const escaped = anyOf(quote + format.escape);
  const written = (field: CopyField): string => {
    if (field === null) return format.null;
    if (format.name === 'text') return field.replace(special, (found) => `\\${LETTERS.get(found) ?? found}`);
    const isPlain = field.search(special) < 0 && field !== format.null && field !== END_MARK;
    return isPlain ? field : quote + field.replace(escaped, (found) => format.escape + found) + quote;
  };
  return (fields) => `${fields.map(written).join(delimiter)}\n`;
}

/** Cuts a stream of bytes into rows. Its pieces may end anywhere, even within a character. */
export class LineReader {
  /** The number of the row that is being read, from 1, a header included. */
  private line = 1;
  private rest: Buffer = Buffer.alloc(0);
  private isOver = false;
  private readonly delimiter: number;
  private readonly quote: number;
  private readonly escape: number;

  constructor(
    private readonly format: CopyFormat,
    private readonly width: number,
    private readonly mostRowBytes: number,
  ) {
    [this.delimiter, this.quote, this.escape] = Buffer.from(format.delimiter + format.quote + format.escape);
  }

  /** The rows that this piece completes. */
  read(piece: Buffer): CopyField[][] {
    const bytes = Buffer.concat([this.rest, piece]);
    const rows: CopyField[][] = [];
    let start = 0;
    for (let ends = this.fieldEnds(bytes, 0); ends && !this.isOver; ends = this.fieldEnds(bytes, start)) {
      const fields = ends.map((end, at) => {
        const from = at === 0 ? start : ends[at - 1] + 1;
        return utf8(bytes.subarray(from, bytes[end] === LINE_FEED && bytes[end - 1] === RETURN ? end - 1 : end));
      });
      start = ends[ends.length - 1] + 1;
      this.isOver = fields.length === 1 && fields[0] === END_MARK;
      if (!this.isOver && !(this.format.header && this.line === 1)) rows.push(this.rowOf(fields));
      this.line++;
    }
    this.rest = bytes.subarray(this.isOver ? bytes.length : start);
    if (this.rest.length > this.mostRowBytes) {
      throw this.malformed(`is longer than ${withCommas(this.mostRowBytes)} bytes. Is a quote left open?`);
    }
    return rows;
  }

  /** A last row that no line break ended. */
  end(): CopyField[][] {
    const rows = this.rest.length > 0 ? this.read(Buffer.of(LINE_FEED)) : [];
    if (this.rest.length > 0) throw this.malformed('ends within quotes or an escape.');
    return rows;
  }

  /** Where each field of the row at `start` ends, if all of the row is here. */
  private fieldEnds(bytes: Buffer, start: number): number[] | undefined {
    const isCsv = this.format.name === 'csv';
    const ends: number[] = [];
    let isQuoted = false;
    for (let at = start; at < bytes.length; at++) {
      const byte = bytes[at];
      if (isCsv && byte === this.quote) isQuoted = !isQuoted;
      else if (isCsv ? isQuoted && byte === this.escape : byte === BACKSLASH) at++;
      else if (!isQuoted && (byte === this.delimiter || byte === LINE_FEED)) {
        ends.push(at);
        if (byte === LINE_FEED) return ends;
      }
    }
    return undefined;
  }

  private rowOf(fields: readonly string[]): CopyField[] {
    if (fields.length !== this.width) throw this.malformed(`has ${fields.length} fields for ${this.width} columns.`);
    const { format } = this;
    return fields.map((field) => {
      if (field === format.null) return null;
      return format.name === 'csv' ? withoutQuotes(field, format) : withoutEscapes(field);
    });
  }

  private malformed(fault: string): EspalierError {
    return new EspalierError('INVALID_FILE', `COPY: Row ${withCommas(this.line)} ${fault}`);
  }
}

function withoutQuotes(field: string, { quote, escape: mark }: CopyFormat): string {
  if (!field.includes(quote)) return field;
  let text = '';
  let isQuoted = false;
  for (let at = 0; at < field.length; at++) {
    if (isQuoted && field[at] === mark && (field[at + 1] === quote || field[at + 1] === mark)) text += field[++at];
    else if (field[at] === quote) isQuoted = !isQuoted;
    else text += field[at];
  }
  return text;
}

/** An octal or hexadecimal escape stands for a byte, which may be part of a character. */
function withoutEscapes(field: string): string {
  if (!field.includes('\\')) return field;
  const bytes = Buffer.from(field)
    .toString('latin1')
    .replace(/\\(?:([0-7]{1,3})|x([\da-fA-F]{1,2})|(.))/gs, (_, octal, hex, other) =>
      other ? (CONTROLS[other] ?? other) : String.fromCharCode(Number.parseInt(octal ?? hex, octal ? 8 : 16)),
    );
  return utf8(Buffer.from(bytes, 'latin1'));
}

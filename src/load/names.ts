import { basename } from 'node:path';
import { EspalierError } from '../base/errors.js';
import type { Dialect } from '../engines/dialect.js';
import { parseName, parseQualifiedName, plainName, type QualifiedName, showIdentifier } from '../sql/names.js';
import { badOption } from './check-options.js';
import { type FileSource, type LoadContext, showCell } from './source.js';

const UNQUOTED = /^[\p{L}_][\p{L}\p{N}_]*$/u;

/** `Sales 2024.csv.gz` becomes `Sales_2024`, which needs no quotes. */
export function tableName(file: string, given: string | undefined): QualifiedName {
  if (given !== undefined) return parseQualifiedName(given, '--table');
  const stem = basename(file)
    .normalize()
    .replace(/(\.[a-z]\w*)?(\.gz)?$/i, '');
  const words = stem.match(/[\p{L}\p{N}_]+/gu)?.join('_');
  if (!words) throw badOption('table', 'The name of the file gives no name for the table. Give one.');
  return { name: plainName(UNQUOTED.test(words) ? words : `t_${words}`) };
}

/** A name for every column, no two of which differ in case alone. */
export function columnNames({ columns }: FileSource, loading: LoadContext): string[] {
  const written = columns.map(({ name }) =>
    name
      .normalize()
      .replace(/[\s\0]+/g, ' ')
      .trim(),
  );
  const reserved = new Set(written.map((name) => name.toLowerCase()));
  const used = new Set<string>();
  return written.map((name, index) => {
    const stem = name || `column${index + 1}`;
    const isTaken = (candidate: string): boolean =>
      used.has(candidate.toLowerCase()) || (candidate !== name && reserved.has(candidate.toLowerCase()));
    let distinct = stem;
    for (let n = 2; isTaken(distinct); n++) distinct = `${stem}_${n}`;
    used.add(distinct.toLowerCase());
    if (name && distinct !== name) {
      loading.notice(`Column ${index + 1} repeats the name ${showCell(name)}, so it is ${showIdentifier(distinct)}.`);
    }
    return distinct;
  });
}

/** The spelling in the table. A name that needs quotes anyway is the same on every engine. */
export function storedName(dialect: Dialect, name: string): string {
  if (Buffer.byteLength(name) > dialect.longestName) {
    throw new EspalierError(
      'LIMIT_EXCEEDED',
      `A column name can have at most ${dialect.longestName} bytes here. Shorten ${showCell(name)}.`,
    );
  }
  return UNQUOTED.test(name) ? dialect.fold(name) : name;
}

export function idName(dialect: Dialect, id: string, names: readonly string[]): string {
  const { text, quoted } = parseName(id, '--id');
  if (names.some((name) => name.toLowerCase() === text.toLowerCase())) {
    throw badOption(
      'id',
      `The file already has a column ${showIdentifier(text)}. Choose another name, or leave --id out.`,
    );
  }
  const stored = storedName(dialect, text);
  return quoted ? text : stored;
}

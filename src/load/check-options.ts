import { EspalierError } from '../base/errors.js';
import { listOf, suggestion } from '../base/wording.js';
import {
  DATE_ORDERS,
  DECIMAL_MARKS,
  EXTRA_CELLS,
  FILE_FORMATS,
  type FileFormat,
  type LoadOptions,
  QUOTE_STYLES,
} from './options.js';

const CHOICES = {
  fileFormat: FILE_FORMATS,
  quotes: QUOTE_STYLES,
  decimal: DECIMAL_MARKS,
  dateOrder: DATE_ORDERS,
  extraCells: EXTRA_CELLS,
};
const CSV_ONLY = ['delimiter', 'quotes', 'pad', 'extraCells'] as const;
const GRID_ONLY = ['header', 'skip', 'keepFooter', 'keepSpaces'] as const;
const MEANINGLESS: Record<FileFormat, readonly (keyof LoadOptions)[]> = {
  csv: ['sheet'],
  json: [...CSV_ONLY, ...GRID_ONLY, 'sheet'],
  parquet: [...CSV_ONLY, ...GRID_ONLY, 'sheet', 'encoding'],
  xlsx: [...CSV_ONLY, 'encoding'],
};
const KEYS: readonly string[] = [
  ...['table', 'id', 'replace', 'append', 'sheet', 'encoding', 'nulls', 'types'],
  ...Object.keys(CHOICES),
  ...CSV_ONLY,
  ...GRID_ONLY,
];

const flagOf = (key: string): string => `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;

export function badOption(key: string, message: string): EspalierError {
  return new EspalierError('INVALID_PARAMETER', `${flagOf(key)}: ${message}`);
}

/** Catches what the types cannot for callers in plain JavaScript. */
export function checkOptions(options: LoadOptions): void {
  const unknown = Object.keys(options).find((key) => !KEYS.includes(key));
  if (unknown !== undefined) {
    throw new EspalierError('UNKNOWN_PARAMETER', `There is no option ${unknown}.${suggestion(unknown, KEYS)}`);
  }
  for (const [key, words] of Object.entries<readonly unknown[]>(CHOICES)) {
    const value = options[key as keyof typeof CHOICES];
    if (value === undefined || words.includes(value)) continue;
    throw badOption(key, `Expected ${listOf(words.map(String), 'or')}.`);
  }
  if (options.append && options.replace) throw badOption('append', 'It cannot be combined with --replace.');
  const { header = 'none', nulls = [] } = options;
  if (!Array.isArray(nulls) || nulls.some((text) => typeof text !== 'string')) {
    throw badOption('null', 'Expected a list of texts.');
  }
  if (header !== 'none' && !(Number.isInteger(header) && header > 0)) {
    throw badOption('header', 'Expected a line number from 1, or none.');
  }
}

export function checkOptionsApply(options: LoadOptions, format: FileFormat): void {
  const key = MEANINGLESS[format].find((candidate) => options[candidate]);
  if (key) throw badOption(key, `It does not apply to a ${format} file. Leave it out.`);
}

/** A test for the lines that a text such as `2,150-152,900-` names. */
export function parseSkippedLines(text: string | undefined): (line: number) => boolean {
  const ranges = (text === undefined ? [] : String(text).split(',')).map((part) => {
    const [, first, dash, last] = /^\s*([1-9]\d*)(-(\d*))?\s*$/.exec(part) ?? [];
    const range = [Number(first), dash ? Number(last || Number.POSITIVE_INFINITY) : Number(first)];
    if (!(range[0] <= range[1])) throw badOption('skip', 'Expected line numbers and ranges, as in 2,150-152 or 150-.');
    return range;
  });
  return (line) => ranges.some(([first, last]) => first <= line && line <= last);
}

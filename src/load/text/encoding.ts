import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { badOption } from '../check-options.js';
import { invalidFile, showCell, type TextContext } from '../source.js';
import type { PlainFile } from '../unpack.js';
import { readLines, type TextFile } from './lines.js';

const BYTE_ORDER_MARKS: readonly [string, string][] = [
  ['efbbbf', 'UTF-8'],
  ['fffe0000', 'UTF-32LE'],
  ['0000feff', 'UTF-32BE'],
  ['fffe', 'UTF-16LE'],
  ['feff', 'UTF-16BE'],
];
const WESTERN = 'Windows-1252';
const NOT_ASCII = /[\x80-\xff]/;
/** What other code pages turn into when read as Windows-1252: unused bytes, runs of accents, symbols inside words. */
const NOT_WESTERN =
  /\ufffd|[^\0-\x7f\xa0]{4}|[À-ÿ]{3}|[¡-©«-´¶¸¹»-¿×÷†‡ƒˆ˜‰][^\0-\x7f\xa0]\p{L}|\p{L}[£¥³¹¼½¾¿±¯¬¦¤]\p{L}|[ðþÐÞ]/u;
/** The UTF-8 bytes of Latin accents and typographic marks, which no Western text holds by chance. */
const USUAL_UTF8 = /[\xc2\xc3][\x80-\xbf]|\xe2[\x80-\x82][\x80-\xbf]/;
const NAME_IT = 'Name its encoding, as in --encoding windows-1250, windows-1251, shift_jis or gbk.';

interface NumberedLine {
  readonly number: number;
  readonly text: string;
}

/** Settles the encoding, and makes sure that every byte of the file can be read in it. */
export async function asText(file: PlainFile, loading: TextContext): Promise<TextFile> {
  const given = loading.options.encoding;
  if (given !== undefined && !iconv.encodingExists(given)) {
    throw badOption('encoding', `${showCell(given)} is not known. Try utf-8, utf-16le, windows-1252 or shift_jis.`);
  }
  const stated = markedEncoding(file.head) ?? given ?? unmarkedUtf16(file.head);
  const encoding = stated ?? (await guessEncoding(file, loading));
  if (stated) await requireDecodable({ ...file, encoding }, loading);
  if (given && iconv.getCodec(given as iconv.Encoding) !== iconv.getCodec(encoding as iconv.Encoding)) {
    loading.notice(`The file's byte-order mark says ${encoding}, which overrules --encoding ${given}.`);
  }
  loading.readAs(encoding);
  return { ...file, encoding };
}

function markedEncoding(head: Buffer): string | undefined {
  return BYTE_ORDER_MARKS.find(([mark]) => head.toString('hex', 0, 4).startsWith(mark))?.[1];
}

/** Delimiters and digits are ASCII, so in UTF-16 zero bytes abound, and nearly all on one side. */
function unmarkedUtf16(head: Buffer): string | undefined {
  const zeros = [0, 0];
  for (const [index, byte] of head.entries()) if (byte === 0) zeros[index % 2]++;
  const [even, odd] = zeros;
  if (even + odd < head.length / 10) return undefined;
  if (odd > 4 * even) return 'UTF-16LE';
  if (even > 4 * odd) return 'UTF-16BE';
  throw invalidFile('The file is neither text nor Parquet. If it is text, name its --encoding.');
}

async function guessEncoding(file: PlainFile, loading: TextContext): Promise<string> {
  const invalid = await findRawLine(file, loading, (bytes) => !isUtf8(bytes));
  if (!invalid) return 'UTF-8';
  const valid = await findRawLine(file, loading, (bytes) => isUtf8(bytes) || USUAL_UTF8.test(bytes.toString('latin1')));
  const western = { ...file, encoding: WESTERN };
  const odd = await findLine(western, loading, (text) => NOT_WESTERN.test(text));
  if (odd && odd.number !== valid?.number) {
    throw invalidFile(`Line ${odd.number} is neither UTF-8 nor Western European text. ${NAME_IT}`);
  }
  if (valid) {
    throw invalidFile(
      `Line ${valid.number} has UTF-8 text, but line ${invalid.number} has bytes that are not. Save the whole file as UTF-8, or give its --encoding.`,
    );
  }
  const text = iconv.decode(Buffer.from(invalid.text, 'latin1'), WESTERN);
  const at = text.search(/[^\0-\x7f]/);
  loading.notice(
    `The file is not UTF-8. As ${WESTERN}, line ${invalid.number} has ${showCell(text.slice(Math.max(0, at - 15), at + 15))}. If that is wrong, give --encoding.`,
  );
  return WESTERN;
}

/** Decoders put U+FFFD for what they cannot read. Only in UTF-8 is the character itself common, from earlier accidents. */
async function requireDecodable(file: TextFile, loading: TextContext): Promise<void> {
  const bad = /^utf-?8$/i.test(file.encoding)
    ? await findRawLine(file, loading, (bytes) => !isUtf8(bytes))
    : await findLine(file, loading, (text) => text.includes('\ufffd'));
  if (bad)
    throw invalidFile(`Line ${bad.number} is not valid ${file.encoding}. Mend it, or give the right --encoding.`);
}

/** The first line beyond ASCII whose bytes pass the test. Latin-1 keeps each byte as one character. */
function findRawLine(
  file: PlainFile,
  loading: TextContext,
  test: (bytes: Buffer) => boolean,
): Promise<NumberedLine | undefined> {
  const raw = { ...file, encoding: 'binary' };
  return findLine(raw, loading, (text) => NOT_ASCII.test(text) && test(Buffer.from(text, 'latin1')));
}

async function findLine(
  file: TextFile,
  loading: TextContext,
  test: (text: string) => boolean,
): Promise<NumberedLine | undefined> {
  let before = 0;
  for await (const lines of readLines(file, loading)) {
    const index = lines.findIndex(test);
    if (index >= 0) return { number: before + index + 1, text: lines[index] };
    before += lines.length;
  }
  return undefined;
}

import { createReadStream } from 'node:fs';
import iconv from 'iconv-lite';
import { throwIfCancelled } from '../../base/errors.js';
import type { TextContext } from '../source.js';
import type { PlainFile } from '../unpack.js';

const CHUNK_BYTES = 1 << 18;
const LINE_END = /\r*\n|\r/;

export interface TextFile extends PlainFile {
  /** A name that iconv-lite knows. */
  readonly encoding: string;
}

/** The file's text in pieces, without a byte-order mark. */
export async function* readText(file: TextFile, loading: TextContext): AsyncGenerator<string> {
  const decoder = iconv.getDecoder(file.encoding as iconv.Encoding);
  let bytes = 0;
  for await (const chunk of createReadStream(file.path, { highWaterMark: CHUNK_BYTES })) {
    throwIfCancelled(loading.signal);
    bytes += chunk.length;
    loading.progress('reading', bytes / file.size);
    yield decoder.write(chunk);
  }
  yield decoder.end() ?? '';
}

/** The file's lines in batches. Every kind of line end counts, also when they are mixed. */
export async function* readLines(file: TextFile, loading: TextContext): AsyncGenerator<string[]> {
  let unfinished = '';
  let heldBack = '';
  for await (const piece of readText(file, loading)) {
    // A CR at the end of a piece may be half of a CRLF.
    const text = heldBack + piece;
    let end = text.length;
    while (text[end - 1] === '\r') end--;
    heldBack = text.slice(end);
    const lines = text.slice(0, end).split(text.includes('\r') ? LINE_END : '\n');
    lines[0] = unfinished + lines[0];
    unfinished = lines.pop() ?? '';
    yield lines;
  }
  if (unfinished !== '') yield [unfinished];
}

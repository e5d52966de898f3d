// A program's own objects as a source. They go by way of JSON, so that their columns get types by the same rules.
import { createWriteStream } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { batches } from '../base/collections.js';
import { EspalierError, messageOf, throwIfCancelled } from '../base/errors.js';
import type { LoadContext } from './source.js';

const OBJECTS_PER_WRITE = 1000;
/** Stands around the digits of a bigint until they can lose their quotes. No text that an engine stores has a NUL. */
const BIGINT_MARK = '\0';
const MARKED_BIGINT = /(?<!\\)"\\u0000(-?\d+)\\u0000"/g;

/** Gives the path of the file. */
export async function writeObjects(objects: readonly object[], { scratch, signal }: LoadContext): Promise<string> {
  if (objects.length === 0) throw new EspalierError('NO_ROWS', 'The array is empty, so there is nothing to load.');
  const path = join(scratch, 'objects.jsonl');
  function* lines(): Generator<string> {
    let index = 0;
    for (const batch of batches(objects, OBJECTS_PER_WRITE)) {
      throwIfCancelled(signal);
      yield Array.from(batch, (object) => lineOf(object, index++)).join('');
    }
  }
  await pipeline(lines(), createWriteStream(path));
  return path;
}

function lineOf(object: unknown, index: number): string {
  try {
    const json = JSON.stringify(object, (_, value) =>
      typeof value === 'bigint' ? `${BIGINT_MARK}${value}${BIGINT_MARK}` : (value ?? null),
    );
    if (json?.[0] !== '{' || object instanceof Map) throw new Error('it is not an object with a key for each column');
    return `${json.replace(MARKED_BIGINT, '$1')}\n`;
  } catch (error) {
    throw new EspalierError('INVALID_DATA', `Element ${index} cannot be a row: ${messageOf(error).split('\n')[0]}.`);
  }
}

import { randomUUID } from 'node:crypto';
import { closeSync, openSync, readSync, unlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { deserialize, serialize } from 'node:v8';

const MOST_HELD_BYTES = 2 ** 26;

/** Keeps batches until they are read back in their order: the first in memory, and the rest in a temporary file. */
export class Spool<Batch> {
  private readonly held: Batch[] = [];
  private heldBytes = 0;
  private file?: number;
  private readonly lengths: number[] = [];

  /** `bytes` is about what the batch takes in memory. */
  add(batch: Batch, bytes: number): void {
    this.heldBytes += bytes;
    if (this.heldBytes <= MOST_HELD_BYTES) {
      this.held.push(batch);
      return;
    }
    const encoded = serialize(batch);
    this.file ??= namelessFile();
    writeFileSync(this.file, encoded);
    this.lengths.push(encoded.length);
  }

  *[Symbol.iterator](): Generator<Batch> {
    yield* this.held;
    let position = 0;
    for (const length of this.lengths) {
      const encoded = Buffer.alloc(length);
      position += readSync(this.file as number, encoded, 0, length, position);
      yield deserialize(encoded);
    }
  }

  close(): void {
    if (this.file !== undefined) closeSync(this.file);
  }
}

/** Its name is removed at once, so that not even a killed process leaves it behind. */
function namelessFile(): number {
  const path = join(tmpdir(), `espalier-${randomUUID()}`);
  const file = openSync(path, 'wx+', 0o600);
  unlinkSync(path);
  return file;
}

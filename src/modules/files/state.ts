import { fileError } from './conditions.js';
import type { LineFile } from './line-file.js';

/** For an engine that cannot change rows, where aliases last as long as the connection. */
export class ConnectionAliases {
  readonly paths = new Map<string, string>();
}

/** A connection's files, by handles that are never used again. */
export class OpenFiles {
  readonly byHandle = new Map<number, LineFile>();
  private latest = 0;

  add(file: LineFile): number {
    this.byHandle.set(++this.latest, file);
    return this.latest;
  }

  get(handle: number | null): LineFile {
    const file = this.byHandle.get(handle ?? 0);
    if (file) return file;
    throw fileError('INVALID_FILEHANDLE', `No file is open with the handle ${handle ?? 'NULL'}. Call FOPEN first.`);
  }

  async close(handle: number | null): Promise<void> {
    const file = this.get(handle);
    this.byHandle.delete(handle ?? 0);
    await file.close();
  }

  async closeAll(): Promise<void> {
    await Promise.all([...this.byHandle.keys()].map((handle) => this.close(handle)));
  }
}

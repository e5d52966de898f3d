import { stat } from 'node:fs/promises';

/** A file that never comes to rest is still looked at after this many polls. */
const MOST_RESTLESS_POLLS = 15;

/**
 * Tells when a DuckDB file may hold new jobs. Opening it locks others out, so the runner does that only after a change,
 * and not in the gaps between the commands of a script.
 */
export class FileWatch {
  private reported: string | undefined;
  private previous: string | undefined;
  private restless = 0;

  constructor(private readonly file: string) {}

  /** Call once in each poll. */
  async hasSettledOnChange(): Promise<boolean> {
    const state = (await Promise.all([this.file, `${this.file}.wal`].map(stateOf))).join();
    const atRest = state === (this.previous ?? state);
    this.previous = state;
    if (state === this.reported || !(atRest || ++this.restless >= MOST_RESTLESS_POLLS)) return false;
    this.reported = state;
    this.restless = 0;
    return true;
  }
}

async function stateOf(file: string): Promise<string> {
  const found = await stat(file, { bigint: true }).catch(() => undefined);
  return found ? `${found.ino} ${found.size} ${found.mtimeNs}` : '';
}

import { existsSync, mkdtempSync, statfsSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const IN_MEMORY = '/dev/shm';
/** A container's /dev/shm is often only 64 MB. */
const LEAST_FREE_BYTES = 4e9;

/** A new folder for a throw-away server, in memory where there is room, since ClickHouse cannot be told not to fsync. */
export function dataFolder(server) {
  const { bavail, bsize } = existsSync(IN_MEMORY) ? statfsSync(IN_MEMORY) : { bavail: 0, bsize: 0 };
  return mkdtempSync(join(bavail * bsize >= LEAST_FREE_BYTES ? IN_MEMORY : tmpdir(), `espalier-${server}-`));
}

import { existsSync, readdirSync } from 'node:fs';
import { delimiter, join } from 'node:path';

/** Each has a folder per version. The first is Debian's, and `.ci/provision` fills the second. */
const HOMES = ['/usr/lib/postgresql', '/opt/postgresql'];

function findInstalled() {
  const newestFirst = HOMES.filter((home) => existsSync(home))
    .flatMap((home) => readdirSync(home).map((version) => ({ version, bin: join(home, version, 'bin') })))
    .sort((a, b) => b.version - a.version)
    .map(({ bin }) => bin);
  return [...newestFirst, ...process.env.PATH.split(delimiter)].find((bin) => existsSync(join(bin, 'initdb')));
}

/** The bin folders that ESPALIER_TEST_POSTGRES_BIN lists, or else that of the newest server installed, if any. */
export const postgresBins = (process.env.ESPALIER_TEST_POSTGRES_BIN?.split(delimiter) ?? [findInstalled()]).filter(
  Boolean,
);

export const postgresTool = {
  name: 'PostgreSQL',
  found: postgresBins.length > 0,
  tests: 'the tests on PostgreSQL',
  install: 'apt-get install postgresql, or name its bin folder in ESPALIER_TEST_POSTGRES_BIN',
};

import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { runs } from '../tools.js';
import { besideThis, runProgram } from './program.js';

const DRIVER = '/usr/share/java/postgresql.jar';
const QUICK_START = ['-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC'];

const SOURCE = besideThis('RunJdbc.java');
const CLASSES = besideThis('../../../node_modules/.cache/jdbc');

/** The folder of the compiled program. Compiling takes several times as long as a run, so it is kept between runs. */
async function compiled() {
  const folder = join(CLASSES, createHash('sha256').update(readFileSync(SOURCE)).digest('hex'));
  if (existsSync(folder)) return folder;
  mkdirSync(CLASSES, { recursive: true });
  const draft = mkdtempSync(`${folder}-`);
  await runProgram('javac', [...QUICK_START.map((flag) => `-J${flag}`), '-cp', DRIVER, '-d', draft, SOURCE], '');
  try {
    renameSync(draft, folder);
  } catch (error) {
    // Another worker may have got there first.
    if (!existsSync(folder)) throw error;
    rmSync(draft, { recursive: true });
  }
  return folder;
}

function jdbcUrl(url) {
  const { host, pathname, username, password, searchParams } = new URL(url);
  searchParams.set('user', decodeURIComponent(username));
  if (password) searchParams.set('password', decodeURIComponent(password));
  return `jdbc:postgresql://${host}${pathname}?${searchParams}`;
}

function typeOf(value) {
  if (value === null) return 'null';
  return Number.isSafeInteger(value) ? 'integer' : typeof value;
}

/** Java has no JSON reader of its own, so a statement is a line of URL-encoded words. */
function lineOf({ sql, parameters, times, prepared }) {
  const text = parameters.length > 0 ? sql.replace(/\$\d+/g, '?') : sql;
  const words = [prepared, times, text, ...parameters.flatMap((value) => [typeOf(value), value])];
  return `${words.map(encodeURIComponent).join(' ')}\n`;
}

export const jdbc = {
  name: 'JDBC',
  install: 'apt-get install libpostgresql-jdbc-java default-jdk-headless',
  isInstalled: () => existsSync(DRIVER) && runs('javac', '--version'),
  async run(url, statements) {
    const args = [...QUICK_START, '-cp', `${DRIVER}:${await compiled()}`, 'RunJdbc', jdbcUrl(url)];
    const { stdout } = await runProgram('java', args, statements.map(lineOf).join(''));
    return JSON.parse(stdout);
  },
};

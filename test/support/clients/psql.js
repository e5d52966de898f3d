import { runs } from '../tools.js';
import { runProgram } from './program.js';

// Control characters that no test's data holds.
const [FIELD, RECORD, NULL, END] = ['\x1f', '\x1e', '\x1a', '\x1d'];
const FLAGS = ['--no-psqlrc', '--no-password', '--quiet', '--no-align', '--pset=footer=off', `--pset=null=${NULL}`];
const MESSAGE = /^(?:psql:<stdin>:\d+: )?(ERROR|FATAL|WARNING|NOTICE|INFO): {2}(\w{5}): /m;

const literal = (value) => (typeof value === 'string' ? `'${value.replaceAll("'", "''")}'` : String(value));

/** psql 15 cannot bind, so parameters are written into the text. */
function lineOf({ sql, parameters }) {
  const filled = sql.replace(/\$(\d+)/g, (placeholder, n) =>
    n <= parameters.length ? literal(parameters[n - 1]) : placeholder,
  );
  return `${filled}${sql.startsWith('\\') ? '' : ';'}\n\\echo ${END}\n\\warn ${END}\n`;
}

function tableOf(printed) {
  const records = printed === '' ? [] : printed.replace(/\n$/, '').split(RECORD);
  const [columns = [], ...rows] = records.map((record) => record.split(FIELD));
  return { columns, rows: rows.map((row) => row.map((value) => (value === NULL ? null : value))) };
}

function messagesOf(printed) {
  const [, ...parts] = printed.split(MESSAGE);
  const found = { notices: [] };
  for (let at = 0; at < parts.length; at += 3) {
    const [severity, sqlstate, rest] = parts.slice(at);
    const message = rest.split(/^(?:CONTEXT|LOCATION): {2}/m)[0].trimEnd();
    if (/ERROR|FATAL/.test(severity)) found.error = { sqlstate, message };
    else found.notices.push(message);
  }
  return found;
}

export const psql = {
  name: 'psql',
  install: 'apt-get install postgresql-client',
  isInstalled: () => runs('psql', '--version'),
  async run(url, statements) {
    const lines = statements.flatMap((statement) => Array(statement.times).fill(lineOf(statement)));
    const args = [...FLAGS, '-F', FIELD, '-R', RECORD, '--set=VERBOSITY=verbose', '--file=-', url];
    const { stdout, stderr } = await runProgram('psql', args, lines.join(''));
    const [tables, messages] = [stdout, stderr].map((printed) => printed.split(`${END}\n`));
    return lines.map((_, index) => ({ ...tableOf(tables[index]), ...messagesOf(messages[index]) }));
  },
};

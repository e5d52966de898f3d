import { runs } from '../tools.js';
import { besideThis, runProgram } from './program.js';

/** Debian's own Python, which is the one that sees Debian's packages. */
export const PYTHON = '/usr/bin/python3';

export const psycopg = {
  name: 'psycopg',
  install: 'apt-get install python3-psycopg',
  isInstalled: () => runs(PYTHON, '-c', 'import importlib.util as u; assert u.find_spec("psycopg")'),
  async run(url, statements) {
    const { stdout } = await runProgram(PYTHON, [besideThis('run_psycopg.py'), url], JSON.stringify(statements));
    return JSON.parse(stdout);
  },
};

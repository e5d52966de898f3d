import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { hasTool } from '../tools.js';
import { besideThis, runProgram } from './program.js';

const PYTHON = join(process.env.ESPALIER_TEST_CLIENTS ?? '/opt/espalier-clients', 'bin/python');

export const hasPandas = () =>
  hasTool({
    name: 'pandas with SQLAlchemy, psycopg and psycopg2',
    found: existsSync(PYTHON),
    tests: 'the tests through pandas',
    install: 'run .ci/provision, or name an environment that has them in ESPALIER_TEST_CLIENTS',
  });

/** What use_pandas.py saw of an empty database through this driver. */
export async function usePandas(driver, url) {
  return JSON.parse((await runProgram(PYTHON, [besideThis('use_pandas.py'), driver, url], '')).stdout);
}

import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { LOAD_SCRIPTS } from '../../../src/cli/unload/load-scripts.js';
import { planUnload } from '../../../src/cli/unload/plan.js';
import { columnsOf, VARCHAR } from '../../../src/engines/types.js';
import { parseQualifiedName } from '../../../src/sql/names.js';

test.each([
  ['DROP TABLE t', {}, 'one query that changes nothing'],
  ['SELECT 1; SELECT 2', {}, 'one query'],
  ['t', { out: 'a.gz' }, 'shows no format'],
  ['t', { loaddest: 'db2' }, '--loaddest needs --loadfile'],
  ['t', { table: 'u' }, '--table needs --loadfile'],
  ['t', { loadfile: './a.csv' }, 'the same file'],
  ['t', { loadfile: 's', as: 'xml' }, 'needs --loaddest'],
  ['t', { loadfile: 's', loaddest: 'mongodb' }, 'loads json or jsonl, not csv'],
  ['t', { loadfile: 's', loaddest: 'hadoop hive' }, 'no load script for HADOOP HIVE'],
  ['t', { loadfile: 's', loaddest: 'aws_s3' }, 'no load script for AWS_S3'],
  ['t', { loadfile: 's', loaddest: 'mysql' }, 'no target mysql'],
  ['SELECT 1', { loadfile: 's' }, 'needs --table'],
])('%s with %j is refused', (source, flags, message) => {
  expect(() => planUnload(source, { out: 'a.csv', ...flags })).toThrow(message);
});

const file = {
  path: '/dev/null',
  table: parseQualifiedName('s."a\'$(b)`c`\n"'),
  columns: columnsOf({ 'x"\\': VARCHAR }),
};

test.each([
  ['mongodb', 'json', ['--db=s', "--collection=a'$(b)`c`\n", '--stopOnError', '--jsonArray']],
  [
    'clickhouse',
    'parquet',
    ['--date_time_input_format=best_effort', '--query', expect.stringContaining('INSERT INTO "s"."a\'$(b)`c`\n" ("x')],
  ],
])('a shell hands the names in the script for %s on unchanged', async (destination, format, expected) => {
  const script = (await LOAD_SCRIPTS[destination]({ ...file, format })).replace(/^exec \S+/m, "printf '%s\\0'");
  const { stdout } = spawnSync('sh', ['-c', script, 'sh', '--first'], { encoding: 'utf8' });
  expect(stdout.split('\0')).toEqual(['--first', ...expected, '']);
});

test("what Db2's client cannot quote is refused", async () => {
  await expect(LOAD_SCRIPTS.db2(file)).rejects.toThrow('cannot name');
  await expect(LOAD_SCRIPTS.db2({ path: '/a"b', table: parseQualifiedName('t') })).rejects.toThrow('cannot name /a"b');
});

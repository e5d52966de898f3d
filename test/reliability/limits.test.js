// Input far past each limit, in a process whose heap could not hold what it would take to work through it.
import { truncateSync } from 'node:fs';
import { expect, test } from 'vitest';
import { runCli, scratchFile } from '../support/cli.js';
import { describeEach } from '../support/engines.js';
import { sturdyEngines } from './site.js';

const list = (length, item) => Array.from({ length }, (_, index) => item(index)).join(',');
const script = (sql) => () => ['-f', scratchFile('script.sql', sql)];
const view = (name, columns, rows) => `CREATE VIEW ${name} AS SELECT id, ${columns} FROM range(${rows}) AS r(id);`;

const WIDE = view('t', `id % 2 AS y, ${list(5000, (index) => `id AS x${index}`)}`, 1000);
const LONG = view('t', 'id AS x, CAST(id AS VARCHAR) AS y', 1_000_000);
const GAPS = view(
  'gaps',
  list(9, (bit) => `CASE WHEN (id >> ${bit}) & 1 = 1 THEN 1 END AS x${bit}`),
  512,
);
const FULL = view(
  't',
  list(9, (index) => `hash(id, ${index}) % 1000 AS x${index}`),
  100,
);
const ON_T = 'model=m, intable=t, id=id';

function hugeFile() {
  const file = scratchFile('model.json', '');
  truncateSync(file, 2 ** 30);
  return file;
}

const LIMITS = [
  ['a parameter string', script(`CALL DECTREE('${'a=1,'.repeat(2 ** 21)}')`), '1,048,576'],
  ['the inputs of a tree', script(`${WIDE} CALL DECTREE('${ON_T}, target=y')`), '4,096'],
  ['the inputs of k-means', script(`${WIDE} CALL KMEANS('${ON_T}')`), '4,096'],
  ['the columns of a summary', script(`${WIDE} CALL SUMMARY1000('intable=t, outtable=o')`), '4,096'],
  [
    'the columns of a file',
    () => ['load', scratchFile('t.csv', `${list(50_000, (at) => `x${at}`)}\n`.repeat(3))],
    '4,096',
  ],
  ['the classes of a tree', script(`${LONG} CALL DECTREE('${ON_T}, target=y')`), '1,000'],
  [
    'the classes of a measure',
    script(`${LONG} CALL ACC('intable=t, id=id, target=y, resulttable=t, resulttarget=y')`),
    '1,000',
  ],
  ['starting centres', script(`${LONG} CALL KMEANS('${ON_T}, target=y, inittable=t')`), '10,000'],
  [
    'patterns of missing inputs',
    script(`${FULL} ${GAPS} CALL KMEANS('${ON_T}, distance=mahalanobis');
      CALL PREDICT_KMEANS('model=m, intable=gaps, outtable=o')`),
    '256',
  ],
  [
    'the memory budget',
    () => ['--memory', '1MB', '-c', `${LONG} CALL KMEANS('${ON_T}, execution=memory')`],
    'budget of 1 MB',
  ],
  ['a model name', script(`${FULL} CALL KMEANS('model=${'m'.repeat(100_000)}, intable=t, id=id')`), '64 characters'],
  ['a model document', () => ['import', hugeFile()], '400,000,000'],
  ['nested blocks', script(`${'BEGIN '.repeat(50_000)}${'END; '.repeat(50_000)}`), '64'],
  ['a nested condition', script(`CALL LIST_MODELS('where=${'('.repeat(100_000)}')`), 'deep'],
  [
    'the output buffer',
    script("CALL DBMS_OUTPUT.ENABLE(20000); BEGIN LOOP CALL DBMS_OUTPUT.PUT_LINE(repeat('x', 999)); END LOOP; END"),
    '20,000',
  ],
];

async function expectRefusal(args, words, megabytes) {
  const env = { NODE_OPTIONS: `--max-old-space-size=${megabytes}` };
  const { status, stderr } = await runCli([...args, '--quiet'], { env });
  expect([status, stderr.slice(0, 1000)]).toEqual([1, expect.stringMatching(`error LIMIT_EXCEEDED .*${words}`)]);
}

describeEach(
  sturdyEngines.filter(({ kind }) => kind === 'duckdb'),
  'a small heap is enough, on $name,',
  () => {
    test.each(LIMITS)('to refuse too much for %s', (_, args, words) => expectRefusal(args(), words, 64));

    test('to refuse a tree of too many nodes, of which it has to hold the first million', () => {
      const call = `CALL REGTREE('${ON_T}, target=y, minsplit=2, minimprove=0.00001, maxdepth=62')`;
      return expectRefusal(['-c', `${view('t', 'id AS x, id AS y', 1_000_000)} ${call}`], '1,000,000 nodes', 512);
    });
  },
);

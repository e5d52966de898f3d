import { geometricMean, probeOf, probesByClass, qErrors } from '../../../test/support/estimates.js';
import { timed } from '../measure.js';
import { printTable } from '../report.js';
import { atLeast, atMost } from '../targets.js';

const KNOWN_FAULTS = [
  'SELECT 1 FROM lines GROUP BY order_id',
  'SELECT 1 FROM lines WHERE order_id = 777',
  'SELECT 1 FROM skew GROUP BY k',
  'SELECT 1 FROM skew WHERE k = 150',
  'SELECT 1 FROM addr WHERE city = 100 AND state = 5',
  'SELECT 1 FROM sales GROUP BY cust',
  'SELECT 1 FROM sparse WHERE err IS NOT NULL',
];
const NEWEST = "SELECT 1 FROM events WHERE d > date '2026-01-01' + 303";

const COLUMNS = {
  lines: ['order_id', 'even_id'],
  skew: ['k', 'status'],
  sales: ['cust'],
  sparse: ['kind'],
  visits: ['url', 'seen', 'seconds', 'level'],
  tenants: ['tenant', 'score'],
  healthy: ['customer', 'amount', 'sold', 'code'],
  flights: ['origin', 'destination', 'distance', 'delay'],
};
/** Two runs of ANALYZE differ by about this much on the geometric mean of a class. */
const NOISE = 1.1;

const shown = (error) => error.toFixed(error < 10 ? 2 : 0);

async function knownProbes(query) {
  const probes = [];
  for (const sql of KNOWN_FAULTS) probes.push(await probeOf(query, sql));
  return probes;
}

/** Each class of predicate on each column, after ANALYZE and after a gather. */
export async function gatherBesideAnalyze({ query, db }) {
  const cases = [];
  for (const [table, columns] of Object.entries(COLUMNS)) {
    for (const column of columns) {
      for (const [kind, probes] of await probesByClass(query, table, column))
        cases.push({ kind, probes, of: `${table}.${column}` });
    }
  }
  const known = await knownProbes(query);
  const knownErrors = {};
  for (const [way, run] of Object.entries({
    analysed: () => query('ANALYZE'),
    gathered: () => db.stats.gatherSchemaStats({ ownname: null }),
  })) {
    await run();
    for (const each of cases) each[way] = await qErrors(query, each.probes);
    knownErrors[way] = await qErrors(query, known);
  }
  console.log(`\nQ-errors on ${Object.values(COLUMNS).flat().length} columns: the geometric mean, and the worst`);
  const rows = [...new Set(cases.map(({ kind }) => kind))].map((kind) => {
    const all = (way) => cases.filter((each) => each.kind === kind).flatMap((each) => each[way]);
    return [
      kind,
      ...['analysed', 'gathered'].flatMap((way) => [geometricMean(all(way)), Math.max(...all(way))].map(shown)),
    ];
  });
  printTable(['', 'ANALYZE', 'worst', 'GATHER', 'worst'], rows);
  printTable(
    ['', 'ANALYZE', 'GATHER'],
    known.map(({ sql }, at) => [sql, shown(knownErrors.analysed[at]), shown(knownErrors.gathered[at])]),
  );
  const worse = cases.filter(({ analysed, gathered }) => geometricMean(gathered) > NOISE * geometricMean(analysed));
  for (const { of, kind, analysed, gathered } of worse) {
    console.log(`  Worse: ${of} ${kind}, ${shown(geometricMean(gathered))} against ${shown(geometricMean(analysed))}`);
  }
  return [
    atMost(`GATHER: of ${cases.length} classes on a column, those worse than ANALYZE`, worse.length, 0),
    atMost('GATHER: worst q-error of the first four known faults', Math.max(...knownErrors.gathered.slice(0, 4)), 2),
  ];
}

/** The advice is applied, and ANALYZE then runs again. */
export async function adviceThatLasts({ query, db, version }) {
  await query('ANALYZE');
  await query("INSERT INTO events SELECT i, date '2026-01-01' + i / 1000 FROM generate_series(300000, 319999) AS i");
  const probes = [...(await knownProbes(query)), await probeOf(query, NEWEST)];
  const before = await qErrors(query, probes);
  const advise = async (tabname) => (await db.stats.adviseTableStats({ ownname: null, tabname, apply: true })).rows;
  for (const table of ['lines', 'skew', 'addr', 'sales', 'sparse', 'events']) await advise(table);
  await query('ANALYZE lines, skew, addr, sales, sparse, events');
  const after = await qErrors(query, probes);
  console.log(`\nQ-errors on PostgreSQL ${version}, as the tables' owner`);
  printTable(
    ['', 'rows', 'ANALYZE', 'advice, then ANALYZE'],
    probes.map(({ sql, actual }, at) => [sql, actual, shown(before[at]), shown(after[at])]),
  );
  return [
    atMost(`Advice on ${version}: worst q-error after the next ANALYZE`, Math.max(...after), 3),
    atMost(`Advice on ${version}: findings for a healthy table`, (await advise('healthy')).length, 0),
  ];
}

const ROUND_TRIPS = `SELECT count(*) FROM flights AS there JOIN flights AS back
  ON back.day = there.day AND back.minute BETWEEN there.minute + 360 AND there.minute + 600
  WHERE there.origin = 'SJC' AND there.destination = 'SNA' AND there.distance = 342
    AND back.origin = 'SNA' AND back.destination = 'SJC' AND back.distance = 342`;

/** Day trips between two airports. The planner takes a route's distance to be independent of its ends. */
export async function improvedJoin({ query, db }) {
  await query(
    `CREATE INDEX ON flights (day); ANALYZE flights; CREATE TABLE workload AS SELECT $q$${ROUND_TRIPS}$q$::text AS query`,
  );
  async function run() {
    const plan = (await query(`EXPLAIN ${ROUND_TRIPS}`)).map((row) => row['QUERY PLAN']).join('\n');
    return {
      join: /Nested Loop|Hash Join|Merge Join/.exec(plan)[0],
      seconds: (await timed(() => query(ROUND_TRIPS))).seconds,
    };
  }
  const before = await run();
  await db.stats.adviseTableStats({ ownname: null, tabname: 'flights', apply: true, queries: 'workload' });
  await query('ANALYZE flights');
  const after = await run();
  console.log('\nDay trips between two airports, in a million flights');
  printTable(
    ['', 'join', 'seconds'],
    Object.entries({ ANALYZE: before, advice: after }).map(([name, { join, seconds }]) => [
      name,
      join,
      seconds.toFixed(2),
    ]),
  );
  return [atLeast('A join of flights: speed after advice', before.seconds / after.seconds, 2)];
}

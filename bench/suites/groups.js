import { askChild, median } from '../support/measure.js';
import { printTable } from '../support/report.js';
import { storeTable } from '../support/stored-table.js';
import { atMost } from '../support/targets.js';
import { tableWInDoubles } from '../tables/w.js';

const ROWS_PER_GROUP = 1000;
const MOST_TIMES_ONE_MODEL = 3;
const WORKS = [
  { routine: 'DECTREE', target: tableWInDoubles.targets.classification },
  { routine: 'REGTREE', target: tableWInDoubles.targets.regression },
  { routine: 'LINEAR_REGRESSION', target: tableWInDoubles.targets.regression },
];

/** The groups take turns row by row, which is the slowest order to sort out. */
const withGroups = {
  ...tableWInDoubles,
  select: (rows) => `
    SELECT *, (id % ${Math.ceil(rows / ROWS_PER_GROUP)})::INTEGER AS store, (id % 2)::INTEGER AS half
    FROM (${tableWInDoubles.select(rows)})`,
};

/** A model for each group of 1,000 rows of W, beside one model on all of them. */
export async function groups(setting) {
  const table = await storeTable(withGroups, setting, { forPeers: false });
  const [lines, targets] = [[], []];
  for (const { routine, target } of WORKS) {
    const train = (by = '') =>
      askChild(process.execPath, new URL('../support/groups-call.js', import.meta.url), {
        table,
        routine,
        keys: `target=${target}${by}`,
        threads: setting.threads,
      });
    // They take turns, so that a slow spell of the machine falls on both alike.
    const rounds = [];
    while (rounds.length < setting.runs) rounds.push([await train(), await train(', by=store')]);
    const [one, many] = [0, 1].map((at) => median(rounds.map((round) => round[at].seconds)));
    const [few, { queries }] = [await train(', by=half'), rounds[0][1]];
    lines.push([
      routine,
      one.toFixed(2),
      many.toFixed(2),
      (many / one).toFixed(1),
      String(few.queries),
      String(queries),
    ]);
    targets.push(atMost(`${routine} by group: times as long as one model`, many / one, MOST_TIMES_ONE_MODEL), {
      ...atMost(`${routine} by group: queries beyond those for two groups`, queries - few.queries, 0),
      atAnySize: true,
    });
  }
  console.log(`\nW in ${Math.ceil(table.rows / ROWS_PER_GROUP).toLocaleString('en')} groups`);
  printTable(['', 'one model, s', 'by group, s', 'ratio', 'queries, two groups', 'queries, all groups'], lines);
  return targets;
}

// A table of twelve groups, and trees whose prediction for each group is known. reference/make-figures.py has the same rows.
import { createTable, numbered } from '../support/tables.js';

const IDS = Array.from({ length: 600 }, (_, at) => at + 1);
const GROUPS = [...Array(12).keys()];

export async function createTestRows(db) {
  const rows = IDS.map((n) => {
    const group = n % 12;
    const kind = (Math.floor((n * n) / 7) + Math.floor(group / 5)) % 3;
    const answer = (n * n + 3 * n) % 13 < group + 1 ? 'yes' : 'no';
    return [
      n,
      group,
      answer,
      kind,
      10 * group + ((n * n) % 37),
      100 * (n % 3) + (n % 7),
      ((n * n) % 11) * (1 + (n % 3)),
    ];
  });
  await createTable(
    db,
    't',
    'id INTEGER, g INTEGER, answer TEXT, kind INTEGER, amount FLOAT8, a FLOAT8, b FLOAT8',
    rows,
  );
  await createTable(
    db,
    'w',
    'id INTEGER, weight FLOAT8',
    IDS.map((n) => [n, 1 + (n % 5)]),
  );
}

const TARGETS = {
  answer: ['TEXT', (group) => Array.from({ length: 14 }, (_, at) => (at <= group ? 'yes' : 'no'))],
  kind: ['INTEGER', (group) => Array.from({ length: 28 }, (_, at) => (at <= group ? 0 : at < 21 ? 2 : 1))],
  amount: ['FLOAT8', (group) => [10 * group + 15]],
};

/** Trains `m` with a leaf for each group. Its input `a` is constant. */
export async function trainOnGroups(db, target) {
  const [type, valuesOf] = TARGETS[target];
  const rows = GROUPS.flatMap((group) => valuesOf(group).map((value) => [group, 0, value]));
  await createTable(db, 'taught', `id INTEGER, g INTEGER, a FLOAT8, ${target} ${type}`, numbered(rows));
  const keys = {
    model: 'm',
    intable: 'taught',
    id: 'id',
    target,
    minsplit: 2,
    minimprove: 0.00001,
    maxdepth: 13,
    replace: true,
  };
  await (target === 'amount' ? db.regtree(keys) : db.dectree(keys));
}

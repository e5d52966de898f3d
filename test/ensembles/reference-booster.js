// Gradient boosting as a textbook has it: floats, the library's exp, and every split of every node tried in turn.
const sum = (rows, of) => rows.reduce((total, row) => total + of(row), 0);
const softmax = (scores) => scores.map((score) => Math.exp(score) / sum(scores, Math.exp));
const share = (rows, of) => sum(rows, (row) => row.weight * of(row)) / sum(rows, (row) => row.weight);

/** Each gives the starting scores, and a row's negative gradient and hessian for one score. */
const LOSSES = {
  squared: { base: (rows) => [share(rows, ({ y }) => y)], slopes: ({ y, scores }) => [y - scores[0], 1] },
  poisson: {
    base: (rows) => [Math.log(share(rows, ({ y }) => y))],
    slopes: ({ y, scores }) => [y - Math.exp(scores[0]), Math.exp(scores[0])],
  },
  logistic: {
    base: (rows) => [-Math.log(1 / share(rows, ({ y }) => y) - 1)],
    slopes({ y, scores }) {
      const p = 1 / (1 + Math.exp(-scores[0]));
      return [y - p, p * (1 - p)];
    },
  },
  softmax: {
    base: (rows) => [0, 1, 2].map((k) => Math.log(share(rows, ({ y }) => Number(y === k)))),
    slopes({ y, scores }, k) {
      const p = softmax(scores)[k];
      return [Number(y === k) - p, p * (1 - p)];
    },
  },
};

const LONGEST_STEP = { poisson: 2, logistic: 8, softmax: 8 };

/** Rows have `x`, `y` and `weight`. A tree is a list of its nodes in the order in which they were made. */
export function referenceBooster(table, { loss, numtrees, learnrate, ...rules }) {
  const base = LOSSES[loss].base(table);
  const rows = table.map((row) => ({ ...row, scores: [...base] }));
  const l2 =
    rules.l2 *
    (sum(rows, (row) => row.weight) / rows.length) *
    (loss === 'poisson' ? sum(rows, ({ y }) => y) / rows.length : 1);
  const trees = [];
  for (let round = 0; round < numtrees; round++) {
    const slopes = base.map((_, k) =>
      rows.map((row) => {
        const [g, h] = LOSSES[loss].slopes(row, k);
        return { x: row.x, scores: row.scores, g: g * row.weight, h: h * row.weight };
      }),
    );
    for (const [k, ofClass] of slopes.entries()) {
      const nodes = growTree(ofClass, { ...rules, l2 });
      for (const node of nodes) {
        const step = sum(node.rows, ({ g }) => g) / (sum(node.rows, ({ h }) => h) + l2);
        node.value =
          learnrate * Math.sign(step) * Math.min(Math.abs(step), LONGEST_STEP[loss] ?? Number.POSITIVE_INFINITY);
      }
      for (const leaf of nodes.filter(({ left }) => !left)) for (const row of leaf.rows) row.scores[k] += leaf.value;
      trees.push(nodes);
    }
  }
  return { base, trees };
}

function growTree(rows, rules) {
  const nodes = [];
  const add = (own, level) =>
    nodes.push({ rows: own, level, split: level < rules.maxdepth ? bestSplit(own, rules) : undefined });
  add(rows, 1);
  while (nodes.length < 2 * (rules.maxleaves ?? Number.POSITIVE_INFINITY) - 1) {
    const open = nodes.filter(({ split, left }) => split && !left);
    if (open.length === 0) break;
    const node = rules.maxleaves ? open.reduce((a, b) => (b.split.gain > a.split.gain ? b : a)) : open[0];
    const { input, atMost, missingLeft } = node.split;
    const goesLeft = ({ x }) => (x[input] === null ? missingLeft : x[input] <= atMost);
    node.left = nodes.length;
    add(node.rows.filter(goesLeft), node.level + 1);
    add(
      node.rows.filter((row) => !goesLeft(row)),
      node.level + 1,
    );
  }
  return nodes;
}

function bestSplit(rows, { l2, minleaf }) {
  const totalsOf = (some) => ({ count: some.length, g: sum(some, ({ g }) => g), h: sum(some, ({ h }) => h) });
  const score = (g, h) => (g * g) / (h + l2);
  const all = totalsOf(rows);
  let best;
  for (const input of rows[0].x.keys()) {
    const missing = rows.filter(({ x }) => x[input] === null);
    const sorted = rows.filter(({ x }) => x[input] !== null).sort((a, b) => a.x[input] - b.x[input]);
    for (const missingLeft of missing.length > 0 ? [false, true] : [false]) {
      const left = totalsOf(missingLeft ? missing : []);
      for (const [at, row] of sorted.entries()) {
        Object.assign(left, { count: left.count + 1, g: left.g + row.g, h: left.h + row.h });
        if (sorted[at + 1]?.x[input] === row.x[input] || Math.min(left.count, all.count - left.count) < minleaf)
          continue;
        const gain = score(left.g, left.h) + score(all.g - left.g, all.h - left.h) - score(all.g, all.h);
        if (gain > (best?.gain ?? 0) + 1e-7) best = { gain, input, atMost: row.x[input], missingLeft };
      }
    }
  }
  return best;
}

// The growth and pruning rules, followed literally: every candidate of every node is scored, without bins or bounds.
// It shares no code with the package.
//
// A problem is { inputs: [{ name, nominal }], rows: [{ id, y, ...inputs }], settings, weights, columnWeights }, where
// settings has eval, minimprove, minsplit, minleaf and maxdepth, and weights is { ids, classes }, two Maps.
import { binaryScale, fromDecimal, fromDouble, greatest, log, ONE, quotient, sum, toNumber } from './exact.js';

const TIE = fromDecimal(1e-10);
// Weights have at most two decimals, so the product of two is a whole number of these parts.
const PARTS = 10_000n;

const isMissing = (value) => value === null || (typeof value === 'number' && !Number.isFinite(value));
// UTF-8 bytes sort as code points do; JavaScript's own string order does not.
const compare = (a, b) => (typeof a === 'number' ? a - b : Buffer.compare(Buffer.from(a), Buffer.from(b)));
const distinct = (values) => [...new Set(values)].sort(compare);
const exceeds = (a, b, total) => (a - b) * ONE > TIE * total;
const weightOf = (rows) => sum(rows.map((row) => row.weight));

function weigh(rows, { ids, classes } = {}) {
  const hundredths = (weight = 1) => BigInt(Math.round(weight * 100));
  return rows
    .filter((row) => !isMissing(row.y))
    .map((row) => ({ ...row, weight: hundredths(ids?.get(row.id)) * hundredths(classes?.get(row.y)) }))
    .filter((row) => row.weight > 0n);
}

// A criterion gives the terms that a row adds to a node's totals, and from those its mass: weight times impurity.
function classCriterion(name, rows) {
  const classes = distinct(rows.map((row) => row.y));
  const xLogX = (x) => (x === 0n ? 0n : x * log(x));
  const masses = {
    entropy: (totals) => quotient(xLogX(sum(totals)) - sum(totals.map(xLogX)), log(2n)),
    gini: (totals) => quotient(sum(totals) ** 2n - sum(totals.map((total) => total ** 2n)), sum(totals)),
  };
  return {
    terms: (row) => classes.map((label) => (label === row.y ? row.weight : 0n)),
    mass: masses[name],
    describe(totals) {
      const heaviest = greatest(totals);
      return {
        prediction: classes[totals.findIndex((total) => !exceeds(heaviest, total, sum(totals)))],
        impurity: toNumber(masses[name](totals) / sum(totals)),
      };
    },
  };
}

function varianceCriterion(rows) {
  const scale = binaryScale(rows.map((row) => row.y));
  const mass = ([weight, first, second]) => quotient(weight * second - first ** 2n, weight);
  return {
    terms: ({ weight, y }) => [weight, weight * BigInt(y * scale), weight * BigInt(y * scale) ** 2n],
    mass,
    describe(totals) {
      const mean = quotient(totals[1], totals[0] * BigInt(scale));
      return { mean, prediction: toNumber(mean), impurity: toNumber(mass(totals) / totals[0]) / scale ** 2 };
    },
  };
}

const plus = (a, b) => ({ count: a.count + b.count, totals: a.totals.map((total, i) => total + b.totals[i]) });
const minus = (a, b) => ({ count: a.count - b.count, totals: a.totals.map((total, i) => total - b.totals[i]) });
const tally = (rows) => rows.map((row) => ({ count: 1, totals: row.terms })).reduce(plus);

function threshold(a, b) {
  const middle = a / 2 + b / 2;
  return a <= middle && middle < b ? middle : a;
}

/** Every split on one input with the tally of its left side, in the order that settles ties. */
function* candidates(input, rows) {
  const missing = rows.filter((row) => isMissing(row[input.name]));
  const groups = new Map();
  for (const row of rows.filter((row) => !isMissing(row[input.name]))) {
    if (!groups.has(row[input.name])) groups.set(row[input.name], []);
    groups.get(row[input.name]).push(row);
  }
  const values = distinct(groups.keys());
  const missingTally = missing.length > 0 ? tally(missing) : null;
  let left = null;
  for (const [index, current] of values.entries()) {
    const group = tally(groups.get(current));
    left = input.nominal || index === 0 ? group : plus(left, group);
    const cut = () => (index === values.length - 1 ? Number.MAX_VALUE : threshold(current, values[index + 1]));
    const value = input.nominal ? current : cut();
    if (missingTally) {
      yield { input, value, missingLeft: true, left: plus(left, missingTally) };
      yield { input, value, missingLeft: false, left };
    } else {
      yield { input, value, left };
    }
  }
}

function bestSplit(rows, criterion, { inputs, settings, columnWeights }) {
  const whole = tally(rows);
  const mass = criterion.mass(whole.totals);
  const scored = [];
  for (const input of inputs) {
    const columnWeight = fromDecimal(columnWeights?.get(input.name) ?? 1);
    if (columnWeight === 0n) continue;
    for (const { left, ...split } of candidates(input, rows)) {
      const right = minus(whole, left);
      if (Math.min(left.count, right.count) < (settings.minleaf ?? 1)) continue;
      const removed = mass - criterion.mass(left.totals) - criterion.mass(right.totals);
      scored.push({ split, improvement: (columnWeight * removed) / mass });
    }
  }
  const best = greatest(scored.map(({ improvement }) => improvement));
  if (best < fromDecimal(settings.minimprove) - TIE) return undefined;
  return scored.find(({ improvement }) => improvement >= best - TIE)?.split;
}

function goesLeft({ input, value, missingLeft }, row) {
  if (isMissing(row[input.name])) return missingLeft;
  return input.nominal ? row[input.name] === value : row[input.name] <= value;
}

const divide = (split, rows) => [true, false].map((side) => rows.filter((row) => goesLeft(split, row) === side));

/** The tree of a problem. A node is { size, prediction, impurity }, and unless it is a leaf { split, children }. */
export function grow(problem) {
  const { settings } = problem;
  const weighed = weigh(problem.rows, problem.weights);
  const criterion = settings.eval === 'variance' ? varianceCriterion(weighed) : classCriterion(settings.eval, weighed);

  function growNode(rows, level) {
    const node = { size: Number(weightOf(rows)) / Number(PARTS), ...criterion.describe(tally(rows).totals) };
    const pure = rows.every((row) => row.y === rows[0].y);
    if (pure || level === settings.maxdepth || rows.length < settings.minsplit) return node;
    const split = bestSplit(rows, criterion, problem);
    if (!split) return node;
    const [left, right] = divide(split, rows);
    split.missingLeft ??= !exceeds(weightOf(right), weightOf(left), weightOf(rows));
    return { ...node, split, children: [growNode(left, level + 1), growNode(right, level + 1)] };
  }

  const rows = weighed.map((row) => ({ ...row, terms: criterion.terms(row) }));
  return growNode(rows, 1);
}

export function predict(node, row) {
  return node.split ? predict(node.children[goesLeft(node.split, row) ? 0 : 1], row) : node.prediction;
}

function balanceClasses(rows) {
  const classWeight = (label) => weightOf(rows.filter((row) => row.y === label));
  return rows.map((row) => ({ ...row, weight: quotient(row.weight, classWeight(row.y)) }));
}

/** Reduced-error pruning on `{ rows, weights, qmeasure }`. */
export function prune(tree, { rows, weights, qmeasure }) {
  const regression = qmeasure === 'mse' || qmeasure === 'r2';
  const loss = (node, { y }) => (regression ? (fromDouble(y) - node.mean) ** 2n : BigInt(y !== node.prediction));

  function pruneNode(node, reaching) {
    const { split, children, ...leaf } = node;
    const asLeaf = { node: leaf, error: sum(reaching.map((row) => row.weight * loss(node, row))) };
    if (!split) return asLeaf;
    const [left, right] = divide(split, reaching).map((side, index) => pruneNode(children[index], side));
    const error = left.error + right.error;
    if (!exceeds(asLeaf.error, error, asLeaf.error + error)) return asLeaf;
    return { node: { ...node, children: [left.node, right.node] }, error };
  }

  const weighed = weigh(rows, weights);
  return pruneNode(tree, qmeasure === 'wAcc' ? balanceClasses(weighed) : weighed).node;
}

/** The nodes as the model tables list them, each with the test for entering it, parents first. */
export function listNodes(node, id = 1n, entry = { column: null, operator: 'true', value: null }) {
  const { split, children, size, prediction, impurity } = node;
  const listed = { id: String(id), ...entry, size, prediction, impurity, leaf: !split, defaultChild: null };
  if (!split) return [listed];
  const operators = split.input.nominal ? ['equal', 'notEqual'] : ['lessOrEqual', 'greaterThan'];
  const below = children.flatMap((child, side) =>
    listNodes(child, 2n * id + BigInt(side), {
      column: split.input.name,
      operator: operators[side],
      value: split.value,
    }),
  );
  return [{ ...listed, defaultChild: String(2n * id + (split.missingLeft ? 0n : 1n)) }, ...below];
}

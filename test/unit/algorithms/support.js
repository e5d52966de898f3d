// Hands the oracle's problems to the pure algorithms, with no engine between.
import { MemoryGrower } from '../../../src/algorithms/tree/memory/grow.js';
import perform from '../../../src/threads/worker.js';

export const task = { progress() {} };

/** Runs on this thread, but divides the work as so many threads would. */
export const runnerOf = (threads = 1) => ({ threads, run: async (name, input) => perform({ name, input }) });

const isMissing = (value) => value === null || (typeof value === 'number' && !Number.isFinite(value));
const compare = (a, b) => (typeof a === 'number' ? a - b : Buffer.compare(Buffer.from(a), Buffer.from(b)));

function columnOf(values, nominal) {
  if (!nominal) return { values: Float64Array.from(values, (value) => value ?? Number.NaN) };
  const labels = [...new Set(values.filter((value) => !isMissing(value)))].sort(compare);
  return { ranks: Int32Array.from(values, (value) => labels.indexOf(value)), valueCount: labels.length, labels };
}

/** The problem's usable rows as a dataset, with the rules and weights to grow by. */
export function prepare({ inputs, rows: all, settings, weights, columnWeights }) {
  const weightOf = ({ id, y }) => (weights?.ids.get(id) ?? 1) * (weights?.classes.get(y) ?? 1);
  const rows = all.filter((row) => !isMissing(row.y) && weightOf(row) > 0);
  const used = inputs.filter(({ name }) => columnWeights?.get(name) !== 0);
  const column = (name, nominal) =>
    columnOf(
      rows.map((row) => row[name]),
      nominal,
    );
  return {
    rows,
    used,
    dataset: {
      inputs: used.map(({ name, nominal }) => column(name, nominal)),
      target: column('y', settings.eval !== 'variance'),
    },
    weights: weights && Float64Array.from(rows, weightOf),
    rules: {
      measure: settings.eval,
      minImprove: settings.minimprove,
      minSplit: settings.minsplit,
      minLeaf: settings.minleaf ?? 1,
      maxDepth: settings.maxdepth,
      subsets: settings.nomsplit === 'subset',
      columnWeights: used.map(({ name }) => columnWeights?.get(name) ?? 1),
    },
  };
}

export async function growRoot({ dataset, weights, rules }, threads) {
  return (await new MemoryGrower(dataset, runnerOf(threads)).grow({ weights }, rules, task)).root;
}

/** A grown tree in the oracle's form. */
export function asOracleTree({ weight, impurity, prediction, branch }, prepared) {
  const { inputs, target } = prepared.dataset;
  const node = { size: weight, impurity, prediction: target.labels ? target.labels[prediction] : prediction };
  if (!branch) return node;
  const { input, missingLeft, threshold, value } = branch.split;
  return {
    ...node,
    split: { input: prepared.used[input], missingLeft, value: threshold ?? inputs[input].labels[value] },
    children: [branch.left, branch.right].map((child) => asOracleTree(child, prepared)),
  };
}

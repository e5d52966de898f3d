// A forest on a coded table. Each thread grows whole trees.
import type { WorkerRunner } from '../../../base/task.js';
import type { GrownEnsemble } from '../boosting.js';
import { type EnsembleTree, leafOf } from '../ensemble.js';
import {
  ForestBuilder,
  type ForestRules,
  type ForestSource,
  type ForestTree,
  growForestTree,
  OutOfBagLoss,
  outOfBagLimit,
} from '../forest.js';
import { KEY_RANGE, MISSING, MOST_DRAWS } from '../records.js';
import {
  type CodedTable,
  kernelFor,
  reserveTable,
  type TableAddresses,
  type TableShape,
  TableView,
} from './coded-table.js';
import { RowIndex } from './row-index.js';

const CACHED_ROWS = 2000;

export interface ForestLayout {
  readonly bytes: number;
  readonly table: TableAddresses;
  /** For each thread. */
  readonly lanes: readonly Readonly<Record<'rows' | 'spare' | 'pairs' | 'limits', number>>[];
}

export function layOutForest(shape: TableShape, outputs: number, threads: number): ForestLayout {
  const [table, space] = reserveTable(shape, outputs, threads);
  const lanes = table.scratch.map(() => ({
    rows: space.reserve(4 * shape.rows),
    spare: space.reserve(4 * shape.rows),
    pairs: space.reserve(8 * shape.rows),
    limits: space.reserve(4 * (MOST_DRAWS + 1)),
  }));
  return { table, lanes, bytes: space.bytes };
}

export interface ForestCall {
  readonly table: CodedTable;
  readonly layout: ForestLayout;
  readonly rules: ForestRules;
}

export const forestFunctions = { growForestTreeInLane };

export async function forestInMemory(
  runner: WorkerRunner<typeof forestFunctions>,
  call: ForestCall,
  progress: (fraction: number) => void,
): Promise<GrownEnsemble> {
  const { table, layout, rules } = call;
  const { keys, targets, weights } = new TableView(table);
  const judged = rowsBelow(keys as Int32Array, outOfBagLimit(table.rows));
  const outOfBag = new OutOfBagLoss(
    rules,
    Float64Array.from(judged, (row) => targets[row]),
    Float64Array.from(judged, (row) => weights?.[row] ?? 1),
  );
  const forest = new ForestBuilder(rules);
  const finished = new Map<number, VotingTree>();
  let next = 0;
  const work = async (lane: number): Promise<void> => {
    for (let number = next++; number < rules.trees; number = next++) {
      finished.set(number, await runner.run('growForestTreeInLane', { ...call, lane, number, judged }));
      // Trees join in their order, whichever is finished first.
      for (let grown = finished.get(forest.size); grown; grown = finished.get(forest.size)) {
        finished.delete(forest.size);
        forest.add(grown, outOfBag.add(grown.votes));
      }
      progress(forest.size / rules.trees);
    }
  };
  await Promise.all(layout.lanes.slice(0, runner.threads).map((_, lane) => work(lane)));
  return forest.result();
}

function rowsBelow(keys: Int32Array, limit: number): Int32Array {
  const rows: number[] = [];
  for (let row = 0; row < keys.length; row++) if (keys[row] < limit) rows.push(row);
  return Int32Array.from(rows);
}

export interface VotingTree extends ForestTree {
  /** As `OutOfBagLoss` takes them. */
  readonly votes: Float64Array;
}

async function growForestTreeInLane(
  call: ForestCall & { readonly lane: number; readonly number: number; readonly judged: Int32Array },
): Promise<VotingTree> {
  const { table, rules } = call;
  const { rows, spare, pairs, limits } = call.layout.lanes[call.lane];
  const kernel = kernelFor(table, call.lane, rules);
  const index = new RowIndex(kernel, spare);
  const source: ForestSource = {
    cachedRows: CACHED_ROWS,
    start(tree, { multiplier, offset }, drawLimits) {
      kernel.words.set([...drawLimits, KEY_RANGE], limits / 4);
      const count = kernel.run.bootstrap(rows, pairs, table.rows, multiplier, offset, limits);
      index.startAt(rows, count);
      kernel.run.sumRows(kernel.putNode(tree, 0), rows, count, pairs);
      kernel.takeNode(tree, 0);
    },
    search: (tree, nodes, inputsOf) => index.search(tree, nodes, inputsOf, pairs),
    divide: (tree, nodes) => index.divide(tree, nodes),
  };
  const grown = await growForestTree(rules, source, call.number);
  const view = new TableView(table);
  const wasDrawn = (row: number): boolean => kernel.words[pairs / 4 + 2 * row + 1] > 0;
  const votes = new Float64Array(call.judged).map((row) =>
    wasDrawn(row) ? Number.NaN : voteOf(grown.tree, rules, view, row),
  );
  return { ...grown, votes };
}

function voteOf(
  tree: EnsembleTree,
  { inputs, outputs, classifies }: ForestRules,
  { codes, targets }: TableView,
  row: number,
): number {
  const leaf = leafOf(tree, (input) => {
    const code = codes[row * inputs.length + input];
    return code === MISSING ? Number.NaN : code;
  });
  if (outputs > 1) return tree.values[leaf * outputs + targets[row]];
  return classifies && targets[row] === 0 ? 1 - tree.values[leaf] : tree.values[leaf];
}

// Boosting on a coded table, by a team of threads.

import { setTimeout as sleep } from 'node:timers/promises';
import { clamp } from '../../../base/floats.js';
import type { WorkerRunner } from '../../../base/task.js';
import {
  BOOSTING_PHASES,
  type BoostingPhase,
  type BoostingRules,
  type BoostingSource,
  boost,
  type GrownEnsemble,
  type SumsByRole,
} from '../boosting.js';
import type { InputChoice } from '../grow.js';
import type { GrowingTree } from '../growing-tree.js';
import type { EnsembleKernel } from '../kernel.js';
import { scoreCount } from '../objectives.js';
import {
  BLOCK_ROWS,
  HELD_OUT_LOSS,
  NODE_COUNT,
  NODE_GRADIENTS,
  NODE_HESSIAN,
  RESIDUAL_BUCKETS,
  TRAINING_LOSS,
} from '../records.js';
import type { KeyRange, RowDraw } from '../sampling.js';
import { type CodedTable, kernelFor, reserveTable, type TableAddresses, type TableShape } from './coded-table.js';
import { type HistogramAddresses, HistogramSearch, reserveHistograms } from './histogram-search.js';
import { type RowStretch, RowStretches } from './row-stretches.js';
import { reserveTeam, Team, type TeamAddresses } from './team.js';

/** With fewer rows, most of a histogram's cells stay empty. So few are one stretch of one thread. */
const LEAST_ROWS_FOR_HISTOGRAMS = 4000;
const LEAST_ROWS_A_THREAD = 10_000;
const PROGRESS_MS = 100;
const ROOT_TOTALS = [NODE_COUNT, NODE_HESSIAN, NODE_GRADIENTS];

export interface BoostingLayout {
  readonly bytes: number;
  readonly table: TableAddresses;
  readonly team: TeamAddresses;
  readonly histograms?: HistogramAddresses;
  /** For each fit that runs at one time: a column of scores for each output, and one of pairs. */
  readonly fits: readonly { readonly scores: number; readonly pairs: number }[];
  readonly rows: number;
  readonly spare: number;
  /** For each thread. */
  readonly buckets: readonly number[];
  /** The phase and the fraction done, for the thread that waits. */
  readonly progress: number;
}

/** Kernels take rows two at a time. */
const columnBytes = (rows: number): number => 16 * Math.ceil(rows / 2);

export function layOutBoosting(shape: TableShape, scores: number, fits: number, mostThreads: number): BoostingLayout {
  const threads = clamp(Math.floor(shape.rows / LEAST_ROWS_A_THREAD), 1, mostThreads);
  const [table, space] = reserveTable(shape, 1, threads);
  const bytes = scores * columnBytes(shape.rows);
  return {
    table,
    team: reserveTeam(space, threads),
    histograms: shape.rows < LEAST_ROWS_FOR_HISTOGRAMS ? undefined : reserveHistograms(space, shape.inputs, threads),
    fits: Array.from({ length: fits }, () => ({ scores: space.reserve(bytes), pairs: space.reserve(bytes) })),
    rows: space.reserve(4 * shape.rows),
    spare: space.reserve(4 * shape.rows),
    buckets: table.scratch.map(() => space.reserve(8 * RESIDUAL_BUCKETS)),
    progress: space.reserve(16),
    bytes: space.bytes,
  };
}

export interface BoostingCall {
  readonly table: CodedTable;
  readonly layout: BoostingLayout;
  readonly rules: BoostingRules;
}

export const boostingFunctions = { boostShare };

export async function boostInMemory(
  runner: WorkerRunner<typeof boostingFunctions>,
  call: BoostingCall,
  progress: (phase: BoostingPhase, fraction: number) => void,
): Promise<GrownEnsemble> {
  const state = progressOf(call);
  const shares = Promise.all(call.table.scratch.map((_, member) => runner.run('boostShare', { ...call, member })));
  const waiting = new AbortController();
  try {
    for (;;) {
      const finished = await Promise.race([shares, sleep(PROGRESS_MS, undefined, { signal: waiting.signal })]);
      if (finished) return finished[0] as GrownEnsemble;
      if (state[1] > 0) progress(BOOSTING_PHASES[state[0]], state[1]);
    }
  } finally {
    waiting.abort();
  }
}

function progressOf({ table, layout }: BoostingCall): Float64Array {
  return new Float64Array(table.memory.buffer, layout.progress, 2);
}

async function boostShare(call: BoostingCall & { readonly member: number }): Promise<GrownEnsemble | undefined> {
  const { table, layout, rules, member } = call;
  const kernel = kernelFor(table, member, rules);
  const team = new Team(table.memory, layout.team, member);
  const state = progressOf(call);
  const grown = await boost(
    rules,
    (heldOut, slot) => new RowShare(kernel, team, call, heldOut, slot),
    (phase, fraction) => state.set([BOOSTING_PHASES.indexOf(phase), fraction]),
  );
  return member === 0 ? grown : undefined;
}

/** One thread's share of the rows in one fit. */
class RowShare implements BoostingSource {
  private readonly from: number;
  private readonly to: number;
  private readonly fit: BoostingLayout['fits'][number];
  private readonly rows: RowStretches;
  private readonly histograms?: HistogramSearch;
  /** The columns of the growing tree's output. */
  private scores = 0;
  private pairs = 0;

  constructor(
    private readonly kernel: EnsembleKernel,
    private readonly team: Team,
    private readonly call: BoostingCall,
    private readonly heldOut: KeyRange,
    slot: number,
  ) {
    const { table, layout, rules } = call;
    const startOf = (member: number): number =>
      Math.min(table.rows, 16 * Math.ceil((table.rows * member) / team.size / 16));
    [this.from, this.to] = [startOf(team.member), startOf(team.member + 1)];
    this.fit = layout.fits[slot];
    this.rows = new RowStretches(kernel, this.from, this.to, layout);
    this.histograms = layout.histograms && new HistogramSearch(kernel, team, this.rows, layout.histograms);
    for (let output = 0; output < scoreCount(rules.objective); output++) {
      const first = (this.fit.scores + output * columnBytes(table.rows)) / 8;
      kernel.doubles.fill(0, first + this.from, first + this.to);
    }
  }

  weigh(): SumsByRole {
    return this.sumLosses((_, count) => this.kernel.run.unitLoss(count));
  }

  evaluate(): SumsByRole {
    const { run } = this.kernel;
    const { objective } = this.call.rules;
    const { scores, pairs } = this.fit;
    return this.sumLosses((first, count) => {
      if (objective.name === 'softmax') return run.softmaxLoss(scores, first, count, objective.classes, pairs);
      if (objective.name === 'quantile') run.quantileLoss(scores, first, count, objective.quantile);
      else run[`${objective.name}Loss`](scores, first, count);
      run.storePairs(pairs, first, count);
    });
  }

  start(tree: GrowingTree, output: number, draw: RowDraw, limit: number): void {
    const { kernel } = this;
    const { table } = this.call;
    this.scores = this.fit.scores + output * columnBytes(table.rows);
    this.pairs = this.fit.pairs + output * columnBytes(table.rows);
    const record = kernel.putNode(tree, 0);
    const totals = new Float64Array(ROOT_TOTALS.length);
    this.rows.draw(draw, limit, this.heldOut, ({ taken }) => {
      kernel.run.sumRows(record, taken.rows[0], taken.counts[0], this.pairs);
      for (const [at, slot] of ROOT_TOTALS.entries()) totals[at] += kernel.doubles[record / 8 + slot];
    });
    this.team.sum(totals);
    for (const [at, slot] of ROOT_TOTALS.entries()) tree.set(0, slot, totals[at]);
  }

  search(tree: GrowingTree, nodes: readonly number[], inputsOf: InputChoice): void {
    if (this.histograms) this.histograms.search(tree, nodes, inputsOf(0), this.pairs);
    else this.rows.visit(tree, this.pairs, ({ taken }) => taken.search(tree, nodes, inputsOf, this.pairs));
  }

  divide(tree: GrowingTree, nodes: readonly number[]): void {
    this.rows.divide(nodes.filter((node) => !this.staysWhole(tree, node)));
  }

  residuals(tree: GrowingTree): Map<number, Float64Array> {
    const { kernel } = this;
    const address = this.call.layout.buckets[this.team.member];
    const buckets = kernel.doubles.subarray(address / 8, address / 8 + RESIDUAL_BUCKETS);
    const byLeaf = new Map<number, Float64Array>();
    for (let node = 0; node < tree.size; node++) {
      if (tree.left[node] > 0) continue;
      buckets.fill(0);
      this.rows.visit(tree, this.pairs, ({ taken }) =>
        kernel.run.countResiduals(address, taken.rows[node], taken.counts[node], this.scores, this.pairs),
      );
      this.team.sum(buckets);
      byLeaf.set(node, buckets.slice());
    }
    return byLeaf;
  }

  add(tree: GrowingTree, values: Float64Array): void {
    const { kernel, scores } = this;
    const undivided: number[] = [];
    for (const pending = [0]; pending.length > 0; ) {
      const node = pending.pop() as number;
      if (tree.left[node] === 0 || this.staysWhole(tree, node)) undivided.push(node);
      else pending.push(tree.left[node], tree.left[node] + 1);
    }
    const addLeaves = ({ taken, others }: RowStretch): void => {
      for (const node of undivided) {
        const left = tree.left[node];
        const record = left && kernel.putNode(tree, node);
        for (const { rows, counts } of [taken, others]) {
          if (left === 0) kernel.run.addToScores(rows[node], counts[node], scores, values[node]);
          else kernel.run.addBySplit(record, rows[node], counts[node], scores, values[left], values[left + 1]);
        }
      }
    };
    this.rows.visit(tree, scores, addLeaves, true);
  }

  /** Nobody asks for the rows of the last level's leaves, unless their values are quantiles. */
  private staysWhole(tree: GrowingTree, node: number): boolean {
    return tree.level[node] + 1 >= tree.rules.maxDepth && this.call.rules.objective.name !== 'quantile';
  }

  /** `compute` leaves the losses of a block of rows where the kernel that sums them looks. */
  private sumLosses(compute: (first: number, count: number) => void): SumsByRole {
    const totals = this.kernel.totals().fill(0);
    for (let first = this.from; first < this.to; first += BLOCK_ROWS) {
      const count = Math.min(BLOCK_ROWS, this.to - first);
      compute(first, count);
      this.kernel.run.sumLosses(first, count, this.heldOut.from, this.heldOut.size);
    }
    this.team.sum(totals);
    return {
      training: [totals[TRAINING_LOSS], totals[TRAINING_LOSS + 1]],
      heldOut: [totals[HELD_OUT_LOSS], totals[HELD_OUT_LOSS + 1]],
    };
  }
}

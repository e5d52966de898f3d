// Scores shallow trees through the kernel in assembly/sweep.ts. Its time grows with the splits and not with the depth,
// and for the trees of boosting it takes a third of the instructions of a walk.
import type { AddressSpace, KernelMemory } from '../../../base/kernels.js';
import { BinFinder } from '../../binning/bin-finder.js';
import { countNodes, depthOf, type Ensemble, type EnsembleTree } from '../ensemble.js';
import { MISSING } from '../records.js';
import {
  BATCH_ROWS,
  MOST_SCORING_THREADS,
  type RowBlock,
  type RowWriter,
  type ScoringMethod,
  SHORT_BLOCK,
} from './method.js';

export interface SweepKernels {
  maskCodes(codes: number, masks: number, codeCount: number, upTo: boolean): void;
  findTurns(splits: number, levels: number, scratch: number, turns: number): void;
  addByTurns(turns: number, levels: number, paths: number, values: number, sums: number, sumBytes: number): void;
}

const MASK_BYTES = 16;
/** A row's turns must fit in a byte. */
const MOST_LEVELS = 8;
/** A tree has a value for every path, whether it exists or not. */
const MOST_PATHS_PER_NODE = 16;
/** Places in a thread's scratch memory, which starts with a mask for each node. */
const TURNS = MASK_BYTES * 2 ** (MOST_LEVELS + 1);
const PATHS = TURNS + MASK_BYTES * MOST_LEVELS;
const INPUT_MASKS = PATHS + SHORT_BLOCK;

interface SweptInput {
  readonly input: number;
  readonly nominal: boolean;
  /** By code: the ascending thresholds that splits use, or the values that are in some set. */
  readonly marks: Float64Array;
  readonly codes: number;
  readonly masks: number;
}

export interface SweepProgram {
  readonly method: 'sweep';
  readonly inputs: readonly SweptInput[];
  readonly trees: readonly Readonly<Record<'splits' | 'levels' | 'values' | 'output', number>>[];
  /** By thread. */
  readonly scratch: readonly number[];
}

export function sweepBlock(run: SweepKernels, program: SweepProgram, block: RowBlock): void {
  const scratch = program.scratch[block.thread];
  for (const { codes, masks, marks, nominal } of program.inputs) {
    run.maskCodes(codes + block.first, scratch + masks, marks.length + 1, !nominal);
  }
  for (const { splits, levels, values, output } of program.trees) {
    run.findTurns(splits, levels, scratch, scratch + TURNS);
    run.addByTurns(scratch + TURNS, levels, scratch + PATHS, values, block.sums + 8 * output, block.sumBytes);
  }
}

/** Nothing, and no address is reserved, if the ensemble does not suit a sweep. */
export function planSweep(
  { trees, leafWidth }: Ensemble,
  space: AddressSpace,
): ScoringMethod<SweepProgram> | undefined {
  const levels = trees.map((tree) => depthOf(tree) - 1);
  if (leafWidth > 1 || levels.some((count) => count > MOST_LEVELS)) return undefined;
  if (levels.reduce((paths, count) => paths + 2 ** count, 0) > MOST_PATHS_PER_NODE * countNodes(trees))
    return undefined;
  const used = marksByInput(trees);
  if ([...used.values()].some(({ marks }) => marks.size >= MISSING)) return undefined;

  let scratchBytes = INPUT_MASKS;
  const inputs = [...used].map(([input, { nominal, marks }]): SweptInput => {
    const masks = scratchBytes;
    scratchBytes += MASK_BYTES * (marks.size + 2);
    return { input, nominal, marks: Float64Array.from(marks).sort(), codes: space.reserve(BATCH_ROWS), masks };
  });
  const byNumber = new Map(inputs.map((swept) => [swept.input, swept]));
  const encoded = trees.map((tree, at) => encode(tree, levels[at], byNumber));
  const program: SweepProgram = {
    method: 'sweep',
    inputs,
    trees: encoded.map(({ splits, values }, at) => ({
      splits: space.reserve(splits.byteLength),
      levels: levels[at],
      values: space.reserve(values.byteLength),
      output: trees[at].output,
    })),
    scratch: Array.from({ length: MOST_SCORING_THREADS }, () => space.reserve(scratchBytes)),
  };
  const store = ({ buffer }: KernelMemory): RowWriter => {
    for (const [at, { splits, values }] of encoded.entries()) {
      new Int32Array(buffer, program.trees[at].splits).set(splits);
      new Float64Array(buffer, program.trees[at].values).set(values);
    }
    return rowWriter(inputs, new Uint8Array(buffer));
  };
  return { program, needsLongBlocks: false, store };
}

function marksByInput(trees: readonly EnsembleTree[]): Map<number, { nominal: boolean; marks: Set<number> }> {
  const used = new Map<number, { nominal: boolean; marks: Set<number> }>();
  for (const { left, input, threshold, sets } of trees) {
    for (let node = 0; node < left.length; node++) {
      if (left[node] === 0) continue;
      const known = used.get(input[node]) ?? { nominal: sets.has(node), marks: new Set() };
      used.set(input[node], known);
      for (const mark of sets.get(node) ?? [threshold[node]]) known.marks.add(mark);
    }
  }
  return used;
}

/** The splits as `findTurns` reads them, and the leaves' values by the turns that lead to them. */
function encode(
  tree: EnsembleTree,
  levels: number,
  inputs: ReadonlyMap<number, SweptInput>,
): { splits: Int32Array; values: Float64Array } {
  const words: number[] = [];
  const values = new Float64Array(2 ** levels);
  for (let level = 0, reached = [{ node: 0, path: 0 }]; level <= levels; level++) {
    for (const { node, path } of reached) values[path << (levels - level)] = tree.values[node];
    const splits = reached.filter(({ node }) => tree.left[node] > 0);
    words.push(splits.length);
    for (const { node } of splits) {
      const { marks, masks } = inputs.get(tree.input[node]) as SweptInput;
      const set = tree.sets.get(node);
      const codes = (set ?? [tree.threshold[node]]).map((mark) => marks.indexOf(mark));
      if (!set && tree.missingLeft[node]) codes.push(marks.length + 1);
      words.push(MASK_BYTES * node, MASK_BYTES * tree.left[node], codes.length);
      words.push(...codes.map((code) => masks + MASK_BYTES * code));
    }
    reached = splits.flatMap(({ node, path }) =>
      [0, 1].map((turn) => ({ node: tree.left[node] + turn, path: 2 * path + turn })),
    );
  }
  return { splits: Int32Array.from(words), values };
}

function rowWriter(inputs: readonly SweptInput[], bytes: Uint8Array): RowWriter {
  const coders = inputs.map(({ nominal, marks }) => (nominal ? memberCoder(marks) : BinFinder.between(marks)));
  return (columns, first, count) => {
    for (const [at, { input, codes }] of inputs.entries()) {
      coders[at].codeInBytes((columns[input] as Float64Array).subarray(first, first + count), bytes.subarray(codes));
    }
  };
}

function memberCoder(members: Float64Array): Pick<BinFinder, 'codeInBytes'> {
  const byValue = new Map(Array.from(members, (member, code) => [member, code]));
  return {
    codeInBytes(values, codes) {
      for (let row = 0; row < values.length; row++) codes[row] = byValue.get(values[row]) ?? MISSING;
    },
  };
}

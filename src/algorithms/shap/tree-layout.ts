// Puts trees where the kernel reads them, as records.ts lays them out.
import type { AddressSpace, KernelMemory } from '../../base/kernels.js';
import { gaussLegendre } from './quadrature.js';
import * as record from './records.js';
import { leftShare, type ScoreTree } from './score-trees.js';

const { NODE_BYTES, PASS_POINTS, TREE_BYTES } = record;
const PASS_BYTES = 2 * 8 * PASS_POINTS;

/** The most levels, and the most distinct inputs, on a path down from a node. `onPath` counts the splits above it by input. */
function longestPaths(tree: ScoreTree, onPath: Int32Array, node = 0): { levels: number; inputs: number } {
  const { left, input } = tree;
  if (left[node] === 0) return { levels: 1, inputs: 0 };
  const isNew = onPath[input[node]]++ === 0;
  const [a, b] = [longestPaths(tree, onPath, left[node]), longestPaths(tree, onPath, left[node] + 1)];
  onPath[input[node]]--;
  return { levels: Math.max(a.levels, b.levels) + 1, inputs: Math.max(a.inputs, b.inputs) + Number(isNew) };
}

/** Making one reserves its addresses, and `store` fills them. */
export class TreeLayout {
  readonly address: number;
  /** Of the deepest tree. */
  readonly levels: number;
  readonly nodeCount: number;
  private readonly nodes: number;
  private readonly sets: number;
  private readonly passes: number[];
  /** By the number of passes. */
  private readonly points = new Map<number, number>();

  /** `places` has the kernel's number for each input that the trees split on. */
  constructor(
    private readonly trees: readonly ScoreTree[],
    private readonly places: readonly number[],
    space: AddressSpace,
  ) {
    const onPath = new Int32Array(places.length);
    let setWords = 0;
    for (const { sets } of trees) for (const members of sets.values()) setWords += 1 + members.length;
    const paths = trees.map((tree) => longestPaths(tree, onPath));
    this.levels = paths.reduce((most, { levels }) => Math.max(most, levels), 1);
    this.nodeCount = trees.reduce((nodes, { left }) => nodes + left.length, 0);
    // A path with n distinct inputs gives a polynomial of degree n - 1, which takes half as many points.
    this.passes = paths.map(({ inputs }) => Math.ceil(inputs / 2 / PASS_POINTS));
    for (const passes of new Set(this.passes)) this.points.set(passes, space.reserve(passes * PASS_BYTES));
    this.address = space.reserve(TREE_BYTES * trees.length);
    this.nodes = space.reserve(NODE_BYTES * this.nodeCount);
    this.sets = space.reserve(4 * setWords);
  }

  store({ buffer }: KernelMemory): void {
    const [doubles, words] = [new Float64Array(buffer), new Uint32Array(buffer)];
    for (const [passes, address] of this.points) {
      const { points, weights } = gaussLegendre(passes * PASS_POINTS);
      for (let first = 0; first < points.length; first += PASS_POINTS) {
        const pass = [points, weights].flatMap((numbers) => numbers.slice(first, first + PASS_POINTS));
        doubles.set(pass, address / 8 + 2 * first);
      }
    }
    let [root, set] = [this.nodes, this.sets];
    for (const [at, tree] of this.trees.entries()) {
      const entry = this.address + TREE_BYTES * at;
      words[(entry + record.TREE_ROOT) / 4] = root;
      words[(entry + record.TREE_POINTS) / 4] = this.points.get(this.passes[at]) as number;
      words[(entry + record.TREE_PASSES) / 4] = this.passes[at];
      this.storeNodes(tree, root, doubles, words);
      for (const [node, members] of tree.sets) {
        words[(root + NODE_BYTES * node + record.NODE_SET) / 4] = set;
        words.set([members.length, ...members.map((index) => index + 1)], set / 4);
        set += 4 * (1 + members.length);
      }
      root += NODE_BYTES * tree.left.length;
    }
  }

  private storeNodes(tree: ScoreTree, root: number, doubles: Float64Array, words: Uint32Array): void {
    const { left, input, threshold, missingLeft } = tree;
    for (let node = 0, at = root; node < left.length; node++, at += NODE_BYTES) {
      doubles[(at + record.NODE_NUMBER) / 8] = left[node] === 0 ? tree.valueOfLeaf(node) : threshold[node];
      if (left[node] === 0) continue;
      doubles[(at + record.NODE_SHARE) / 8] = leftShare(tree, node);
      words[(at + record.NODE_LEFT) / 4] = root + NODE_BYTES * left[node];
      words[(at + record.NODE_INPUT) / 4] = this.places[input[node]];
      words[(at + record.NODE_MISSING_LEFT) / 4] = missingLeft[node];
    }
  }
}

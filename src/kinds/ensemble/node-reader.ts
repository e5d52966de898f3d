import {
  depthOf,
  type Ensemble,
  type EnsembleTree,
  hasScoreForEachClass,
  MOST_IMPORTED_LEVELS,
  MOST_NODES,
  MOST_VALUES,
} from '../../algorithms/ensemble/ensemble.js';
import { LIMITS } from '../../base/limits.js';
import { damaged, type ModelSource, type StoredColumns } from '../../models/model-tables.js';
import { ENSEMBLE_LAYOUTS, type EnsembleInput } from './model.js';
import { originOf, parseList } from './origin.js';

/** Reads `_NODES`, whose rows may come in any order. */
export class NodeReader {
  readonly trees: (EnsembleTree & { output: number; readonly sets: Map<number, number[]> })[];
  private readonly column: Readonly<Record<string, Float64Array>>;
  private readonly texts: Readonly<Record<string, readonly string[]>>;
  private readonly inputOfName: readonly (number | undefined)[];
  private readonly indexOfLabel: readonly Map<unknown, number>[];

  constructor(
    private readonly source: ModelSource,
    { length, values, texts }: StoredColumns,
    private readonly inputs: readonly EnsembleInput[],
    private readonly shape: Omit<Ensemble, 'trees'>,
    treeCount: number,
  ) {
    const names = ENSEMBLE_LAYOUTS.NODES.map(({ name }) => name);
    this.column = Object.fromEntries(names.map((name, at) => [name, values[at]]));
    this.texts = Object.fromEntries(names.map((name, at) => [name, texts[at]]));
    const places = new Map(inputs.map(({ name }, input) => [name, input]));
    this.inputOfName = this.texts.COLUMNNAME.map((name) => places.get(name));
    this.indexOfLabel = inputs.map(({ labels }) => new Map(labels.map((label, index) => [label, index])));
    if (length > MOST_NODES || length * shape.leafWidth > MOST_VALUES)
      throw damaged(source, 'it is larger than training allows');
    if (!Number.isInteger(treeCount) || treeCount > length) throw damaged(source, 'it has more trees than nodes');

    const sizes = new Int32Array(treeCount);
    for (const id of this.column.TREEID) {
      if (sizes[id - 1] === undefined) throw damaged(source, '_NODES has a TREEID that is not one of its trees');
      sizes[id - 1]++;
    }
    this.trees = Array.from(sizes, (size) => ({
      output: 0,
      left: new Int32Array(size).fill(-1),
      input: new Int32Array(size),
      threshold: new Float64Array(size),
      missingLeft: new Uint8Array(size),
      sets: new Map(),
      size: new Float64Array(size),
      values: new Float64Array(size * shape.leafWidth),
    }));
    for (let row = 0; row < length; row++) this.readNode(row);
    for (const [at, tree] of this.trees.entries()) this.checkShape(tree, at + 1);
  }

  /** The nodes above the leaves get the means of their children. */
  readShares({ length, values: [treeIds, nodeIds, classIds, shares] }: StoredColumns): void {
    const width = this.shape.leafWidth;
    for (let row = 0; row < length; row++) {
      const [tree, node, k] = [this.trees[treeIds[row] - 1], nodeIds[row] - 1, classIds[row] - 1];
      if (tree?.left[node] !== 0 || this.shape.base[k] === undefined || !(shares[row] >= 0)) {
        throw damaged(this.source, '_SHARES has a row that is not a share of a class in a leaf');
      }
      tree.values[node * width + k] = shares[row];
    }
    for (const { left, size, values } of this.trees) {
      for (let node = left.length - 1; node >= 0; node--) {
        const child = left[node];
        const leftShare = size[child] / (size[child] + size[child + 1]) || 0;
        let sum = 0;
        for (let k = 0, at = node * width; k < width; k++, at++) {
          if (child)
            values[at] = leftShare * values[child * width + k] + (1 - leftShare) * values[(child + 1) * width + k];
          sum += values[at];
        }
        if (Math.abs(sum - 1) > 1e-6) throw damaged(this.source, 'the shares of a leaf do not add up to 1');
      }
    }
  }

  private readNode(row: number): void {
    const { TREEID, NODEID, CLASSID, LEFTCHILD, SIZE, VALUE } = this.column;
    const { link, base, leafWidth } = this.shape;
    const tree = this.trees[TREEID[row] - 1];
    const node = NODEID[row] - 1;
    if (tree.left[node] !== -1) throw this.fault(row, 'is repeated, or its tree is not numbered from 1');
    if (!(SIZE[row] >= 0 && Number.isFinite(SIZE[row]))) throw this.fault(row, 'has no SIZE');
    if (leafWidth === 1 && !Number.isFinite(VALUE[row])) throw this.fault(row, 'has no VALUE');
    tree.left[node] = 0;
    tree.size[node] = SIZE[row];
    if (leafWidth === 1) tree.values[node] = VALUE[row];
    if (hasScoreForEachClass(link) && node === 0) {
      if (base[CLASSID[row] - 1] === undefined) throw this.fault(row, 'has no CLASSID');
      tree.output = CLASSID[row] - 1;
    }
    if (!Number.isNaN(LEFTCHILD[row])) this.readSplit(row, tree, node);
  }

  private readSplit(row: number, tree: NodeReader['trees'][number], node: number): void {
    const { COLUMNNAME, THRESHOLD, VALUESET, LEFTCHILD, RIGHTCHILD, DEFAULTCHILD } = this.column;
    const left = LEFTCHILD[row] - 1;
    if (left <= node || RIGHTCHILD[row] !== left + 2 || tree.left[left + 1] === undefined) {
      throw this.fault(row, 'does not have two neighbouring later nodes as its children');
    }
    const input = this.inputOfName[COLUMNNAME[row]];
    if (input === undefined) throw this.fault(row, 'tests a column that is no input');
    const { nominal } = this.inputs[input];
    const missingLeft = !nominal && DEFAULTCHILD[row] === left + 1;
    if (!missingLeft && DEFAULTCHILD[row] !== left + 2) throw this.fault(row, 'has a wrong DEFAULTCHILD');
    if (!nominal && !Number.isFinite(THRESHOLD[row])) throw this.fault(row, 'has no THRESHOLD');
    tree.left[node] = left;
    tree.input[node] = input;
    tree.missingLeft[node] = Number(missingLeft);
    tree.threshold[node] = nominal ? Number.NaN : THRESHOLD[row];
    if (!nominal) return;
    const members = parseList(this.texts.VALUESET[VALUESET[row]]).map(
      (label) => this.indexOfLabel[input].get(label) ?? -1,
    );
    if (members.length === 0 || members.includes(-1))
      throw this.fault(row, 'has a VALUESET that is no list of known values');
    tree.sets.set(
      node,
      [...new Set(members)].sort((a, b) => a - b),
    );
  }

  private checkShape(tree: EnsembleTree, id: number): void {
    const parents = new Int32Array(tree.left.length);
    for (const left of tree.left)
      if (left > 0) [parents[left], parents[left + 1]] = [parents[left] + 1, parents[left + 1] + 1];
    if (parents.length === 0 || parents.some((count, node) => count !== Number(node > 0))) {
      throw damaged(this.source, `the nodes of tree ${id} do not form a tree`);
    }
    const most = originOf(this.source) ? MOST_IMPORTED_LEVELS : LIMITS.levels;
    if (depthOf(tree) > most) throw damaged(this.source, `tree ${id} has more than ${most} levels`);
  }

  private fault(row: number, what: string): Error {
    return damaged(this.source, `node ${this.column.NODEID[row]} of tree ${this.column.TREEID[row]} ${what}`);
  }
}

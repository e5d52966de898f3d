import type { Split, TreeNode } from '../../algorithms/tree/tree.js';
import { enforceLimit, LIMITS } from '../../base/limits.js';
import type { ModelColumn } from '../../models/model-columns.js';
import { damaged, type ModelSource, type StoredRows } from '../../models/model-tables.js';
import { checkTargetType, readColumnsAndTarget } from '../../models/target.js';
import { digitsShown } from './conditions.js';
import type { TreeModel } from './model.js';
import { keyOf, type NodeTables, readNodeTables } from './node-tables.js';
import { OPERATORS } from './store.js';

export function checkImport({ NODES }: Readonly<Record<string, StoredRows>>): void {
  enforceLimit(NODES.length, LIMITS.nodes, 'nodes in the tree', 'Export a smaller model.');
}

export async function fromTables(stored: ModelSource): Promise<TreeModel> {
  const described = await readColumnsAndTarget(stored);
  const tables = await readNodeTables(stored, described.target);
  const reader = new TreeReader(stored, tables, described.columns);
  checkTargetType(stored, described);
  return { ...described, root: reader.readAll(), inputs: reader.inputs, classes: tables.classes };
}

class TreeReader {
  readonly inputs: (ModelColumn & { labels: string[] })[];
  private readonly inputIndex: Map<string | undefined, number>;
  private readonly classIndex: Map<string, number>;
  /** For each input. A label has one index, however many splits name it. */
  private readonly labelIndexes: Map<string, number>[];
  private nodesRead = 0;

  constructor(
    private readonly stored: ModelSource,
    private readonly tables: NodeTables,
    columns: readonly ModelColumn[],
  ) {
    this.inputs = columns.filter(({ usage }) => usage === 'active').map((column) => ({ ...column, labels: [] }));
    this.inputIndex = new Map(this.inputs.map(({ name }, index) => [name, index]));
    this.classIndex = new Map(tables.classes?.map((label, k) => [label, k]));
    this.labelIndexes = this.inputs.map(() => new Map());
  }

  readAll(): TreeNode {
    const root = this.readNode(1n, this.rowOf(1n), 1);
    if (this.nodesRead < this.tables.nodes.length)
      throw damaged(this.stored, '_NODES has nodes that the root does not lead to');
    return root;
  }

  private rowOf(id: bigint): number {
    const row = this.tables.rowOfNode.get(keyOf(id));
    if (row === undefined) throw damaged(this.stored, `node ${id} is missing from _NODES`);
    return row;
  }

  private readNode(id: bigint, row: number, level: number): TreeNode {
    const { nodes, classes } = this.tables;
    this.nodesRead++;
    const classWeights = this.tables.classWeights?.[row];
    const predicted = nodes.CLASS.text(row);
    const prediction = classes ? this.classIndex.get(predicted ?? 'null') : this.finite(predicted, 'the mean of', id);
    if (prediction === undefined || (classes && !classWeights))
      throw damaged(this.stored, `the class of node ${id} is not in _DISCRETE_STATISTICS`);
    const weight = this.finite(nodes.SIZE.numbers[row], 'the size of', id);
    if (weight <= 0) throw damaged(this.stored, `the size of node ${id} is not above 0`);
    const impurity = nodes.IMPURITY.numbers[row] || 0;
    if (nodes.ISLEAF.numbers[row] === 1) return { id, weight, impurity, prediction, classWeights };
    if (level >= LIMITS.levels) throw damaged(this.stored, `it has more than ${LIMITS.levels} levels`);
    const [leftId, rightId] = [2n * id, 2n * id + 1n];
    const leftRow = this.rowOf(leftId);
    const left = this.readNode(leftId, leftRow, level + 1);
    const rightRow = this.rowOf(rightId);
    const right = this.readNode(rightId, rightRow, level + 1);
    const branch = { split: this.readSplit(id, row, leftRow, rightRow), left, right };
    return { id, weight, impurity, prediction, classWeights, branch };
  }

  private readSplit(id: bigint, row: number, leftRow: number, rightRow: number): Split {
    const { nodes, predicates, predicateRows } = this.tables;
    const { COLUMNNAME, OPERATOR, VALUE } = predicates;
    const [left, right] = [predicateRows[leftRow], predicateRows[rightRow]];
    const value = VALUE.text(left);
    const input = this.inputIndex.get(COLUMNNAME.text(left));
    const nominal = input !== undefined && this.inputs[input].nominal;
    const kind = !nominal ? 'threshold' : OPERATOR.text(left) === OPERATORS.subset[0] ? 'subset' : 'value';
    const paired =
      COLUMNNAME.text(right) === COLUMNNAME.text(left) &&
      VALUE.text(right) === value &&
      OPERATOR.text(left) === OPERATORS[kind][0] &&
      OPERATOR.text(right) === OPERATORS[kind][1];
    if (input === undefined || value === undefined || !paired) {
      throw damaged(
        this.stored,
        `_PREDICATES has no matching pair of tests on an input for the children of node ${id}`,
      );
    }
    const defaultChild = nodes.DEFAULTCHILD.key(row);
    const missingLeft = defaultChild === nodes.NODEID.key(leftRow);
    if (!missingLeft && defaultChild !== nodes.NODEID.key(rightRow))
      throw damaged(this.stored, `the DEFAULTCHILD of node ${id} is not its child`);
    if (kind === 'value') return { input, missingLeft, kind, value: this.labelIndex(input, value) };
    if (kind === 'subset') {
      const values = this.labelSet(value, id).map((label) => this.labelIndex(input, label));
      return { input, missingLeft, kind, values };
    }
    const threshold = this.finite(value, 'the threshold below', id);
    return {
      input,
      missingLeft,
      kind,
      threshold,
      digits: digitsShown(nodes.DESCRIPTION.text(leftRow) ?? '-', threshold),
    };
  }

  /** The message is put together only when it is needed, since there may be a million nodes. */
  private finite(cell: string | number | undefined, what: string, id: bigint): number {
    const value = cell === '' ? Number.NaN : Number(cell);
    if (!Number.isFinite(value)) throw damaged(this.stored, `${what} node ${id} is not a number`);
    return value;
  }

  private labelIndex(input: number, label: string): number {
    const indexes = this.labelIndexes[input];
    if (!indexes.has(label)) indexes.set(label, this.inputs[input].labels.push(label) - 1);
    return indexes.get(label) as number;
  }

  private labelSet(json: string, id: bigint): string[] {
    try {
      const labels: unknown = JSON.parse(json);
      if (Array.isArray(labels) && labels.length > 0 && labels.every((label) => typeof label === 'string'))
        return [...new Set(labels)];
    } catch {
      // Text that is no JSON is refused below, like JSON of the wrong shape.
    }
    throw damaged(this.stored, `the set below node ${id} is not a JSON array of strings`);
  }
}

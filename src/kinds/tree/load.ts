import { levelOf, type Split, type TreeNode } from '../../algorithms/tree/tree.js';
import { enforceLimit, LIMITS } from '../../base/limits.js';
import { labelOrder } from '../../columns/labels.js';
import { type Cell, isNumeric } from '../../engines/types.js';
import type { ModelColumn } from '../../models/model-columns.js';
import { damaged, type ModelSource, type StoredRows, storedNumber } from '../../models/model-tables.js';
import { checkTargetType, readColumnsAndTarget } from '../../models/target.js';
import { digitsShown } from './conditions.js';
import type { TreeModel } from './model.js';
import { OPERATORS } from './store.js';

const NUMERAL = /^-?\d+(\.\d+)?(e[+-]\d+)?$/;

/** The tables that scoring needs. Only a decision tree has `DISCRETE_STATISTICS` among them. */
interface TreeTables {
  readonly NODES: StoredRows;
  readonly PREDICATES: StoredRows;
  readonly DISCRETE_STATISTICS?: StoredRows;
}

export function checkImport({ NODES }: Readonly<Record<string, StoredRows>>): void {
  enforceLimit(NODES.length, LIMITS.nodes, 'nodes in the tree', 'Export a smaller model.');
}

export async function fromTables(stored: ModelSource): Promise<TreeModel> {
  const described = await readColumnsAndTarget(stored);
  const tables: TreeTables = {
    NODES: await stored.read('NODES'),
    PREDICATES: await stored.read('PREDICATES'),
    DISCRETE_STATISTICS: stored.algorithm === 'Decision Tree' ? await stored.read('DISCRETE_STATISTICS') : undefined,
  };
  const reader = new TreeReader(stored, tables, described.columns, described.target);
  checkTargetType(stored, described);
  return { ...described, root: reader.readAll(), inputs: reader.inputs, classes: reader.classes };
}

class TreeReader {
  readonly inputs: (ModelColumn & { labels: string[] })[];
  readonly classes?: string[];
  private readonly nodes: Map<string, readonly Cell[]>;
  private readonly predicates: Map<string, readonly Cell[]>;
  private readonly classWeights = new Map<string, number[]>();
  private readonly inputIndex: Map<Cell, number>;
  private readonly labelIndexes = new Map<string, number>();
  private nodesRead = 0;

  constructor(
    private readonly stored: ModelSource,
    tables: TreeTables,
    columns: readonly ModelColumn[],
    target: ModelColumn,
  ) {
    this.inputs = columns.filter(({ usage }) => usage === 'active').map((column) => ({ ...column, labels: [] }));
    this.inputIndex = new Map(this.inputs.map(({ name }, index) => [name, index]));
    this.nodes = this.byNode(tables.NODES, 'NODES');
    this.predicates = this.byNode(tables.PREDICATES, 'PREDICATES');
    const classRows = tables.DISCRETE_STATISTICS?.filter(([, column]) => column === target.name);
    if (!classRows) return;
    const labels = [...new Set(classRows.map(([, , label]) => String(label)))];
    if (isNumeric(target.type) && !labels.every((label) => NUMERAL.test(label))) {
      throw damaged(stored, `its target is ${target.type.name}, and it has a class that is not a number`);
    }
    this.classes = labels.sort(labelOrder(target.type));
    const classIndex = new Map(this.classes.map((label, k) => [label, k]));
    for (const [id, , label, weight] of classRows) {
      const weights = this.classWeights.get(String(id)) ?? new Array<number>(this.classes.length).fill(0);
      weights[classIndex.get(String(label)) as number] = storedNumber(
        stored,
        weight,
        `the class count of node ${id}`,
        0,
      );
      this.classWeights.set(String(id), weights);
    }
  }

  readAll(): TreeNode {
    const root = this.readNode(1n);
    if (this.nodesRead < this.nodes.size) throw damaged(this.stored, '_NODES has nodes that the root does not lead to');
    return root;
  }

  private readNode(id: bigint): TreeNode {
    const row = this.nodes.get(String(id));
    if (!row) throw damaged(this.stored, `node ${id} is missing from _NODES`);
    this.nodesRead++;
    const [, , , size, , isLeaf, , predicted, impurity, defaultChild] = row;
    const classWeights = this.classWeights.get(String(id));
    const prediction = this.classes
      ? this.classes.indexOf(String(predicted))
      : storedNumber(this.stored, predicted, `the mean of node ${id}`);
    if (this.classes && (prediction < 0 || !classWeights))
      throw damaged(this.stored, `the class of node ${id} is not in _DISCRETE_STATISTICS`);
    const weight = storedNumber(this.stored, size, `the size of node ${id}`);
    if (weight <= 0) throw damaged(this.stored, `the size of node ${id} is not above 0`);
    const node: TreeNode = { id, weight, impurity: Number(impurity), prediction, classWeights };
    if (Number(isLeaf) === 1) return node;
    if (levelOf(id) >= LIMITS.levels) throw damaged(this.stored, `it has more than ${LIMITS.levels} levels`);
    const [left, right] = [this.readNode(2n * id), this.readNode(2n * id + 1n)];
    node.branch = { split: this.readSplit(id, defaultChild), left, right };
    return node;
  }

  private readSplit(id: bigint, defaultChild: Cell): Split {
    const children = [String(2n * id), String(2n * id + 1n)];
    const [left, right] = children.map((child) => this.predicates.get(child) ?? []);
    const [, column, operator, value] = left;
    const input = this.inputIndex.get(column);
    const nominal = input !== undefined && this.inputs[input].nominal;
    const kind = !nominal ? 'threshold' : operator === OPERATORS.subset[0] ? 'subset' : 'value';
    const paired =
      right[1] === column && right[3] === value && left[2] === OPERATORS[kind][0] && right[2] === OPERATORS[kind][1];
    if (input === undefined || value === null || !paired) {
      throw damaged(
        this.stored,
        `_PREDICATES has no matching pair of tests on an input for the children of node ${id}`,
      );
    }
    if (!children.includes(String(defaultChild)))
      throw damaged(this.stored, `the DEFAULTCHILD of node ${id} is not its child`);
    const common = { input, missingLeft: String(defaultChild) === children[0] };
    const indexOf = (label: string): number => this.labelIndex(input, label);
    if (kind === 'value') return { ...common, kind, value: indexOf(String(value)) };
    if (kind === 'subset') return { ...common, kind, values: this.labelSet(String(value), id).map(indexOf) };
    const threshold = storedNumber(this.stored, value, `the threshold below node ${id}`);
    const [, , description] = this.nodes.get(children[0]) ?? [];
    return { ...common, kind, threshold, digits: digitsShown(String(description), threshold) };
  }

  /** A label has one index, however many splits name it. */
  private labelIndex(input: number, label: string): number {
    const key = `${input} ${label}`;
    if (!this.labelIndexes.has(key)) this.labelIndexes.set(key, this.inputs[input].labels.push(label) - 1);
    return this.labelIndexes.get(key) as number;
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

  private byNode(rows: StoredRows, suffix: string): Map<string, readonly Cell[]> {
    const found = new Map(rows.map((row) => [String(row[0]), row]));
    if (found.size < rows.length) throw damaged(this.stored, `_${suffix} lists a node twice`);
    return found;
  }
}

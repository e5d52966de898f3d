// The tables that have rows for every node, read by column and matched to one another.
import { labelOrder } from '../../columns/labels.js';
import { isNumeric } from '../../engines/types.js';
import type { ModelColumn } from '../../models/model-columns.js';
import { damaged, type ModelSource, type StoredColumns } from '../../models/model-tables.js';
import { TREE_LAYOUTS } from './model.js';

const NUMERAL = /^-?\d+(\.\d+)?(e[+-]\d+)?$/;

/** A node's id: a number while a double holds it, and its digits beyond that. */
export type NodeKey = number | string;

export function keyOf(id: bigint): NodeKey {
  const number = Number(id);
  return number <= Number.MAX_SAFE_INTEGER ? number : String(id);
}

/** One column of a table, by row. */
class NodeTableColumn {
  /** NULL is NaN. */
  readonly numbers: Float64Array;
  private readonly texts: readonly string[];
  private readonly digits?: Float64Array;

  constructor(table: StoredColumns, at: number) {
    this.numbers = table.values[at];
    this.texts = table.texts[at];
    this.digits = table.digits?.[at];
  }

  text(row: number): string | undefined {
    const index = this.numbers[row];
    return index >= 0 ? this.texts[index] : undefined;
  }

  key(row: number): NodeKey {
    return this.digits && this.digits[row] >= 0 ? this.texts[this.digits[row]] : this.numbers[row];
  }
}

type NamedColumns<Name extends string> = Readonly<Record<Name, NodeTableColumn>> & { readonly length: number };

async function readNamed<Name extends string>(
  source: ModelSource,
  suffix: string,
  names: readonly Name[],
): Promise<NamedColumns<Name>> {
  const all = TREE_LAYOUTS[suffix].map(({ name }) => name);
  const skipped = all.filter((name) => !names.includes(name as Name));
  const table = await source.readColumns(suffix, skipped);
  const columns = Object.fromEntries(names.map((name) => [name, new NodeTableColumn(table, all.indexOf(name))]));
  return { ...(columns as Record<Name, NodeTableColumn>), length: table.length };
}

const NODE_COLUMNS = ['NODEID', 'DESCRIPTION', 'SIZE', 'ISLEAF', 'CLASS', 'IMPURITY', 'DEFAULTCHILD'] as const;
const PREDICATE_COLUMNS = ['NODEID', 'COLUMNNAME', 'OPERATOR', 'VALUE'] as const;

export interface NodeTables {
  readonly nodes: NamedColumns<(typeof NODE_COLUMNS)[number]>;
  readonly rowOfNode: ReadonlyMap<NodeKey, number>;
  readonly predicates: NamedColumns<(typeof PREDICATE_COLUMNS)[number]>;
  /** For each row of `nodes`, its row of `predicates`, or -1. */
  readonly predicateRows: Int32Array;
  /** Only a decision tree has these. */
  readonly classes?: string[];
  /** For each row of `nodes`. */
  readonly classWeights?: readonly (number[] | undefined)[];
}

export async function readNodeTables(source: ModelSource, target: ModelColumn): Promise<NodeTables> {
  const nodes = await readNamed(source, 'NODES', NODE_COLUMNS);
  const rowOfNode = new Map<NodeKey, number>();
  for (let row = 0; row < nodes.length; row++) rowOfNode.set(nodes.NODEID.key(row), row);
  if (rowOfNode.size < nodes.length) throw damaged(source, '_NODES lists a node twice');

  const predicates = await readNamed(source, 'PREDICATES', PREDICATE_COLUMNS);
  const predicateRows = new Int32Array(nodes.length).fill(-1);
  for (let row = 0; row < predicates.length; row++) {
    const node = rowOfNode.get(predicates.NODEID.key(row));
    if (node === undefined) continue;
    if (predicateRows[node] >= 0) throw damaged(source, '_PREDICATES lists a node twice');
    predicateRows[node] = row;
  }
  const tables = { nodes, rowOfNode, predicates, predicateRows };
  return source.algorithm === 'Decision Tree'
    ? { ...tables, ...(await readClasses(source, target, rowOfNode)) }
    : tables;
}

async function readClasses(
  source: ModelSource,
  target: ModelColumn,
  rowOfNode: NodeTables['rowOfNode'],
): Promise<Pick<NodeTables, 'classes' | 'classWeights'>> {
  const table = await readNamed(source, 'DISCRETE_STATISTICS', ['NODEID', 'COLUMNNAME', 'VALUE', 'COUNT']);
  const { NODEID, COLUMNNAME, VALUE, COUNT, length } = table;
  const labels = new Set<string>();
  for (let row = 0; row < length; row++)
    if (COLUMNNAME.text(row) === target.name) labels.add(VALUE.text(row) ?? 'null');
  const classes = [...labels];
  if (isNumeric(target.type) && !classes.every((label) => NUMERAL.test(label))) {
    throw damaged(source, `its target is ${target.type.name}, and it has a class that is not a number`);
  }
  classes.sort(labelOrder(target.type));
  const classIndex = new Map(classes.map((label, k) => [label, k]));
  const classWeights = new Array<number[] | undefined>(rowOfNode.size).fill(undefined);
  const zeros = classes.map(() => 0);
  for (let row = 0; row < length; row++) {
    if (COLUMNNAME.text(row) !== target.name) continue;
    const weight = COUNT.numbers[row];
    if (!(weight >= 0 && weight < Number.POSITIVE_INFINITY)) {
      const fault = Number.isFinite(weight) ? 'is below 0' : 'is not a number';
      throw damaged(source, `the class count of node ${NODEID.key(row)} ${fault}`);
    }
    const node = rowOfNode.get(NODEID.key(row));
    if (node === undefined) continue;
    const weights = classWeights[node] ?? zeros.slice();
    weights[classIndex.get(VALUE.text(row) ?? 'null') as number] = weight;
    classWeights[node] = weights;
  }
  return { classes, classWeights };
}

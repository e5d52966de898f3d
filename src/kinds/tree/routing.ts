import { inputsUsed, nodesOf, type Split, type TreeNode, valuesSentLeft } from '../../algorithms/tree/tree.js';
import type { Field } from '../../columns/expressions.js';
import type { Table } from '../../columns/tables.js';
import type { Dialect, WalkStep } from '../../engines/dialect.js';
import { type Routing, routedRows } from '../../engines/queries/routing.js';
import { type Cell, columnsOf, INTEGER } from '../../engines/types.js';
import { comparesAsNumber, inputField, operandSql } from '../../models/model-columns.js';
import type { TreeModel } from './model.js';

/** One of a tree's inputs as a table has it. */
export interface RoutedInput {
  readonly field: Field;
  readonly labels: readonly string[];
}

/** `splits` has an entry for each node in id order, where the children of the splits follow the root pair by pair. */
export function routingOf(
  dialect: Dialect,
  splits: readonly (Split | undefined)[],
  inputOf: (input: number) => RoutedInput,
  operandOf = operandSql,
): Routing {
  const tested = [...new Set(splits.flatMap((split) => (split ? [split.input] : [])))];
  const places = new Map(tested.map((input, operand) => [input, operand]));
  let forks = 0;
  const stepOf = (split: Split): WalkStep => ({
    operand: places.get(split.input) as number,
    test: testOf(split, inputOf(split.input)),
    left: 2 * forks++ + 1,
    missingLeft: split.missingLeft,
  });
  return {
    steps: splits.map((split) => split && stepOf(split)),
    operands: tested
      .map(inputOf)
      .map(({ field }) => ({ sql: operandOf(dialect, field), isText: !comparesAsNumber(field) })),
  };
}

export function testOf(split: Split, { field, labels }: RoutedInput): WalkStep['test'] {
  if (split.kind === 'threshold') return { atMost: split.threshold };
  const among = valuesSentLeft(split).map((value) => labels[value]);
  return { among: comparesAsNumber(field) ? among.map(Number) : among };
}

/** The table's columns for the inputs that the tree tests. */
export function testedFields({ root, inputs }: TreeModel, table: Table): Map<number, Field> {
  return new Map(inputsUsed(root).map((input) => [input, inputField(table, inputs[input])]));
}

/** Writes the SQL that takes each row of a table to its leaf. */
export class Router {
  /** In id order. SQL refers to a node by its index here. */
  readonly nodes: readonly TreeNode[];
  readonly fields: ReadonlyMap<number, Field>;
  readonly routing: Routing;

  constructor(
    private readonly dialect: Dialect,
    model: TreeModel,
    table: Table,
  ) {
    const { root, inputs } = model;
    this.nodes = nodesOf(root);
    this.fields = testedFields(model, table);
    this.routing = routingOf(
      dialect,
      this.nodes.map(({ branch }) => branch?.split),
      (input) => ({ field: this.fields.get(input) as Field, labels: inputs[input].labels }),
    );
  }

  /** A subquery over `from` with the carried expressions under their aliases, and the index of the row's leaf as `grp`. */
  route(from: string, carried: Readonly<Record<string, string>>): string {
    return routedRows(this.dialect, this.routing, from, carried);
  }

  /** A subquery with the index of each leaf as `grp`, followed by the given columns. */
  leafTable(layout: Parameters<typeof columnsOf>[0], rowsOf: (leaf: TreeNode) => Cell[][]): string {
    const rows = this.nodes.flatMap((node, index) => (node.branch ? [] : rowsOf(node).map((row) => [index, ...row])));
    return this.dialect.inlineTable(columnsOf({ grp: INTEGER, ...layout }), rows);
  }
}

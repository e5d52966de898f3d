import type { Field } from '../../columns/expressions.js';
import type { Table } from '../../columns/tables.js';
import type { Dialect } from '../../engines/dialect.js';
import { BOOLEAN, type Cell, columnsOf, DOUBLE, INTEGER, VARCHAR } from '../../engines/types.js';
import { inputsUsed, nodesOf, type Split, type TreeNode } from '../../tree/tree.js';
import { comparesAsNumber, inputField, operandSql } from '../model-columns.js';
import type { TreeModel } from './model.js';

/** Engines plan a nested CASE in more than linear time and memory, so larger trees are walked as data. */
const MOST_NESTED_NODES = 6000;

const STEP_COLUMNS = columnsOf({
  node: INTEGER,
  input: INTEGER,
  number: DOUBLE,
  label: VARCHAR,
  left_child: INTEGER,
  missing_left: BOOLEAN,
});

/** Writes the SQL that takes each row of a table to its leaf. */
export class Router {
  /** In id order. SQL refers to a node by its index here, and a right child directly follows the left. */
  readonly nodes: readonly TreeNode[];
  /** The table's columns for the inputs that the tree tests. */
  readonly fields: ReadonlyMap<number, Field>;
  private readonly indexes: ReadonlyMap<TreeNode, number>;

  constructor(
    private readonly dialect: Dialect,
    private readonly model: TreeModel,
    table: Table,
  ) {
    this.nodes = nodesOf(model.root);
    this.indexes = new Map(this.nodes.map((node, index) => [node, index]));
    this.fields = new Map(inputsUsed(model.root).map((input) => [input, inputField(table, model.inputs[input])]));
  }

  /** A subquery over `from` with the carried expressions under their aliases, and the index of the row's leaf as `grp`. */
  route(from: string, carried: Readonly<Record<string, string>>): string {
    const aliases = Object.keys(carried);
    const operands = [...this.fields].map(([input, field]) => `${operandSql(this.dialect, field)} AS x${input}`);
    const selected = [...aliases.map((alias) => `${carried[alias]} AS ${alias}`), ...operands, '0 AS grp'];
    const rows = `SELECT ${selected.join(', ')} FROM ${from}`;
    if (this.nodes.length > MOST_NESTED_NODES) return this.walk(rows, aliases);
    return `(SELECT ${[...aliases, `${this.nested(this.model.root)} AS grp`].join(', ')} FROM (${rows}) AS operands)`;
  }

  /** A subquery with the index of each leaf as `grp`, followed by the given columns. */
  leafTable(layout: Parameters<typeof columnsOf>[0], rowsOf: (leaf: TreeNode) => Cell[][]): string {
    const rows = this.nodes.flatMap((node, index) => (node.branch ? [] : rowsOf(node).map((row) => [index, ...row])));
    return this.dialect.inlineTable(columnsOf({ grp: INTEGER, ...layout }), rows);
  }

  /** A comparison with NULL is never true, so the side that takes missing values comes last, where it needs no CASE of its own. */
  private nested(top: TreeNode): string {
    const arms: string[] = [];
    let node = top;
    while (node.branch) {
      const { split, left, right } = node.branch;
      const value = this.comparand(split);
      const literal = typeof value === 'number' ? this.dialect.double(value) : this.dialect.text(value);
      const [toLeft, toRight] = split.kind === 'threshold' ? ['<=', '>'] : ['=', '<>'];
      const [operator, then, otherwise] = split.missingLeft ? [toRight, right, left] : [toLeft, left, right];
      arms.push(`WHEN x${split.input} ${operator} ${literal} THEN ${this.nested(then)}`);
      node = otherwise;
    }
    const leaf = String(this.indexes.get(node));
    return arms.length > 0 ? `CASE ${arms.join(' ')} ELSE ${leaf} END` : leaf;
  }

  /** Each round of the recursion takes every row that is not yet at a leaf one level down. */
  private walk(rows: string, aliases: readonly string[]): string {
    const steps = this.nodes.flatMap(({ branch }, index) => {
      if (!branch) return [];
      const value = this.comparand(branch.split);
      const comparands = typeof value === 'number' ? [value, null] : [null, value];
      return [
        [index, branch.split.input, ...comparands, this.indexes.get(branch.left) as number, branch.split.missingLeft],
      ];
    });
    const tests = [...this.fields].map(
      ([input, field]) =>
        `WHEN ${input} THEN x${input} ${field.nominal ? '=' : '<='} s.${comparesAsNumber(field) ? 'number' : 'label'}`,
    );
    const next = `s.left_child + CASE WHEN coalesce(CASE s.input ${tests.join(' ')} END, s.missing_left) THEN 0 ELSE 1 END`;
    const kept = [...aliases, ...[...this.fields.keys()].map((input) => `x${input}`)];
    return `(
      WITH RECURSIVE steps AS MATERIALIZED ${this.dialect.inlineTable(STEP_COLUMNS, steps)},
      walk AS (${rows} UNION ALL SELECT ${kept.join(', ')}, ${next} FROM walk JOIN steps AS s ON s.node = walk.grp)
      SELECT ${[...aliases, 'grp'].join(', ')} FROM walk WHERE NOT EXISTS (SELECT 1 FROM steps AS s WHERE s.node = walk.grp))`;
  }

  private comparand(split: Split): number | string {
    if (split.kind === 'threshold') return split.threshold;
    const label = this.model.inputs[split.input].labels[split.value];
    return comparesAsNumber(this.fields.get(split.input) as Field) ? Number(label) : label;
  }
}

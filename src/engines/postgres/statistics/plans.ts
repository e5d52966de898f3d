// Reading what EXPLAIN (VERBOSE, FORMAT JSON) gives.
import { Cursor } from '../../../sql/cursor.js';
import { type Token, unquote, wordOf } from '../../../sql/tokens.js';
import type { ColumnCondition, TableUse } from '../../statistics/planner.js';

const CONDITIONS = ['Filter', 'Index Cond', 'Recheck Cond'] as const;

export interface PlanNode extends Readonly<Partial<Record<(typeof CONDITIONS)[number], string>>> {
  readonly 'Node Type': string;
  readonly 'Total Cost': number;
  readonly 'Plan Rows': number;
  readonly Strategy?: string;
  readonly Schema?: string;
  readonly Alias?: string;
  readonly 'Relation Name'?: string;
  readonly 'Index Name'?: string;
  readonly 'Group Key'?: readonly string[];
  readonly Plans?: readonly PlanNode[];
}

export function shapeOf(node: PlanNode): string {
  const strategy = node.Strategy && node.Strategy !== 'Plain' ? `${node.Strategy} ` : '';
  const source = node['Index Name'] ?? node['Relation Name'];
  const inputs = node.Plans ? ` (${node.Plans.map(shapeOf).join(', ')})` : '';
  return `${strategy}${node['Node Type']}${source ? ` on ${source}` : ''}${inputs}`;
}

const nodesOf = (node: PlanNode): PlanNode[] => [node, ...(node.Plans ?? []).flatMap(nodesOf)];

export function usesIn(root: PlanNode): TableUse[] {
  const nodes = nodesOf(root);
  return nodes.flatMap((node) => {
    const { Schema: schema, 'Relation Name': name, Alias: alias = '' } = node;
    if (schema === undefined || name === undefined) return [];
    const filter = CONDITIONS.flatMap((key) => conjunctsOf(node[key] ?? '')).flatMap(
      (tokens) => comparisonIn(tokens, alias) ?? [],
    );
    const groupings = nodes.map(({ 'Group Key': keys = [] }) =>
      keys.map((key) => columnIn(conjunctsOf(key)[0], alias)),
    );
    const groupedBy = groupings.find((columns) => columns.length > 0 && !columns.includes(undefined)) ?? [];
    return { table: { schema, name }, filter, groupedBy: groupedBy as string[] };
  });
}

/** The server puts every operation in brackets. */
function conjunctsOf(sql: string): Token[][] {
  const cursor = new Cursor(sql);
  if (!(sql.endsWith(')') && cursor.accept('('))) return [cursor.takeUntil()];
  const parts = [cursor.takeUntil('AND')];
  while (cursor.accept('AND')) parts.push(cursor.takeUntil('AND'));
  return parts.length > 1 ? parts.flatMap((tokens) => conjunctsOf(cursor.textOf(tokens))) : parts;
}

/** `alias.column`, or that as text, which is how a VARCHAR is compared. */
function columnIn(tokens: readonly Token[], alias: string): string | undefined {
  const isCast = tokens.map(wordOf).slice(-3).join('') === ')::TEXT' && tokens[0].text === '(';
  const [table, dot, column, more] = isCast ? tokens.slice(1, -3) : tokens;
  const nameOf = ({ kind, text }: Token): string => (kind === 'quoted' ? unquote(text) : text);
  return dot?.text === '.' && column && !more && nameOf(table) === alias ? nameOf(column) : undefined;
}

const MIRRORED = { '=': '=', '<>': '<>', '<': '>', '<=': '>=', '>': '<', '>=': '<=' } as const;

function comparisonIn(tokens: readonly Token[], alias: string): ColumnCondition | undefined {
  const at = tokens.findIndex((token) => token.text in MIRRORED || wordOf(token) === 'IS');
  if (at < 0) return undefined;
  const [left, right] = [tokens.slice(0, at), tokens.slice(at + 1)];
  const [onLeft, onRight] = [columnIn(left, alias), columnIn(right, alias)];
  const test = tokens.slice(at).map(wordOf).join(' ');
  if (test === 'IS NULL' || test === 'IS NOT NULL') return onLeft ? { column: onLeft, operator: test } : undefined;
  const operator = tokens[at].text as keyof typeof MIRRORED;
  const [column, constant] = onLeft ? [onLeft, constantIn(right)] : [onRight, constantIn(left)];
  if (column === undefined || !constant || !(operator in MIRRORED)) return undefined;
  return { column, operator: onLeft ? operator : MIRRORED[operator], ...constant };
}

/** A literal or a placeholder, with any cast. */
function constantIn([first, second]: readonly Token[]): Pick<ColumnCondition, 'value'> | undefined {
  if (!first || (second && second.text !== '::')) return undefined;
  if (first.kind === 'number') return { value: first.text };
  if (first.text.startsWith("'")) return { value: unquote(first.text) };
  return /^\$\d+$/.test(first.text) ? {} : undefined;
}

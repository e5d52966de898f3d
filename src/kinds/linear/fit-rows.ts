// All that a fit asks of its rows, which may lie in the engine or in memory.
import type { Design, LinearSource } from '../../algorithms/linear/source.js';
import { enforceLimit } from '../../base/limits.js';
import { countWhere, type Field } from '../../columns/expressions.js';
import type { RoledField } from '../../columns/roles.js';
import type { Context, Engine } from '../../engines/engine.js';
import { aggregateAll } from '../../engines/queries/totals.js';
import { valuesOf } from '../../models/nominal-values.js';
import { chooseExecution } from '../../models/train.js';
import { targetOf } from './glm-checks.js';
import { bytesToHold, sourceInMemory } from './in-memory.js';
import type { LinearKeys } from './keys.js';
import type { LinearTerm } from './model.js';
import { sourceInEngine } from './pushdown/source.js';
import { type CompleteRows, designOf, type LinearRows } from './training-rows.js';

const MOST_DISTINCT_COUNTS = 1_000_000;

export interface CountedInput extends RoledField {
  readonly labels: readonly string[];
  /** The rows of each level. */
  readonly counts: readonly number[];
}

/** Rows with no missing value. */
export interface RowsToFit {
  readonly count: number;
  readonly isWeighted: boolean;
  readonly inputs: readonly CountedInput[];
  readonly classes?: readonly string[];
  readonly execution: 'memory' | 'pushdown';
  design(terms: readonly LinearTerm[], hasIntercept: boolean, scalesTarget: boolean): Promise<Design>;
  source(design: Design): LinearSource;
  /** For a single pass in which all rows count alike. */
  unweightedSource(design: Design): LinearSource;
  /** The weight of each class's rows. */
  classSizes(): Promise<number[]>;
  /** Each value of the target, with the weight of its rows. */
  targetCounts(): Promise<number[][]>;
}

/** `holdsRows` says that the fit makes many passes, so that rows which come into memory should stay there. */
export async function rowsInEngine(
  context: Context,
  selected: CompleteRows,
  columns: { readonly target: Field; readonly trials?: Field },
  keys: LinearKeys,
  holdsRows: boolean,
): Promise<RowsToFit> {
  const { engine } = context;
  const { target, classes } = await targetOf(context, selected, columns.target, columns.trials, keys.glm);
  const inputs: CountedInput[] = [];
  for (const field of selected.inputs) {
    inputs.push({
      ...field,
      ...(field.nominal ? await valuesOf(engine, selected, field, 0) : { labels: [], counts: [] }),
    });
  }
  const rows = { ...selected, inputs, target };
  // Rows that stream through take the same memory however many they are.
  const execution = holdsRows
    ? chooseExecution(context, keys.execution, bytesToHold(rows))
    : keys.execution === 'pushdown'
      ? 'pushdown'
      : 'memory';
  const sourceOf = (some: LinearRows, design: Design, holds: boolean): LinearSource =>
    execution === 'memory' ? sourceInMemory(context, some, design, holds) : sourceInEngine(engine, some, design);
  return {
    count: rows.count,
    isWeighted: rows.weight !== undefined,
    inputs,
    classes,
    execution,
    design: (...request) => designOf(engine, rows, ...request),
    source: (design) => sourceOf(rows, design, holdsRows),
    unweightedSource: (design) => sourceOf({ ...rows, weight: undefined }, design, false),
    classSizes: () => classSizes(engine, rows, classes ?? []),
    targetCounts: () => targetCounts(engine, rows),
  };
}

async function classSizes(engine: Engine, rows: LinearRows, classes: readonly string[]): Promise<number[]> {
  const sizeOf = (test: string): string =>
    rows.weight ? `sum(CASE WHEN ${test} THEN ${rows.weight} END)` : countWhere(test);
  const sizes = await aggregateAll(
    engine,
    rows.from,
    classes.map((_, k) => sizeOf(`${rows.target} = ${k}`)),
  );
  return sizes.map(Number);
}

async function targetCounts(engine: Engine, { from, target, weight = '1' }: LinearRows): Promise<number[][]> {
  const counts = engine.dialect.aggregation({
    from,
    columns: { amount: target, mass: weight },
    stages: [],
    groups: ['amount'],
    aggregates: ['sum(mass)'],
  });
  const found = await engine.query(`${counts} LIMIT ${MOST_DISTINCT_COUNTS + 1}`);
  enforceLimit(
    found.length,
    MOST_DISTINCT_COUNTS,
    'different counts in the target',
    'Give family_param, or use family=gamma.',
  );
  return found.map((row) => row.map(Number));
}

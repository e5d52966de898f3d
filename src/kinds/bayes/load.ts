import { distinctAscending, MOST_BINS } from '../../analysis/discretisation/bins.js';
import { groupBy } from '../../base/collections.js';
import { sum } from '../../base/floats.js';
import { LIMITS } from '../../base/limits.js';
import { labelOrder } from '../../columns/labels.js';
import type { Cell } from '../../engines/types.js';
import { checkedLabel, type ModelColumn } from '../../models/model-columns.js';
import { damaged, type ModelSource, type StoredRows, storedNumber } from '../../models/model-tables.js';
import { checkTargetType, readColumnsAndTarget } from '../../models/target.js';
import { presentCounts } from './likelihoods.js';
import { type BayesInput, type BayesModel, MOST_COUNTS } from './model.js';

const [ATTRIBUTE, VAL, CLASS, CLASSVALCOUNT, ATTRCLASSCOUNT, CLASSCOUNT, TOTALCOUNT] = [0, 1, 2, 3, 4, 5, 6];

export async function fromTables(source: ModelSource): Promise<BayesModel> {
  const described = await readColumnsAndTarget(source);
  checkTargetType(source, described);
  const rows = await source.read('MODEL');
  const classes = labelsAt(source, described.target, rows, CLASS);
  if (rows.length === 0 || rows.length > MOST_COUNTS || classes.length > LIMITS.classes) {
    throw damaged(source, '_MODEL is empty, or has too many rows or classes');
  }
  const classCells = new Map(rows.map((row) => [row[CLASS], row[CLASSCOUNT]]));
  const classCounts = classes.map((label) => storedCount(source, classCells.get(label) ?? null, 'CLASSCOUNT', 1));

  const active = described.columns.filter(({ usage }) => usage === 'active');
  const counts = rowsByInput(source, 'MODEL', rows, active);
  const continuous = active.filter(({ nominal }) => !nominal);
  const limits = rowsByInput(source, 'DISCRANGES', await source.read('DISCRANGES'), continuous);
  const inputs = active.map((column) =>
    readInput(source, column, { classes, classCounts }, counts.get(column.name) ?? [], limits.get(column.name) ?? []),
  );
  return {
    ...described,
    classes,
    classCounts,
    inputs,
    mEstimation: source.params.get('mestimation') === 'true',
    isBalanced: source.params.get('weights') === 'balanced',
  };
}

function readInput(
  source: ModelSource,
  column: ModelColumn,
  { classes, classCounts }: Pick<BayesModel, 'classes' | 'classCounts'>,
  rows: StoredRows,
  limitRows: StoredRows,
): BayesInput {
  const { name, nominal } = column;
  const limits = distinctAscending(limitRows.map(([, limit]) => storedNumber(source, limit, 'BREAK')));
  if (limits.length < limitRows.length || limits.length >= MOST_BINS) {
    throw damaged(source, `_DISCRANGES has repeated or too many limits for ${name}`);
  }
  const labels = nominal ? labelsAt(source, column, rows, VAL) : [];
  const values = nominal ? labels : Array.from({ length: limits.length + 1 }, (_, at) => String(at + 1));
  const byValue = groupBy(rows, (row) => row[VAL]);
  const counts = values.map((value) => {
    const own = byValue.get(value) ?? [];
    byValue.delete(value);
    if (own.length === 0) return [];
    const cells = new Map(own.map((row) => [row[CLASS], row[CLASSVALCOUNT]]));
    if (own.length !== classes.length || cells.size !== classes.length) {
      throw damaged(source, `_MODEL does not have one row for each value of ${name} and each class`);
    }
    return classes.map((label) => storedCount(source, cells.get(label) ?? null, 'CLASSVALCOUNT', 0));
  });
  if (byValue.size > 0) throw damaged(source, `_MODEL has a bin of ${name} that _DISCRANGES does not give`);

  const input = { ...column, labels, limits, counts };
  const present = presentCounts(input, classes.length);
  const total = sum(classCounts);
  const indexes = new Map<Cell, number>(rows.length > 0 ? classes.map((label, k) => [label, k]) : []);
  for (const row of rows) {
    const k = indexes.get(row[CLASS]) as number;
    const agrees = Number(row[ATTRCLASSCOUNT]) === present[k] && Number(row[CLASSCOUNT]) === classCounts[k];
    if (!agrees || Number(row[TOTALCOUNT]) !== total || present[k] > classCounts[k]) {
      throw damaged(source, `the counts of ${name} in _MODEL do not add up`);
    }
  }
  return input;
}

function rowsByInput(
  source: ModelSource,
  suffix: string,
  rows: StoredRows,
  columns: readonly ModelColumn[],
): Map<Cell, StoredRows> {
  const names = new Set<Cell>(columns.map(({ name }) => name));
  if (names.size < columns.length) throw damaged(source, '_COLUMNS repeats a name');
  const groups = groupBy(rows, (row) => row[ATTRIBUTE]);
  for (const name of groups.keys()) {
    if (!names.has(name)) throw damaged(source, `_${suffix} names ${name}, which is no such input`);
  }
  return groups;
}

function labelsAt(source: ModelSource, column: ModelColumn, rows: StoredRows, at: number): string[] {
  const cells = new Set(rows.map((row) => row[at]));
  return Array.from(cells, (cell) => checkedLabel(source, column, cell)).sort(labelOrder(column.type));
}

function storedCount(source: ModelSource, cell: Cell, what: string, least: number): number {
  const count = storedNumber(source, cell, what, least);
  if (!Number.isSafeInteger(count)) throw damaged(source, `${what} is not a count`);
  return count;
}

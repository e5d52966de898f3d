// The members' rows lie together in their kind's tables, with the key as the last columns.
import { labelOrder } from '../../columns/labels.js';
import { BIGINT, type Cell, type Column, columnsOf, VARCHAR } from '../../engines/types.js';
import type { ModelTables, TrainedModel } from '../kind.js';
import { checkedLabel } from '../model-columns.js';
import {
  columnsOfRows,
  DamagedModelError,
  damaged,
  type ModelSource,
  PARAMS_LAYOUT,
  type StoredRows,
  storedNumber,
  type TableLayouts,
} from '../model-tables.js';
import { isSupervised } from '../target.js';
import {
  type FailedGroup,
  type GroupedModel,
  type Grouping,
  type GroupKey,
  KEY_PARAM,
  type KeyColumn,
  keyText,
  showKey,
  type TrainedGroup,
} from './model.js';

export const GROUP_LAYOUTS: TableLayouts = {
  GROUPS: columnsOf({ STATE: VARCHAR, NUMROWS: BIGINT, REASON: VARCHAR }),
  /** Those entries of `_PARAMS` on which the groups differ. */
  GROUP_PARAMS: PARAMS_LAYOUT,
};

const [TRAINED, FAILED] = ['trained', 'failed'];
/** `_PARAMS` has their totals. */
const COUNTS = ['rowsused', 'rowsskipped'];

/** Missing values come last. */
export function keyOrder(by: readonly Column[]): (a: { key: GroupKey }, b: { key: GroupKey }) => number {
  const orders = by.map(({ type }) => labelOrder(type));
  return (a, b) => {
    const at = a.key.findIndex((label, column) => label !== b.key[column]);
    if (at < 0) return 0;
    const [first, second] = [a.key[at], b.key[at]];
    return first === null ? 1 : second === null ? -1 : orders[at](first, second);
  };
}

/** The key as the model's tables and the routines' results have it. */
export function keyCells(by: readonly KeyColumn[], key: GroupKey): (string | number | null)[] {
  return key.map((label, at) =>
    label !== null && by[at].stored.type.kind === 'integer' && Number.isSafeInteger(Number(label))
      ? Number(label)
      : label,
  );
}

export function groupedModel<Model extends TrainedModel>(
  grouping: Grouping<Model>,
  groups: readonly TrainedGroup<Model>[],
  failures: readonly FailedGroup[],
): GroupedModel<Model> {
  const [{ model: first }] = groups;
  const ofAny = new Map(groups.flatMap(({ model }) => model.inputs ?? []).map((input) => [input.name, input]));
  // No member knows the labels of the others.
  const inputs = first.inputs && [...grouping.by, ...[...ofAny.values()].map(({ labels: _, ...input }) => input)];
  const grouped = { ...grouping, idName: first.idName, inputs, groups, failures };
  if (!isSupervised(first)) return grouped;
  const { columns, target, targetType } = first;
  const all = new Set(groups.flatMap(({ model }) => (isSupervised(model) && model.classes) || []));
  const classes = first.classes && [...all].sort(labelOrder(target.type));
  return Object.assign(grouped, { columns, target, targetType, classes });
}

export function toTables<Model extends TrainedModel>(grouped: GroupedModel<Model>): ModelTables {
  const { member, by, groups, failures } = grouped;
  const cellsOf = (key: GroupKey): Cell[] =>
    keyCells(by, key).map((cell, at) =>
      typeof cell === 'string' && by[at].stored.type !== VARCHAR ? BigInt(cell) : cell,
    );
  const parts = groups.map(({ key, model, fit }) => {
    const { params, tables } = member.toTables(model, fit?.details ?? {});
    return { key: cellsOf(key), params: new Map([...(fit?.params ?? []), ...params]), tables };
  });
  const shared = new Map(
    [...parts[0].params].filter(
      ([name, value]) => !COUNTS.includes(name) && parts.every(({ params }) => params.get(name) === value),
    ),
  );
  function* keyed(rowsOf: (part: (typeof parts)[number]) => Iterable<readonly Cell[]>): Generator<Cell[]> {
    for (const part of parts) for (const row of rowsOf(part)) yield row.concat(part.key);
  }
  const suffixes = new Set(parts.flatMap(({ tables }) => Object.keys(tables)));
  const key = by.map(({ name, type, stored }) => ({ name, type: type.name, column: stored.name }));
  return {
    params: new Map([...shared, [KEY_PARAM, JSON.stringify(key)]]),
    tables: {
      ...Object.fromEntries([...suffixes].map((suffix) => [suffix, keyed(({ tables }) => tables[suffix] ?? [])])),
      GROUPS: [...groups, ...failures]
        .sort(keyOrder(by))
        .map((group) =>
          'reason' in group
            ? [FAILED, group.count, group.reason, ...cellsOf(group.key)]
            : [TRAINED, group.count, null, ...cellsOf(group.key)],
        ),
      GROUP_PARAMS: keyed(({ params }) => [...params].filter(([name]) => !shared.has(name))),
    },
  };
}

const keyIn = (row: readonly Cell[], width: number): GroupKey =>
  row.slice(-width).map((cell) => (cell === null ? null : String(cell)));

/** Gives each group's share of the tables, as its own kind reads a model. Each table is read once for them all. */
export function memberSources({ member, by }: Grouping, source: ModelSource): (key: GroupKey) => Promise<ModelSource> {
  const divided = new Map<string, Map<string, Cell[][]>>();
  const divide = async (suffix: string): Promise<Map<string, Cell[][]>> => {
    const ofGroups = new Map<string, Cell[][]>();
    for (const row of await source.read(suffix)) {
      const text = keyText(keyIn(row, by.length));
      if (!ofGroups.has(text)) ofGroups.set(text, []);
      ofGroups.get(text)?.push(row.slice(0, -by.length));
    }
    divided.set(suffix, ofGroups);
    return ofGroups;
  };
  const shared = [...source.params].filter(([name]) => name !== KEY_PARAM && name !== 'by');
  return async (key) => {
    const read = async (suffix: string): Promise<StoredRows> =>
      (divided.get(suffix) ?? (await divide(suffix))).get(keyText(key)) ?? [];
    const own = (await read('GROUP_PARAMS')).map(([name, value]) => [String(name), String(value)] as const);
    return {
      name: source.name,
      algorithm: source.algorithm,
      params: new Map([...shared, ...own]),
      has: (suffix) => Object.hasOwn(member.layouts, suffix) && source.has(suffix),
      read,
      readColumns: async (suffix) => columnsOfRows(member.layouts[suffix], await read(suffix)),
    };
  };
}

/** The rows of `_GROUPS`, in the order of their keys. Only a group that failed has a reason. */
export async function storedGroups(
  { by }: Grouping,
  source: ModelSource,
): Promise<(Omit<FailedGroup, 'reason'> & Partial<FailedGroup>)[]> {
  const groups = (await source.read('GROUPS')).map((row) => {
    const [state, rows, reason] = row;
    if (state !== TRAINED && state !== FAILED)
      throw damaged(source, 'a STATE in _GROUPS is neither trained nor failed');
    return {
      key: keyIn(row, by.length).map((label, at) => (label === null ? null : checkedLabel(source, by[at], label))),
      count: storedNumber(source, rows, 'a NUMROWS in _GROUPS', 0),
      reason: state === FAILED ? String(reason ?? '') : undefined,
    };
  });
  if (new Set(groups.map(({ key }) => keyText(key))).size < groups.length)
    throw damaged(source, '_GROUPS repeats a key');
  return groups.sort(keyOrder(by));
}

export async function fromTables<Model extends TrainedModel>(
  grouping: Grouping<Model>,
  source: ModelSource,
): Promise<GroupedModel<Model>> {
  const sourceOf = memberSources(grouping, source);
  const groups: TrainedGroup<Model>[] = [];
  const failures: FailedGroup[] = [];
  for (const { key, count, reason } of await storedGroups(grouping, source)) {
    try {
      if (reason !== undefined) failures.push({ key, count, reason });
      else groups.push({ key, count, model: await grouping.member.fromTables(await sourceOf(key)) });
    } catch (error) {
      if (!(error instanceof DamagedModelError)) throw error;
      throw damaged(source, `for ${showKey(grouping.by, key)}, ${error.fault}`);
    }
  }
  if (groups.length === 0) throw damaged(source, '_GROUPS lists no trained group');
  return groupedModel(grouping, groups, failures);
}

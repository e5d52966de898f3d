// Entries under the names of their objects, in which form they outlast a dump, or move to another database.
import type { ObjectKind, StatisticsEntry } from '../../../engines/statistics/entries.js';
import type { StoredTable, TablePart } from '../../../engines/statistics/index.js';
import { matchName, plainName } from '../../../sql/names.js';

export interface NamedEntry extends Omit<StatisticsEntry, 'kind' | 'key'> {
  readonly kind: ObjectKind;
  /** Empty for the table itself. */
  readonly name: string;
}

export const KIND_WORDS = { T: 'table', C: 'column', I: 'index' } as const;

function partsOf(table: StoredTable, kind: StatisticsEntry['kind']): readonly TablePart[] {
  return kind === 'C' ? table.columns : kind === 'I' ? table.indexes : kind === 'T' ? [{ name: '', key: '' }] : [];
}

export function byName(table: StoredTable, entries: readonly StatisticsEntry[]): NamedEntry[] {
  return entries.flatMap(({ kind, key, figures, detail }) => {
    const part = partsOf(table, kind).find((candidate) => candidate.key === key);
    return part ? { kind: kind as ObjectKind, name: part.name, figures, detail } : [];
  });
}

/** `strays` are the entries whose object the table does not have. */
export function byKey(
  table: StoredTable,
  named: readonly NamedEntry[],
): { entries: StatisticsEntry[]; strays: NamedEntry[] } {
  const entries: StatisticsEntry[] = [];
  const strays: NamedEntry[] = [];
  for (const entry of named) {
    const { kind, name, figures, detail } = entry;
    const part = matchName(plainName(name), partsOf(table, kind));
    if (part) entries.push({ kind, key: part.key, figures, detail });
    else strays.push(entry);
  }
  return { entries, strays };
}

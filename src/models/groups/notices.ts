import type { Task } from '../../base/task.js';
import { counted } from '../../base/wording.js';
import type { Column } from '../../engines/types.js';
import { type GroupKey, type RowGroup, showKey } from './model.js';

const MOST_NOTICES = 10;
const FIGURE = /\b\d[\d,.]*(e[+-]?\d+)?( rows?)?/g;

/** Gathers the notices of many fits, so that those which differ only in their figures are given once. */
export class GroupNotices {
  /** By group, since the fits may end in any order. */
  private readonly texts: string[][] = [];

  /** `known` were given for the whole table, and need not be given again. */
  constructor(
    private readonly by: readonly Column[],
    private readonly known: ReadonlySet<string>,
  ) {}

  add(group: number, text: string): void {
    if (!this.known.has(text)) this.texts[group] = [...(this.texts[group] ?? []), text];
  }

  give(task: Task, groups: readonly RowGroup[]): void {
    const alike = new Map<string, { readonly first: GroupKey; readonly text: string; keys: Set<GroupKey> }>();
    for (const [group, { key }] of groups.entries()) {
      for (const text of this.texts[group] ?? []) {
        const pattern = text.replace(FIGURE, '');
        if (!alike.has(pattern)) alike.set(pattern, { first: key, text, keys: new Set() });
        alike.get(pattern)?.keys.add(key);
      }
    }
    const all = [...alike.values()];
    for (const { first, text, keys } of all.slice(0, MOST_NOTICES)) {
      const others = keys.size > 1 ? `, and likewise for ${counted(keys.size - 1, 'other group')}` : '';
      task.notice(`For ${showKey(this.by, first)}${others}: ${text}`);
    }
    if (all.length > MOST_NOTICES) task.notice(`The groups gave ${counted(all.length - MOST_NOTICES, 'more notice')}.`);
  }
}

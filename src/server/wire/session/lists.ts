import type { BoundValue } from '../../../engines/types.js';
import { tokenize } from '../../../sql/tokens.js';
import { readArrayText } from '../values/arrays.js';

const MEMBERSHIP = /^(= ANY|(?:<>|!=) ALL) \( \$(\d+) \)$/i;
const MEMBERSHIP_TOKENS = 5;

/**
 * Turns `= ANY($1)` into `IN ($2, $3)` where `$1` is an array that came without a type. DuckDB cannot infer the type of
 * a list, but it can that of each item. `added` has the values of the new placeholders, which follow the old ones.
 */
export function withListsSpelledOut(
  sql: string,
  untyped: readonly (string | undefined)[],
): { sql: string; added: BoundValue[]; spelledOut: Set<number> } {
  const added: BoundValue[] = [];
  const lists = new Map<number, string>();
  const listFor = (array: string): string =>
    readArrayText(array)
      .map((value) => `$${untyped.length + added.push({ value })}`)
      .join(', ') || 'SELECT NULL WHERE false';
  const tokens = untyped.some((text) => text?.[0] === '{') ? [...tokenize(sql)] : [];
  let written = '';
  let from = 0;
  for (let at = 0; at < tokens.length; at++) {
    const run = tokens.slice(at, at + MEMBERSHIP_TOKENS);
    const [, operator, number] = MEMBERSHIP.exec(run.map(({ text }) => text).join(' ')) ?? [];
    const index = Number(number) - 1;
    const array = untyped[index];
    if (array === undefined) continue;
    if (!lists.has(index)) lists.set(index, listFor(array));
    written += `${sql.slice(from, run[0].start)} ${operator[0] === '=' ? 'IN' : 'NOT IN'} (${lists.get(index)})`;
    from = run[MEMBERSHIP_TOKENS - 1].end;
  }
  return { sql: written + sql.slice(from), added, spelledOut: new Set(lists.keys()) };
}

// `_PARAMS` holds a call's keys beside what training found, and this tells them apart again.
import { doubleQuoted } from '../../sql/names.js';
import type { Params } from '../model-tables.js';

/** Lists the keys that a call left to training, whose values in `_PARAMS` therefore suit that table alone. */
export const CHOSEN_KEYS = 'chosenkeys';

/** Those of the trainer's keys that the model has, as a call would write them. */
export function storedKeys(params: Params, trainerKeys: readonly string[]): Map<string, string> {
  const chosen = params.get(CHOSEN_KEYS)?.split(',') ?? [];
  const keys = new Map([...params].filter(([key]) => trainerKeys.includes(key) && !chosen.includes(key)));
  for (const key of ['id', 'target']) {
    const name = params.get(key);
    // These are the columns' own names. Bare, they also match on an engine that folds names in another way.
    if (keys.has(key) && name) keys.set(key, /^\w+$/.test(name) ? name : doubleQuoted(name));
    else keys.delete(key);
  }
  // That the rows fitted in memory then does not mean that they do now.
  if (keys.get('execution') === 'memory') keys.delete('execution');
  return keys;
}

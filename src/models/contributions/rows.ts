// The rows of a table of contributions, from an explainer's results.
import { db2Name } from '../../columns/name-case.js';
import type { Engine } from '../../engines/engine.js';
import type { Cell } from '../../engines/types.js';
import type { ModelColumn } from '../model-columns.js';

const REST = '(rest)';

/** The results of some ids, with so many values for each. */
export interface ContributionBatch {
  readonly ids: ArrayLike<Cell>;
  readonly values: Float64Array;
  /** For each value, an index into `rowNames`. Without it, each id has the base and every input. */
  readonly places?: Uint32Array;
}

/** What COLUMNNAME holds for the base, for each input, and for the rest. */
export function rowNames(
  { dialect, sqlDialect }: Engine,
  inputs: readonly ModelColumn[],
  hasRest: boolean,
): (string | null)[] {
  const names = inputs.map(({ name }) => (sqlDialect === 'db2' ? db2Name(dialect, name, inputs) : name));
  let rest = REST;
  while (names.includes(rest)) rest = `(${rest})`;
  return [null, ...names, ...(hasRest ? [rest] : [])];
}

/** Keeps each id's base, its `top` contributions by size, and the sum of the others. Of equals, the earlier input wins. */
export function largest({ ids, values }: ContributionBatch, top: number): ContributionBatch {
  const width = values.length / ids.length;
  const places = new Uint32Array(ids.length * (top + 2));
  const kept = new Float64Array(places.length);
  for (let row = 0; row < ids.length; row++) {
    const [from, first] = [row * width, row * (top + 2)];
    const rest = first + top + 1;
    kept[first] = values[from];
    let others = 0;
    for (let place = 1; place < width; place++) {
      const value = values[from + place];
      let at = Math.min(first + place, rest);
      for (; at > first + 1 && Math.abs(value) > Math.abs(kept[at - 1]); at--) {
        kept[at] = kept[at - 1];
        places[at] = places[at - 1];
      }
      kept[at] = value;
      places[at] = place;
      // Whichever has fallen off the end of the list now lies there.
      others += kept[rest];
    }
    kept[rest] = others;
    places[rest] = width;
  }
  return { ids, values: kept, places };
}

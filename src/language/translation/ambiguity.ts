import { EspalierError } from '../../base/errors.js';
import type { Fragment } from '../../sql/fragment.js';
import { wordOf, words } from '../../sql/tokens.js';
import { rewrittenByModules, type StackFrame } from '../frame.js';
import { type FragmentRole, type Translation, translate } from './translate.js';

const READS_TABLE = words('FROM UPDATE USING');

/** A statement in a loop is looked at once. */
const cleared = new WeakSet<Fragment>();

/**
 * Refuses a name that is both a variable and a column, since `WHERE id = id` would quietly match every row.
 * Only the engine knows which columns are in reach, so it is asked to plan the statement with the name left in.
 */
export async function refuseAmbiguity(
  frame: StackFrame,
  fragment: Fragment,
  role: FragmentRole,
  names: Translation['names'],
): Promise<void> {
  if (names.size === 0 || cleared.has(fragment) || !fragment.tokens.some((token) => READS_TABLE.has(wordOf(token))))
    return;
  const checks = frame.engine.checks;
  for (const [name, places] of names) {
    // A subquery may have a column that the rest has not, and GROUP BY needs all places to agree.
    for (const asColumns of places.length > 1 ? [places, ...places.map((place) => [place])] : [places]) {
      const { query } = await translate(frame, fragment, role, { asColumns });
      if (!(await checks.canPlan(await rewrittenByModules(frame, query)))) continue;
      throw new EspalierError(
        'AMBIGUOUS_NAME',
        `${name} is both a variable and a column. Rename the variable, or put the table's name before the column.`,
      );
    }
  }
  cleared.add(fragment);
}

import { itemsOf } from '../routine/binding.js';
import { type MethodName, methodName } from '../routine/description.js';
import type { Inputs } from '../routine/parameter.js';
import type { Layout, Routine, Row } from '../routine/routine.js';
import { invoke } from './invoke.js';
import type { CallOptions } from './options.js';
import { collect, type QueryResult } from './query-result.js';
import type { Session } from './session.js';

type ResultOf<Declared extends Routine> = Declared['result'] extends { readonly row: infer Columns extends Layout }
  ? QueryResult<Row<Columns>>
  : QueryResult;

type Method<Declared extends Routine, Keys = Inputs<Declared['parameters']>> =
  Record<never, never> extends Keys
    ? (keys?: Keys, options?: CallOptions) => Promise<ResultOf<Declared>>
    : (keys: Keys, options?: CallOptions) => Promise<ResultOf<Declared>>;

/** A typed method for each routine. */
export type Methods<Routines extends readonly Routine[]> = {
  readonly [Declared in Routines[number] as MethodName<Declared['name']>]: Method<Declared>;
};

export function methodsFor<Routines extends readonly Routine[]>(
  session: Session,
  routines: Routines,
): Methods<Routines> {
  const methodFor =
    (routine: Routine) =>
    (keys: object = {}, options: CallOptions = {}): Promise<QueryResult> =>
      collect(options, (collecting) =>
        session.inTurn(options, () => invoke(session, routine, async () => itemsOf(keys), collecting)),
      );
  return Object.fromEntries(routines.map((routine) => [methodName(routine), methodFor(routine)])) as Methods<Routines>;
}

import { blobText } from '../engines/blobs.js';
import { BLOB, type Outcome, type Value } from '../engines/types.js';
import { itemsOf } from '../routine/binding.js';
import type { CallOptions } from '../routine/context.js';
import { type MethodName, methodName } from '../routine/description.js';
import { asCallOf, contextFor, invoke, outcomeWith, runProcedure } from '../routine/invoke.js';
import { matchArguments, noSignature, outputNames } from '../routine/matching.js';
import type { AnyDeclaration, Module, StatementRunner } from '../routine/module.js';
import type { Inputs } from '../routine/parameter.js';
import type { Procedure } from '../routine/procedure.js';
import type { AnyRoutine, Routine } from '../routine/routine.js';
import type { NamedInputs, OutRow } from '../routine/signature.js';
import type { TypedValue } from '../routine/sql-types.js';
import { collect, type QueryResult } from './query-result.js';
import type { RowOfShape, TypedRow } from './result-rows.js';
import type { Session } from './session.js';

type RowOf<Declared extends Procedure> = [NonNullable<Declared['rows']>] extends [never]
  ? OutRow<Declared['signature']>
  : TypedRow<NonNullable<Declared['rows']>>;

type TypedMethod<Keys, Result> =
  Record<never, never> extends Keys
    ? (keys?: Keys, options?: CallOptions) => Promise<Result>
    : (keys: Keys, options?: CallOptions) => Promise<Result>;

type KeyValue = string | number | boolean;

type OtherKeys<Declared> = Declared extends { readonly takesOtherKeys: true }
  ? Readonly<
      Record<
        string,
        KeyValue | readonly KeyValue[] | Readonly<Record<string, KeyValue | readonly KeyValue[]>> | undefined
      >
    >
  : unknown;

/** A program may still look up any column by a name that it computes. */
type ResultOf<Row> = QueryResult<Row & Record<string, Value>>;

type MethodOf<Declared> = Declared extends Procedure
  ? TypedMethod<NamedInputs<Declared['signature']>, ResultOf<RowOf<Declared>>>
  : Declared extends Routine
    ? TypedMethod<Inputs<Declared['parameters']> & OtherKeys<Declared>, ResultOf<RowOfShape<Declared['result']>>>
    : never;

/** A typed method for each routine. */
type Methods<Routines extends readonly AnyDeclaration[]> = {
  readonly [Declared in Routines[number] as MethodName<Declared['name']>]: MethodOf<Declared>;
};

type ModuleApi<Declared> =
  Declared extends Module<infer Members, infer Property, infer Api>
    ? Readonly<Api> &
        ([Property] extends [string] ? { readonly [Name in Property]: Methods<Members> } : Methods<Members>)
    : never;

/** What these modules add to a connection. */
export type ModulesApi<Modules> = Modules extends readonly [infer First, ...infer Rest]
  ? ModuleApi<First> & ModulesApi<Rest>
  : unknown;

export function apiOf<Modules extends readonly Module[]>(session: Session, modules: Modules): ModulesApi<Modules> {
  const api = {};
  for (const module of modules) {
    const methods = methodsFor(session, module.routines);
    const run: StatementRunner = (options, work) =>
      session.inTurn(options, () =>
        session.asStatement(options, () => work(contextFor(session, module.name, options))),
      );
    Object.assign(api, module.property ? { [module.property]: methods } : methods, module.api?.(run));
  }
  return api as ModulesApi<Modules>;
}

function methodsFor(session: Session, routines: readonly AnyRoutine[]): object {
  const methodFor =
    (routine: AnyRoutine) =>
    (keys: object = {}, options: CallOptions = {}): Promise<QueryResult> =>
      collect(options, (collecting) =>
        session.inTurn(collecting, () =>
          session.asStatement(collecting, () =>
            'signature' in routine
              ? callByName(session, routine, keys, collecting)
              : invoke(session, routine, async () => itemsOf(keys), collecting),
          ),
        ),
      );
  return Object.fromEntries(routines.map((routine) => [methodName(routine), methodFor(routine)]));
}

function callByName(session: Session, procedure: Procedure, inputs: object, options: CallOptions): Promise<Outcome> {
  return asCallOf(procedure.name, async () => {
    const written = Object.entries(inputs).flatMap(([name, value]) => (value === undefined ? [] : [{ name, value }]));
    const values = new Map<string, TypedValue>();
    for (const [key, { value }] of matchArguments(procedure, written)) {
      if (procedure.signature[key].mode === 'OUT') throw noSignature(procedure, `${key} is a result. Leave it out.`);
      values.set(key, typedValueOf(value));
    }
    return outcomeWith(procedure, outputNames(procedure), await runProcedure(session, procedure, values, options));
  });
}

function typedValueOf(input: unknown): TypedValue {
  if (input instanceof Uint8Array) return { value: blobText(input), type: BLOB };
  if (input instanceof Date) return { value: input.toJSON() ?? String(input) };
  return { value: typeof input === 'bigint' ? String(input) : (input as Value) };
}

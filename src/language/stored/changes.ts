// CREATE and DROP of stored routines.
import { EspalierError } from '../../base/errors.js';
import { placeFor } from '../../columns/outputs.js';
import type { Engine, ProxyParameter } from '../../engines/engine.js';
import { retryingConflicts } from '../../engines/failures.js';
import type { TableRef } from '../../engines/types.js';
import type { SessionContext } from '../../routine/context.js';
import { asCallOf } from '../../routine/invoke.js';
import type { ModuleStatement } from '../../routine/module.js';
import { routineKey } from '../../routine/names.js';
import { peekRoutineName, type RoutineName } from '../../sql/call.js';
import type { Cursor } from '../../sql/cursor.js';
import { tokenize, wordOf } from '../../sql/tokens.js';
import type { StackFrame } from '../frame.js';
import { createsStoredRoutine, type RoutineType, skipSignature } from './claims.js';
import { checkDefinition } from './definition.js';
import { definitionOf, literalDefault, type RoutineDefinition, type RoutineHeading, resultKey } from './heading.js';
import { dropSource, routineTablesIn, tableNameFor, typeIn, writeSource } from './store.js';
import { unwrapped } from './wrapping.js';

export interface RoutineFinder {
  readonly frame: StackFrame;
  /** Whether the name can only mean something else than a stored routine. */
  isReserved(name: RoutineName): boolean;
  /** Forgets what it has found. A draft is then found as if it were stored, so that it can call itself. */
  assume(draft?: RoutineDefinition): void;
}

const statement = (command: string, work: (context: SessionContext) => Promise<void>): ModuleStatement => ({
  command,
  run: (context) => work(context).then(() => []),
});

/** `found` has the tables of the stored routines that the text drops. */
export function readChange(
  cursor: Cursor,
  finder: RoutineFinder,
  found: ReadonlyMap<string, TableRef | undefined>,
): ModuleStatement | undefined {
  if (cursor.sees('DROP')) return readDrop(cursor, finder, found);
  const { text } = cursor;
  if (!cursor.sees('CREATE') || cursor.peek()?.start !== tokenize(text).next().value?.start) return undefined;
  const source = unwrapped(text);
  const isOurs = createsStoredRoutine(finder.frame.engine, source);
  if (!isOurs && source === text) return undefined;
  while (cursor.take());
  return statement('CREATE', (context) => (isOurs ? create(finder, text, context) : context.interpreter.run(source)));
}

/** Checks a CREATE statement, and gives the routine with its place. */
export async function compile(finder: RoutineFinder, text: string): Promise<[RoutineDefinition, TableRef]> {
  const { engine, state } = finder.frame;
  const unplaced = definitionOf(text, '', state.modules);
  const place = await placeFor(engine, unplaced.heading.name);
  const definition = { ...unplaced, schema: place.schema.toUpperCase() };
  finder.assume(definition);
  await asCallOf(definition.name, () => checkDefinition(finder.frame, definition)).finally(() => finder.assume());
  return [definition, place];
}

async function create(finder: RoutineFinder, text: string, { engine, notice }: SessionContext): Promise<void> {
  const [{ heading, schema, name }, place] = await compile(finder, text);
  const taken = (reason: string): EspalierError => new EspalierError('ROUTINE_EXISTS', `${schema}.${name} ${reason}`);
  if (finder.isReserved({ module: schema, name }))
    throw taken(`would be in one of Espalier's modules. Choose another schema.`);
  const kind = heading.returns && 'function';
  if (await engine.catalog.hasRoutine?.(name, schema, kind))
    throw taken("is one of the engine's routines. Drop it first.");
  const table = { ...place, name: tableNameFor(name) };
  await retryingConflicts(engine, async () => {
    const exists = (await routineTablesIn(engine, place)).some((other) => other.name === table.name);
    if (exists && !heading.replaces) throw taken('exists already. Write CREATE OR REPLACE.');
    if (exists) await requireOwner(engine, table, name);
    const type = exists ? await typeIn(engine, table) : undefined;
    if (type && type !== heading.type) throw taken(`is a ${type.toLowerCase()}. Drop it first.`);
    await writeSource(engine, table, { type: heading.type, text }, exists);
    await engine.nativeRoutines?.dropProxy(place);
    await engine.nativeRoutines?.createProxy(place, proxyParameters(heading));
  });
  if (finder.isReserved({ name }) || (await engine.catalog.hasRoutine?.(name, undefined, kind))) {
    notice(`${name} has another meaning already. Write ${schema}.${name} to call this routine.`);
  }
}

function proxyParameters(heading: RoutineHeading): ProxyParameter[] {
  const parameters = heading.parameters.map((parameter) => {
    const { name, mode, type, initial } = parameter;
    const isOptional = mode === 'OUT' || initial !== undefined;
    return { name, mode, type: type.dataType, isOptional, literal: literalDefault(parameter) };
  });
  if (!heading.returns) return parameters;
  return [...parameters, { name: resultKey(heading), mode: 'OUT', type: heading.returns.dataType, isOptional: true }];
}

async function requireOwner(engine: Engine, table: TableRef, name: string): Promise<void> {
  const seal = await engine.nativeRoutines?.sealOf(table);
  if (!seal || seal.isOurs) return;
  throw new EspalierError('PERMISSION_DENIED', `${name} belongs to ${seal.owner}, and only its owner can change it.`);
}

function readDrop(
  cursor: Cursor,
  finder: RoutineFinder,
  found: ReadonlyMap<string, TableRef | undefined>,
): ModuleStatement | undefined {
  const type = wordOf(cursor.peek(1)) as RoutineType;
  const mayLack = cursor.sees('DROP', type, 'IF', 'EXISTS');
  const name = ['PROCEDURE', 'FUNCTION'].includes(type) ? peekRoutineName(cursor, mayLack ? 4 : 2) : undefined;
  if (!name) return undefined;
  const table = found.get(routineKey(name));
  if (!table && (type === 'FUNCTION' || finder.frame.engine.nativeRoutines)) return undefined;
  cursor.skip(mayLack ? 4 : 2);
  skipSignature(cursor);
  cursor.accept('RESTRICT');
  return statement('DROP', ({ engine }) =>
    retryingConflicts(engine, async () => {
      if (table) await requireOwner(engine, table, name.name);
      if (!table || ((await typeIn(engine, table)) ?? type) !== type) {
        if (mayLack) return;
        const message = `There is no ${type.toLowerCase()} ${routineKey(name)}. SYSCAT.ROUTINES lists those that are stored.`;
        throw new EspalierError('UNKNOWN_ROUTINE', message, { sqlstate: '42704' });
      }
      await dropSource(engine, table);
      await engine.nativeRoutines?.dropProxy({ ...table, name: name.name });
      finder.assume();
    }),
  );
}

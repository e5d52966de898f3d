// From a routine's source to a Procedure, so that calls of it take the same path as those of the modules.
import { EspalierError } from '../../base/errors.js';
import type { Procedure, ProcedureContext } from '../../routine/procedure.js';
import type { InModule } from '../../routine/routine.js';
import { ProcedureParameter } from '../../routine/signature.js';
import type { SqlType, TypedValue } from '../../routine/sql-types.js';
import { Cursor } from '../../sql/cursor.js';
import { assign } from '../assign.js';
import { modulesFor } from '../bare-calls.js';
import { check, checkSyntax } from '../check.js';
import { evaluate } from '../evaluate.js';
import type { StackFrame } from '../frame.js';
import { BlockParser } from '../parse-block.js';
import { runBody } from '../run.js';
import { VariableScope } from '../scope.js';
import type { StatementNode } from '../syntax.js';
import type { VariableType } from '../variable-types.js';
import { type RoutineDefinition, readHeading, resultKey } from './heading.js';

/** The value passes as it is, and is converted when it is assigned to the parameter's variable. */
function passing({ dataType }: VariableType): SqlType<TypedValue> {
  return { name: dataType.name, dataType, convert: (value, type) => ({ value, type }), toValue: ({ value }) => value };
}

/** A body sees its parameters, and none of its caller's variables or placeholders. */
function frameFor(caller: StackFrame, { source, heading }: RoutineDefinition): StackFrame {
  const scope = new VariableScope(new VariableScope());
  for (const { name, type } of heading.parameters) scope.declare(name, type);
  return { ...caller, scope, block: source, options: { ...caller.options, parameters: undefined } };
}

async function parseBody(frame: StackFrame, { source, heading }: RoutineDefinition): Promise<StatementNode> {
  const cursor = new Cursor(source);
  readHeading(cursor, frame.state.modules);
  const body = source.slice(cursor.peek()?.start ?? source.length);
  const parser = new BlockParser(cursor, await modulesFor(frame, body));
  const isOracle = cursor.accept('AS') || cursor.accept('IS');
  const node = isOracle ? parser.declaredBlock() : parser.statement();
  if (isOracle) cursor.accept(heading.name.name.text.toUpperCase());
  cursor.accept(';');
  cursor.expectEnd();
  return node;
}

/** Fails on whatever can be found wrong without running the routine. */
export async function checkDefinition(caller: StackFrame, definition: RoutineDefinition): Promise<void> {
  const frame = frameFor(caller, definition);
  for (const { initial } of definition.heading.parameters) await checkSyntax(frame, initial);
  await check(frame, await parseBody(frame, definition));
}

export function procedureOf(caller: StackFrame, definition: RoutineDefinition): InModule<Procedure> {
  const { heading, schema, name, source } = definition;
  const signature: Record<string, ProcedureParameter> = {};
  for (const { name, mode, type, initial } of heading.parameters) {
    const presence = mode === 'OUT' || initial ? 'optional' : 'required';
    signature[name] = new ProcedureParameter(passing(type), `Its type is ${type.dataType.name}.`, mode, presence);
  }
  if (heading.returns) {
    signature[resultKey(heading)] = new ProcedureParameter(passing(heading.returns), '', 'OUT', 'optional');
  }
  const title = `${heading.type.toLowerCase()} ${schema}.${name} (specific ${heading.specific ?? name})`;
  let body: StatementNode | undefined;
  return {
    module: schema,
    name,
    summary: title,
    example: '',
    signature,
    transactions: 'own',
    callable: heading.returns && 'function',
    isStable: heading.isDeterministic || undefined,
    run: (args, context) =>
      caller.state.callStack.within({ title, source, isRoutine: true }, async () => {
        const frame = frameFor(caller, definition);
        body ??= await parseBody(frame, definition);
        return runRoutine(frame, definition, body, args as Record<string, TypedValue | null>, context);
      }),
  };
}

async function runRoutine(
  frame: StackFrame,
  { heading }: RoutineDefinition,
  body: StatementNode,
  args: Readonly<Record<string, TypedValue | null>>,
  context: ProcedureContext,
): Promise<Record<string, TypedValue | undefined>> {
  const { parameters, returns, resultSets: most } = heading;
  const datumOf = (name: string): TypedValue | undefined => frame.scope.find(name)?.datum;
  for (const { name, initial, token } of parameters) {
    const datum = initial && !context.given.has(name) ? await evaluate(frame, initial) : args[name];
    if (datum) await assign(frame, { name, token }, datum);
  }
  const hasNull = parameters.some(({ name, mode }) => mode !== 'OUT' && datumOf(name)?.value === null);
  if (heading.isStrict && hasNull) return {};

  const { resultSets, returned } = await runBody(frame, body);
  // Returned cursors come last. What comes before them is from the calls and queries that the body made on the way.
  context.resultSets.push(...resultSets.slice(most === undefined ? 0 : Math.max(resultSets.length - most, 0)));
  const outputs = Object.fromEntries(parameters.map(({ name }) => [name, datumOf(name)]));
  if (!returns) return outputs;
  if (!returned)
    throw new EspalierError('INVALID_DATA', 'The function ended without a RETURN of a value.', { sqlstate: '2F005' });
  const key = resultKey(heading);
  frame.scope.declare(key, returns);
  await assign(frame, { name: key, token: body.start }, returned);
  return { ...outputs, [key]: datumOf(key) };
}

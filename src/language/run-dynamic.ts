// Statements that a block builds as text. Each parameter marker becomes a variable that only the statement sees.
import { EspalierError } from '../base/errors.js';
import { enforceLimit, LIMITS } from '../base/limits.js';
import { counted } from '../base/wording.js';
import type { Outcome } from '../engines/types.js';
import type { TypedValue } from '../routine/sql-types.js';
import { seesBlock, seesDeclareBlock } from '../sql/boundaries.js';
import { Cursor } from '../sql/cursor.js';
import { type Fragment, fragmentOf, textOf } from '../sql/fragment.js';
import { statementsOf } from '../sql/statements.js';
import { assign } from './assign.js';
import { modulesFor } from './bare-calls.js';
import { planCall } from './call.js';
import { evaluate } from './evaluate.js';
import type { StackFrame } from './frame.js';
import { recognise } from './parse.js';
import { allOrNone, assignOnlyRow, rowsIn } from './run-into.js';
import type { RunState } from './run-state.js';
import { VariableScope } from './scope.js';
import type { AssignmentTarget, UsingArgument } from './syntax.js';

const MARKER = '@marker$';

export async function statementText(frame: StackFrame, expression: Fragment): Promise<string> {
  const { value } = await evaluate(frame, expression);
  const statements = typeof value === 'string' ? statementsOf(value) : [];
  if (statements.length === 1) return statements[0];
  throw new EspalierError('SYNTAX_ERROR', `Expected the text of one statement, but it holds ${statements.length}.`);
}

export function preparedText({ prepared }: RunState, name: string): string {
  const text = prepared.get(name);
  if (text !== undefined) return text;
  throw new EspalierError('INVALID_DATA', `The statement ${name} has not been prepared.`, { sqlstate: '07003' });
}

/** With `targets`, the outcome has no rows, and its `rowCount` says whether a query found one. */
export async function runDynamic(
  frame: StackFrame,
  text: string,
  using: readonly UsingArgument[],
  targets: readonly AssignmentTarget[],
): Promise<Outcome> {
  const dynamicDepth = (frame.dynamicDepth ?? 0) + 1;
  enforceLimit(dynamicDepth, LIMITS.nesting, 'levels of dynamic statements', 'End the recursion sooner.');
  // Without USING or INTO, a question mark is the engine's operator, or asks a CALL for a row.
  const { sql, markers } = using.length + targets.length > 0 ? withMarkers(text) : { sql: text, markers: [] };
  const { outputs, onlyOutputs } = markers.length > 0 ? await outputsOf(frame, sql, markers) : NO_OUTPUTS;
  const inputs = using.length === markers.length ? markers : markers.filter((name) => !onlyOutputs.includes(name));
  if (inputs.length !== using.length) throw mismatch(inputs.length, 'USING', using.length);
  const intoMarkers = targets.length > 0 && outputs.length > 0;
  if (intoMarkers && outputs.length !== targets.length) throw mismatch(outputs.length, 'INTO', targets.length);

  const scope = new VariableScope();
  copyConnectionVariables(frame.scope, scope);
  for (const name of markers) scope.setForConnection(name, { value: null });
  for (const [at, name] of inputs.entries()) scope.setForConnection(name, await evaluate(frame, using[at].value));
  const options = { ...frame.options, parameters: undefined };
  const outcome = await frame.runStatement({ ...frame, scope, options, block: undefined, dynamicDepth }, sql);
  copyConnectionVariables(scope, frame.scope);

  const written = [
    ...using.flatMap(({ target }, at) => (target ? [{ target, name: inputs[at] }] : [])),
    ...(intoMarkers ? targets.map((target, at) => ({ target, name: outputs[at] })) : []),
  ];
  await allOrNone(
    frame,
    written.map(({ target }) => target),
    async () => {
      for (const { target, name } of written) await assign(frame, target, scope.find(name)?.datum as TypedValue);
    },
  );
  if (targets.length === 0 || intoMarkers) return outcome;
  return { command: 'SELECT', resultSets: [], rowCount: await assignOnlyRow(frame, targets, rowsIn(outcome)) };
}

function mismatch(markers: number, clause: string, given: number): EspalierError {
  const counts = `The statement has ${counted(markers, 'parameter marker')} for ${clause}, which names ${given}.`;
  return new EspalierError('INVALID_PARAMETER', counts, { sqlstate: '07001' });
}

function copyConnectionVariables(from: VariableScope, to: VariableScope): void {
  for (const name of from.names()) {
    if (name.startsWith('@') && !name.startsWith(MARKER))
      to.setForConnection(name, from.find(name)?.datum as TypedValue);
  }
}

/** Markers are `?`, `:1` or `:name`. As in Oracle, a repeated name is one marker only in a block. */
function withMarkers(text: string): { sql: string; markers: string[] } {
  const { tokens } = fragmentOf(text);
  const isBlock = seesBlock(new Cursor(text)) || seesDeclareBlock(new Cursor(text));
  const markers = new Map<string | number, string>();
  let [sql, copied] = ['', 0];
  for (const [at, token] of tokens.entries()) {
    const [previous, next] = [tokens[at - 1], tokens[at + 1]];
    const isNamed =
      token.text === ':' &&
      next?.start === token.end &&
      (next.kind === 'word' || next.kind === 'number') &&
      (previous?.end !== token.start || (previous.kind === 'symbol' && previous.text !== '['));
    if (!isNamed && token.text !== '?') continue;
    const key = isNamed && isBlock ? next.text.toUpperCase() : at;
    if (!markers.has(key)) markers.set(key, `${MARKER}${markers.size + 1}`);
    sql += `${text.slice(copied, token.start)} ${markers.get(key)} `;
    copied = (isNamed ? next : token).end;
  }
  return { sql: sql + text.slice(copied), markers: [...markers.values()] };
}

interface OutputMarkers {
  readonly outputs: readonly string[];
  /** Those that take no value in. */
  readonly onlyOutputs: readonly string[];
}

const NO_OUTPUTS: OutputMarkers = { outputs: [], onlyOutputs: [] };

async function outputsOf(frame: StackFrame, sql: string, markers: readonly string[]): Promise<OutputMarkers> {
  const node = recognise(sql, await modulesFor(frame, sql));
  const among = (targets: readonly AssignmentTarget[], read: readonly string[] = []): OutputMarkers => {
    const outputs = markers.filter((marker) => targets.some(({ name }) => name === marker));
    return { outputs, onlyOutputs: outputs.filter((marker) => !read.includes(marker)) };
  };
  if (node?.kind === 'set') return among(node.assignments.map(({ target }) => target));
  if (node?.kind === 'selectInto') return among(node.targets);
  if (node?.kind !== 'call' || !('signature' in node.routine)) return NO_OUTPUTS;
  const { inputs, targets } = planCall(frame, node.routine, node.arguments);
  return among([...targets.values()], [...inputs.values()].map(textOf));
}

// What can be found wrong before anything runs: syntax, undeclared variables, and calls that match no routine.

import { EspalierError } from '../base/errors.js';
import { suggestion } from '../base/wording.js';
import { asCallOf } from '../routine/invoke.js';
import { type Fragment, placeOf } from '../sql/fragment.js';
import { type Token, wordOf, words } from '../sql/tokens.js';
import { typeOfTarget } from './assign.js';
import { parameterStringOf, planCall } from './call.js';
import { locatedAt, type StackFrame } from './frame.js';
import { VariableScope } from './scope.js';
import type { AssignmentTarget, Call, StatementNode } from './syntax.js';
import { withoutDb2Forms } from './translation/db2/index.js';
import { type FragmentRole, translate } from './translation/translate.js';

export const TRANSACTION_VERBS = words('BEGIN START COMMIT ROLLBACK ABORT');

export function refuseInAtomic(verb: string): void {
  if (!TRANSACTION_VERBS.has(verb)) return;
  throw new EspalierError('SYNTAX_ERROR', `BEGIN ATOMIC is one transaction, so it cannot hold ${verb}.`);
}

/** `atomic` says that the statement is within BEGIN ATOMIC. */
export async function check(frame: StackFrame, node: StatementNode, atomic = false): Promise<void> {
  const checkAll = async (body: readonly StatementNode[]): Promise<void> => {
    const inner = { ...frame, scope: new VariableScope(frame.scope) };
    for (const child of body) await check(inner, child, atomic || (node.kind === 'block' && node.atomic));
  };
  switch (node.kind) {
    case 'block':
      if (node.atomic && !frame.engine.capabilities.transactions) {
        throw new EspalierError('NOT_SUPPORTED', 'This engine has no transactions. Leave out ATOMIC.');
      }
      return checkAll(node.body);
    case 'handler':
      return checkAll(node.body);
    case 'if':
      await checkSyntax(frame, node.operand);
      for (const { condition, body } of node.branches) {
        await checkSyntax(frame, condition);
        await checkAll(body);
      }
      return;
    case 'loop':
      await checkSyntax(frame, node.condition);
      await checkAll(node.body);
      return checkSyntax(frame, node.until);
    case 'for':
      await checkSyntax(frame, node.query, 'statement');
      return checkAll(node.body);
    case 'range':
      await checkSyntax(frame, node.low);
      await checkSyntax(frame, node.high);
      return checkAll(node.body);
    case 'declare':
      await checkSyntax(frame, node.initial);
      for (const name of node.names) {
        if (frame.scope.declares(name)) throw mistake(frame, node.start, `${name} is declared twice.`);
        frame.scope.declare(name, node.type);
      }
      return;
    case 'set':
      for (const { target, value } of node.assignments) {
        await checkTarget(frame, target);
        await checkSyntax(frame, value);
      }
      return;
    case 'selectInto':
      for (const target of node.targets) await checkTarget(frame, target);
      return checkSyntax(frame, node.query, 'statement');
    case 'call':
      return checkCall(frame, node);
    case 'return':
      return checkSyntax(frame, node.value);
    case 'signal':
      await checkSyntax(frame, node.number);
      return checkSyntax(frame, node.message);
    case 'diagnostics':
      for (const { target } of node.items) await checkTarget(frame, target);
      return;
    case 'cursor':
      return checkSyntax(frame, node.prepared ? undefined : node.query, 'statement');
    case 'prepare':
      return checkSyntax(frame, node.text);
    case 'open':
    case 'fetch':
    case 'execute':
      if (node.kind === 'execute' && typeof node.source !== 'string') await checkSyntax(frame, node.source);
      for (const target of node.kind === 'open' ? [] : node.targets) await checkTarget(frame, target);
      for (const { value, target } of node.kind === 'fetch' ? [] : node.using) {
        await (target ? checkTarget(frame, target) : checkSyntax(frame, value));
      }
      return;
    case 'sql':
      if (atomic) await locatedAt(frame, node.start, async () => refuseInAtomic(wordOf(node.start)));
      return checkSyntax(frame, node.sql, 'statement');
    case 'leave':
    case 'iterate':
      return checkSyntax(frame, node.when);
    case 'close':
    case 'nothing':
    case 'module':
      return;
    default:
      return node satisfies never;
  }
}

async function checkCall(
  frame: StackFrame,
  { routine, arguments: written, start }: Call & StatementNode,
): Promise<void> {
  const { inputs, targets } = await locatedAt(frame, start, () =>
    asCallOf(routine.name, async () => {
      if (!('signature' in routine)) return { inputs: [parameterStringOf(written)], targets: [] };
      const plan = planCall(frame, routine, written);
      return { inputs: [...plan.inputs.values()], targets: [...plan.targets.values()] };
    }),
  );
  for (const input of inputs) await checkSyntax(frame, input);
  for (const target of targets) await checkTarget(frame, target);
}

async function checkTarget(frame: StackFrame, { name, index, field, token }: AssignmentTarget): Promise<void> {
  const variable = frame.scope.find(name);
  if (!variable && !name.startsWith('@')) {
    const hint =
      suggestion(name, frame.scope.names()) ||
      ` Add a DECLARE, or write SET ${name} TO ... for a setting of the engine.`;
    throw mistake(frame, token, `There is no variable ${name}.${hint}`);
  }
  if (variable?.declared?.isConstant) throw mistake(frame, token, `${name} is a constant, so it cannot be set.`);
  if (field && !typeOfTarget(variable?.declared, { name, index, field, token })) {
    throw mistake(frame, token, `${name} is no record with a field ${field}.`);
  }
  if (index && !variable?.declared?.element) {
    throw mistake(frame, token, `${name} is no array, so its elements cannot be set.`);
  }
  await checkSyntax(frame, index);
}

/** Outside a block there is nothing to protect, and the engine will say the same when it runs the statement. */
export async function checkSyntax(
  frame: StackFrame,
  fragment: Fragment | undefined,
  role: FragmentRole = 'expression',
): Promise<void> {
  if (!fragment || frame.block === undefined) return;
  const [first, second] = fragment.tokens;
  if (role === 'expression' && !second && (first.kind === 'string' || first.kind === 'number')) return;
  const { sql } = await locatedAt(frame, first, async () => {
    const plain = await withoutDb2Forms(frame, fragment, role, false);
    return translate(frame, plain.fragment, role, { anyDurations: true });
  });
  const problem = await frame.engine.checks.syntaxError(sql);
  if (problem !== undefined) throw mistake(frame, first, `The ${role} that starts here is not valid: ${problem}.`);
}

function mistake({ block }: StackFrame, token: Token, message: string): EspalierError {
  const error = new EspalierError('SYNTAX_ERROR', message);
  return block === undefined ? error : error.within(placeOf(block, token));
}

// What can be found wrong before anything runs: syntax, undeclared variables, and calls that match no routine.

import { EspalierError } from '../base/errors.js';
import { suggestion } from '../base/wording.js';
import { asCallOf } from '../routine/invoke.js';
import { type Fragment, placeOf } from '../sql/fragment.js';
import { type Token, wordOf, words } from '../sql/tokens.js';
import { parameterStringOf, planCall } from './call.js';
import { locatedAt, type StackFrame } from './frame.js';
import { VariableScope } from './scope.js';
import type { AssignmentTarget, Call, StatementNode } from './syntax.js';
import { withoutDb2Forms } from './translation/db2/index.js';
import { type FragmentRole, translate } from './translation/translate.js';

const TRANSACTION_VERBS = words('BEGIN START COMMIT ROLLBACK ABORT');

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
    case 'if':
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
      return checkSyntax(frame, node.message);
    case 'sql':
      if (atomic && TRANSACTION_VERBS.has(wordOf(node.start))) {
        throw mistake(frame, node.start, `BEGIN ATOMIC is one transaction, so it cannot hold ${wordOf(node.start)}.`);
      }
      return checkSyntax(frame, node.sql, 'statement');
    case 'leave':
    case 'iterate':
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

async function checkTarget(frame: StackFrame, { name, index, token }: AssignmentTarget): Promise<void> {
  const variable = frame.scope.find(name);
  if (!variable && !name.startsWith('@')) {
    const hint =
      suggestion(name, frame.scope.names()) ||
      ` Add a DECLARE, or write SET ${name} TO ... for a setting of the engine.`;
    throw mistake(frame, token, `There is no variable ${name}.${hint}`);
  }
  if (index && !variable?.declared?.element) {
    throw mistake(frame, token, `${name} is no DBMS_OUTPUT.CHARARR, so its elements cannot be set.`);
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

// What can be found wrong before anything runs: syntax, undeclared variables, and calls that match no routine.
import { EspalierError } from '../base/errors.js';
import { suggestion } from '../base/wording.js';
import { asCallOf } from '../routine/invoke.js';
import { type Fragment, placeOf } from '../sql/fragment.js';
import { type Token, wordOf, words } from '../sql/tokens.js';
import { parameterStringOf, planCall } from './call.js';
import { type Frame, locatedAt } from './frame.js';
import { Scope } from './scope.js';
import type { Call, Step, Target } from './steps.js';
import { type Role, translate } from './translation/translate.js';

const TRANSACTION_VERBS = words('BEGIN START COMMIT ROLLBACK ABORT');

/** `atomic` says that the step is within BEGIN ATOMIC. */
export async function check(frame: Frame, step: Step, atomic = false): Promise<void> {
  const checkAll = async (body: readonly Step[]): Promise<void> => {
    const inner = { ...frame, scope: new Scope(frame.scope) };
    for (const child of body) await check(inner, child, atomic || (step.kind === 'block' && step.atomic));
  };
  switch (step.kind) {
    case 'block':
      if (step.atomic && !frame.engine.capabilities.transactions) {
        throw new EspalierError('NOT_SUPPORTED', 'This engine has no transactions. Leave out ATOMIC.');
      }
      return checkAll(step.body);
    case 'if':
      for (const { condition, body } of step.branches) {
        await checkSyntax(frame, condition);
        await checkAll(body);
      }
      return;
    case 'loop':
      await checkSyntax(frame, step.condition);
      await checkAll(step.body);
      return checkSyntax(frame, step.until);
    case 'for':
      await checkSyntax(frame, step.query, 'statement');
      return checkAll(step.body);
    case 'declare':
      await checkSyntax(frame, step.initial);
      for (const name of step.names) {
        if (frame.scope.declares(name)) throw mistake(frame, step.start, `${name} is declared twice.`);
        frame.scope.declare(name, step.type);
      }
      return;
    case 'set':
      for (const { target, value } of step.assignments) {
        await checkTarget(frame, target);
        await checkSyntax(frame, value);
      }
      return;
    case 'selectInto':
      for (const target of step.targets) await checkTarget(frame, target);
      return checkSyntax(frame, step.query, 'statement');
    case 'call':
      return checkCall(frame, step);
    case 'signal':
      return checkSyntax(frame, step.message);
    case 'sql':
      if (atomic && TRANSACTION_VERBS.has(wordOf(step.start))) {
        throw mistake(frame, step.start, `BEGIN ATOMIC is one transaction, so it cannot hold ${wordOf(step.start)}.`);
      }
      return checkSyntax(frame, step.sql, 'statement');
  }
}

async function checkCall(frame: Frame, { routine, arguments: written, start }: Call & Step): Promise<void> {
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

async function checkTarget(frame: Frame, { name, index, token }: Target): Promise<void> {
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
  frame: Frame,
  fragment: Fragment | undefined,
  role: Role = 'expression',
): Promise<void> {
  if (!fragment || frame.block === undefined) return;
  const [first, second] = fragment.tokens;
  if (role === 'expression' && !second && (first.kind === 'string' || first.kind === 'number')) return;
  const { sql } = await locatedAt(frame, first, () => translate(frame, fragment, role, { anyDurations: true }));
  const problem = await frame.engine.checks.syntaxError(sql);
  if (problem !== undefined) throw mistake(frame, first, `The ${role} that starts here is not valid: ${problem}.`);
}

function mistake({ block }: Frame, token: Token, message: string): EspalierError {
  const error = new EspalierError('SYNTAX_ERROR', message);
  return block === undefined ? error : error.within(placeOf(block, token));
}

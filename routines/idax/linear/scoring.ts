import { columnsOf, type ResultSet, VARCHAR } from '../../../src/engines/types.js';
import type { LinearAlgorithm } from '../../../src/kinds/linear/model.js';
import type { ScoringRequest } from '../../../src/models/score.js';
import { findModelOf } from '../../../src/models/stored-model.js';
import { type Arguments, flag } from '../../../src/routine/parameter.js';
import { type CallContext, defineRoutine } from '../../../src/routine/routine.js';
import { recordCount, replace, scoringKeys, storedModel } from '../keys.js';

const LINES = { LINE: VARCHAR };

async function score(
  algorithm: LinearAlgorithm,
  args: Arguments<typeof scoringKeys> & ScoringRequest,
  context: CallContext,
): Promise<number> {
  const { scoreAsDb2 } = await import('../../../src/kinds/linear/db2-scoring.js');
  return scoreAsDb2(context, await findModelOf(context, args.model, algorithm), args);
}

const predictLinearRegression = defineRoutine({
  name: 'PREDICT_LINEAR_REGRESSION',
  summary: "Applies a linear regression to a table, and writes ID and the prediction under the target's name.",
  example: 'model=price, intable=new_rows, outtable=scores',
  yieldsToEngine: true,
  parameters: { ...scoringKeys, replace },
  result: { row: { PREDICT_LINEAR_REGRESSION: VARCHAR } },
  async run(args, context) {
    await score('Linear Regression', args, context);
    return { PREDICT_LINEAR_REGRESSION: 't' };
  },
});

const predictGlm = defineRoutine({
  name: 'PREDICT_GLM',
  summary: 'Applies a generalized linear model to a table, and writes the id and PRED, the fitted mean.',
  example: 'model=claims, intable=new_rows, outtable=scores',
  yieldsToEngine: true,
  parameters: { ...scoringKeys, debug: flag("Has no effect. Db2's clients send it.").default(false), replace },
  result: recordCount,
  async run(args, context) {
    if (args.debug) context.notice('debug has no effect.');
    return { NUMRECORDS: await score('Generalized Linear Model', args, context) };
  },
});

const printGlm = defineRoutine({
  name: 'PRINT_GLM',
  summary: 'Shows the coefficients of a generalized linear model, and a summary of its residuals.',
  example: 'model=claims',
  yieldsToEngine: true,
  parameters: { model: storedModel },
  result: { sets: { 'A row for each line': LINES } },
  async run(args, context): Promise<ResultSet[]> {
    const stored = await findModelOf(context, args.model, 'Generalized Linear Model');
    const { print } = await stored.kind.printing();
    const lines = (await print(await stored.kind.fromTables(stored), { format: 'text', mode: '' }, stored)) as string[];
    return [{ columns: columnsOf(LINES), rows: lines.map((line) => [line]) }];
  },
});

export const linearScoringRoutines = [predictLinearRegression, predictGlm, printGlm] as const;

import { BIGINT } from '../../src/engines/types.js';
import { bayesKind } from '../../src/kinds/bayes/index.js';
import { NAIVE_BAYES } from '../../src/kinds/bayes/model.js';
import { membersOf } from '../../src/models/groups/model.js';
import { scoreTable } from '../../src/models/score.js';
import { findModelOf } from '../../src/models/stored-model.js';
import { trainModel } from '../../src/models/train.js';
import { choice, column, flag } from '../../src/routine/parameter.js';
import { defineRoutine } from '../../src/routine/routine.js';
import { bins } from './data/discretisation.js';
import {
  columnKeys,
  execution,
  modelSettings,
  probabilityKeys,
  recordCount,
  replace,
  scoringKeys,
  trainingKeys,
} from './keys.js';

const M_ESTIMATION = 'Whether to add one row to every count. If not, a count of zero is taken as half a row.';

const naivebayes = defineRoutine({
  name: 'NAIVEBAYES',
  summary: 'Trains a naive Bayes model, which predicts a class from how common each value is within it.',
  example: 'model=churn, intable=customers, id=id, target=left_us',
  yieldsToEngine: true,
  parameters: {
    ...trainingKeys,
    target: column('The column with the classes. Required unless a column has the role target.'),
    ...columnKeys,
    disc: choice('How continuous inputs are binned: as by EWDISC, EWDISC_NICE, EFDISC or EMDISC.', [
      'ew',
      'ewn',
      'ef',
      'em',
    ]).default('ew'),
    bins,
    mestimation: flag(M_ESTIMATION).default(false),
    weights: choice('balanced gives every class the same prior.', ['balanced']),
    execution,
    replace,
  },
  result: { row: { NUMCLASSES: BIGINT, NUMINPUTS: BIGINT } },
  async run(args, context) {
    const models = membersOf(await trainModel(context, bayesKind, NAIVE_BAYES, args, modelSettings(context)));
    const inputs = models.flatMap((model) => model.inputs);
    if (inputs.every(({ nominal }) => nominal)) {
      for (const key of ['disc', 'bins'].filter((name) => context.given.has(name)))
        context.notice(`${key} has no effect, since no input is continuous.`);
    } else if (args.disc === 'em' && context.given.has('bins')) {
      context.notice('bins has no effect with disc=em, which picks the number itself.');
    }
    return {
      NUMCLASSES: new Set(models.flatMap(({ classes }) => classes)).size,
      NUMINPUTS: new Set(inputs.map(({ name }) => name)).size,
    };
  },
});

const predictNaivebayes = defineRoutine({
  name: 'PREDICT_NAIVEBAYES',
  summary: 'Applies a naive Bayes model to a table.',
  example: 'model=churn, intable=new_rows, outtable=scores, outtableprob=chances',
  yieldsToEngine: true,
  parameters: {
    ...scoringKeys,
    prob: flag('Whether to add PROB, the probability of the predicted class.').default(false),
    ...probabilityKeys,
    mestimation: flag(`${M_ESTIMATION} The default is the model's.`),
    replace,
  },
  result: recordCount,
  async run(args, context) {
    const stored = await findModelOf(context, args.model, NAIVE_BAYES);
    const params = new Map(stored.params);
    if (args.mestimation !== undefined) params.set('mestimation', String(args.mestimation));
    return { NUMRECORDS: await scoreTable(context, { ...stored, params }, args) };
  },
});

export const bayesRoutines = [naivebayes, predictNaivebayes] as const;

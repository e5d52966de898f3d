import { randomInt } from 'node:crypto';
import { splitTable } from '../../../src/analysis/split.js';
import { BIGINT } from '../../../src/engines/types.js';
import { column, integer, number, table } from '../../../src/routine/parameter.js';
import { defineRoutine } from '../../../src/routine/routine.js';
import { replace } from '../keys.js';
import { outtabletype } from './keys.js';

export const splitData = defineRoutine({
  name: 'SPLIT_DATA',
  summary: 'Deals the rows of a table at random into a training table and a test table.',
  example: 'intable=customers, traintable=training, testtable=holdout, id=id, fraction=0.8, seed=1',
  parameters: {
    intable: table('The table or view to split.').required(),
    traintable: table('The table to create for the training rows.').required(),
    testtable: table('The table to create for the other rows.').required(),
    id: column('The column that tells rows apart: unique, and never NULL.').required(),
    fraction: number('The share of the rows that train. A half row is rounded up.', { min: 0, max: 1 }).default(0.5),
    seed: integer('The same seed gives the same split. Without it, one is drawn and a notice tells which.'),
    stratify: column('A column whose values keep their proportions in both tables.'),
    outtabletype,
    replace,
  },
  result: { row: { NUMROWS: BIGINT } },
  async run(args, context) {
    const seed = args.seed ?? randomInt(2 ** 31);
    const NUMROWS = await splitTable(context, { ...args, seed });
    if (args.seed === undefined) context.notice(`Add seed=${seed} to get this split again.`);
    return { NUMROWS };
  },
});

import { randomInt } from 'node:crypto';
import type { SampleSize } from '../../../src/analysis/sampling/picks.js';
import { sampleTable } from '../../../src/analysis/sampling/sample.js';
import { EspalierError } from '../../../src/base/errors.js';
import { BIGINT } from '../../../src/engines/types.js';
import { column, flag, integer, list, number, table } from '../../../src/routine/parameter.js';
import { defineRoutine } from '../../../src/routine/routine.js';
import { parseName } from '../../../src/sql/names.js';
import { listItems } from '../../../src/sql/parameter-string.js';

export const randomSample = defineRoutine({
  name: 'RANDOM_SAMPLE',
  summary: 'Copies rows that are drawn at random to a new table, and gives their number.',
  example: 'intable=customers, outtable=some, num=100, randseed=1',
  yieldsToEngine: true,
  parameters: {
    intable: table('The table or view to draw from.').required(),
    outtable: table('The table to create.').required(),
    num: integer('The exact number of rows to draw. Give one of num, size and fraction.', { min: 0 }),
    size: integer('Another spelling of num.', { min: 0 }),
    fraction: number("Each row's chance of being drawn. With replacement, how often it is drawn on average.", {
      min: 0,
    }),
    by: column('A column whose values keep their proportions in the sample.'),
    outsignature: list('The columns to keep. The default is all.', 'a; b', (written, origin) =>
      listItems(written, 'a; b').map((name) => parseName(name, origin)),
    ),
    replace: flag('Whether to draw with replacement, so that a row can come more than once.').default(false),
    outclear: flag('Whether to replace what already has the name of outtable.').default(false),
    randseed: integer('The same seed gives the same sample. Without it, one is drawn and a notice tells which.'),
  },
  result: { row: { NUMROWS: BIGINT } },
  async run(args, context) {
    const seed = args.randseed ?? randomInt(1_000_000);
    const NUMROWS = await sampleTable(context, { ...args, size: sizeOf(args), withReplacement: args.replace, seed });
    if (args.randseed === undefined) context.notice(`Add randseed=${seed} to get this sample again.`);
    return { NUMROWS };
  },
});

function sizeOf({ num, size, fraction }: { num?: number; size?: number; fraction?: number }): SampleSize {
  const sizes: SampleSize[] = [num, size].flatMap((rows) => (rows === undefined ? [] : [{ rows }]));
  if (fraction !== undefined) sizes.push({ fraction });
  if (sizes.length === 1) return sizes[0];
  const code = sizes.length === 0 ? 'MISSING_PARAMETER' : 'REPEATED_PARAMETER';
  throw new EspalierError(code, 'Give exactly one of num, size and fraction.');
}

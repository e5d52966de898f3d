import { IMPUTATION_METHODS, impute } from '../../../src/analysis/impute.js';
import { choice, custom, number, table, text } from '../../../src/routine/parameter.js';
import { defineRoutine } from '../../../src/routine/routine.js';
import { withoutQuotes } from '../../../src/sql/parameter-string.js';
import { replace } from '../keys.js';
import { chosenColumns, columnCount } from './keys.js';

const numeric = number('What method=replace puts in numeric columns.');

/** Kept as written: a BIGINT or DECIMAL column can hold more digits than a double. */
const numericValue = custom<string, number | string>(numeric.help, numeric.allowed, (written, origin) => {
  numeric.parse(written, origin);
  return withoutQuotes(written);
});

export const imputeData = defineRoutine({
  name: 'IMPUTE_DATA',
  summary: 'Fills in missing values, in place or in a copy, and gives the number of columns that had some filled.',
  example: 'intable=customers, method=mean, inColumn=age, outtable=filled',
  parameters: {
    intable: table('The table or view with missing values. Only a simple view can be changed in place.').required(),
    method: choice(
      'freq is the commonest value. The default is median for numbers, and freq for the rest.',
      IMPUTATION_METHODS,
    ),
    inColumn: chosenColumns,
    outtable: table('The table to create. Without it, intable itself is changed.'),
    numericValue: numericValue.default(-1),
    nominalValue: text('What method=replace puts in other columns.').default('missing'),
    replace,
  },
  result: columnCount,
  async run(args, context) {
    for (const key of args.method === 'replace' ? [] : ['numericValue', 'nominalValue']) {
      if (context.given.has(key)) context.notice(`${key} has no effect without method=replace.`);
    }
    if (args.replace && !args.outtable) context.notice('replace=true has no effect without outtable.');
    return { NUMCOLS: await impute(context, args) };
  },
});

import { DEFAULT_BINS, DEFAULT_TOLERANCE, MOST_BINS } from '../../../src/analysis/discretisation/bins.js';
import type { BinningMethod } from '../../../src/analysis/discretisation/find-limits.js';
import type { ColumnToBin, LimitsRequest } from '../../../src/analysis/discretisation/limits-table.js';
import { column, expected, flag, integer, list, number, table } from '../../../src/routine/parameter.js';
import { type CallContext, defineRoutine } from '../../../src/routine/routine.js';
import { parseName } from '../../../src/sql/names.js';
import { splitOutsideQuotes } from '../../../src/sql/parameter-string.js';
import { replace } from '../keys.js';
import { columnCount, outtabletype } from './keys.js';

export const bins = integer('The number of bins.', { min: 1, max: MOST_BINS }).default(DEFAULT_BINS);

function columnsToBin(help: string, allowed: string, takesCounts: boolean) {
  return list(help, allowed, (written, origin): ColumnToBin[] => {
    const items = splitOutsideQuotes(written, ';').filter((item) => item !== '');
    if (items.length === 0) throw expected(`columns, as in ${allowed}`);
    return items.map((item) => {
      const [name, ...counts] = splitOutsideQuotes(item, ':');
      if (counts.length > Number(takesCounts)) throw expected(`columns, as in ${allowed}`);
      return { name: parseName(name, origin), bins: counts.length > 0 ? bins.parse(counts[0], origin) : undefined };
    });
  }).required();
}

const limitKeys = {
  intable: table('The table or view with the values.').required(),
  outtable: table('The table to create, with COLNAME and BREAK for each limit between two bins.').required(),
  incolumn: columnsToBin(
    'The columns to bin, each with its own number of bins if need be.',
    'a; b:4',
    true,
  ).withProperties<number>(),
  outtabletype,
  replace,
};

const builder = (method: BinningMethod) =>
  ({
    example: 'intable=customers, incolumn=age:4; income, outtable=limits',
    yieldsToEngine: true,
    result: columnCount,
    async run(args: LimitsRequest, context: CallContext) {
      const { writeLimits } = await import('../../../src/analysis/discretisation/limits-table.js');
      return { NUMCOLS: await writeLimits(context, method, args) };
    },
  }) as const;

const ewdisc = defineRoutine({
  ...builder('ew'),
  name: 'EWDISC',
  summary: 'Finds the limits of bins of equal width.',
  parameters: { ...limitKeys, bins },
});

const ewdiscNice = defineRoutine({
  ...builder('ewn'),
  name: 'EWDISC_NICE',
  summary: 'Finds round limits for bins of equal width around the mean. There may be fewer bins than asked for.',
  parameters: { ...limitKeys, bins },
});

const efdisc = defineRoutine({
  ...builder('ef'),
  name: 'EFDISC',
  summary: 'Finds the limits of bins that hold about as many rows each.',
  parameters: {
    ...limitKeys,
    bins,
    binprec: number("The share by which a bin's number of rows may be off, so that a limit can fall in a wider gap.", {
      min: 0,
      max: 1,
    }).default(DEFAULT_TOLERANCE),
  },
});

const emdisc = defineRoutine({
  ...builder('em'),
  name: 'EMDISC',
  summary: 'Finds the limits of the bins that best tell classes apart, and picks their number itself.',
  example: 'intable=customers, incolumn=age; income, target=churned, outtable=limits',
  parameters: {
    ...limitKeys,
    incolumn: columnsToBin('The columns to bin.', 'a; b', false),
    target: column('The column with the classes.').required(),
  },
});

const applyDisc = defineRoutine({
  name: 'APPLY_DISC',
  summary: 'Copies a table with the numbers of their bins for the values of some columns.',
  example: 'intable=customers, btable=limits, outtable=binned',
  yieldsToEngine: true,
  parameters: {
    intable: table('The table or view to bin.').required(),
    btable: table('The limits: a table with COLNAME and BREAK.').required(),
    outtable: table('The table to create.').required(),
    view: flag('Whether to create a view in place of a table.').default(false),
    replace: flag('Whether the bins take the place of their columns. If not, they are added as DISC_<name>.').default(
      true,
    ),
    outclear: flag('Whether to replace what already has the name of outtable.').default(false),
    outtabletype,
  },
  result: columnCount,
  async run(args, context) {
    if (args.view && args.outtabletype) throw expected('only one of view=true and outtabletype=table');
    const { applyLimits } = await import('../../../src/analysis/discretisation/apply.js');
    return { NUMCOLS: await applyLimits(context, args) };
  },
});

export const discretisationRoutines = [ewdisc, ewdiscNice, efdisc, emdisc, applyDisc] as const;

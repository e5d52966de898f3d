// The parameters that several routines share.

import { listOf, suggestion } from '../../src/base/wording.js';
import type { GatherRequest } from '../../src/modules/stats/gathering/gather.js';
import { parseMethodOpt } from '../../src/modules/stats/gathering/method-opt.js';
import { GRANULARITIES, type Granularity } from '../../src/modules/stats/gathering/preferences.js';
import { samplingOf } from '../../src/modules/stats/gathering/sampling.js';
import { expected } from '../../src/routine/parameter.js';
import { input, output } from '../../src/routine/signature.js';
import { bigint, boolean, double, integer, type SqlType, varchar } from '../../src/routine/sql-types.js';

export const name = varchar(128);

/** Text that must be one of some phrases, in any case. */
export function oneOf<const Phrase extends string>(phrases: readonly Phrase[], text = name): SqlType<Phrase, string> {
  return {
    name: text.name,
    dataType: text.dataType,
    convert(value) {
      const written = text.convert(value).trim().replace(/\s+/g, ' ').toUpperCase();
      const phrase = phrases.find((candidate) => candidate === written);
      if (phrase === undefined) throw expected(listOf(phrases, 'or'), suggestion(written, phrases));
      return phrase;
    },
  };
}

const NO_MEANING = 'It has no meaning on any of the engines.';

export const ownname = input(name, 'The schema. NULL means the current one.').required();
export const tabname = input(name, 'The table.').notNull();
export const colname = input(name, 'The column.').notNull();
export const indname = input(name, 'The index.').notNull();
export const partname = input(name, 'One partition.');
export const stattab = input(name, 'A user statistics table to work on instead of the catalog.');
export const requiredStattab = input(name, 'The user statistics table.').notNull();
export const statid = input(name, 'The label of the figures in stattab.');
export const statown = input(name, 'The schema of stattab, if it is not ownname.');
export const force = input(boolean, 'Whether to go ahead although the statistics are locked.').default(false);
export const flags = input(integer, 'Kept with the figures, and not interpreted.');
export const cascade_parts = input(boolean, 'Whether the partitions lose their figures too.').default(true);

export const no_invalidate = input(boolean, `Whether cached plans may stay. ${NO_MEANING}`).default(false);
export const degree = input(integer, `The parallelism. ${NO_MEANING}`);
export const stattype = input(name, `The kind of statistics. ${NO_MEANING}`);
export const tblspace = input(name, `The table space. ${NO_MEANING}`);
export const unusedFlag = (what: string) => input(boolean, `${what} ${NO_MEANING}`).default(false);

const PREFERRED = "If it is left out, the table's preference holds.";

export const estimate_percent = input(
  double,
  `The share of rows to count distinct values in. NULL or 0 reads all. ${PREFERRED}`,
);
export const block_sample = input(boolean, 'Whether to sample blocks of rows rather than rows.').default(false);
export const method_opt = input(varchar(32672), `The columns, and their histogram sizes. ${PREFERRED}`);
export const granularity = input(
  oneOf(Object.keys(GRANULARITIES) as Granularity[]),
  `For a partitioned table: GLOBAL, PARTITION, or both with AUTO or ALL. ${PREFERRED}`,
);
export const cascade = input(boolean, 'Whether columns and indexes are included.').default(true);
export const gatherCascade = input(boolean, `${cascade.help} ${PREFERRED}`);
export const queries = input(
  name,
  'A table with a query in each row, or pg_stat_statements. They are planned, and never run.',
);
export const pad_pages = input(integer, 'The most pages to give an empty table, which PostgreSQL would plan as empty.');

const MEANINGS = {
  numrows: 'The number of rows, or of index entries.',
  numblks: 'The number of pages.',
  avgrlen: 'The mean length of a row in bytes.',
  distcnt: 'The number of distinct values.',
  nullcnt: 'The number of NULLs.',
  avgclen: 'The mean length of a value in bytes.',
  numlblks: 'The number of leaf pages.',
  numdist: 'The number of distinct keys.',
  avglblk: 'Leaf pages per key.',
  avgdblk: 'Data pages per key.',
  clstfct: 'The clustering factor.',
  indlevel: 'The height of the index.',
  guessq: 'The percentage of rows that the figures rest on.',
  cachedblk: 'The mean number of pages in the buffer pool.',
  cachehit: 'The mean hit ratio of the buffer pool.',
};
const DENSITY = 'The share of rows that one value is expected to match.';

export const figureIn = (figure: keyof typeof MEANINGS) => input(bigint, MEANINGS[figure]);
export const figureOut = (figure: keyof typeof MEANINGS) => output(bigint, MEANINGS[figure]);
export const densityIn = input(double, DENSITY);
export const densityOut = output(double, DENSITY);

export interface GatherArguments {
  readonly estimate_percent: number | null;
  readonly block_sample?: boolean;
  readonly method_opt?: string | null;
  readonly granularity: Granularity | null;
  readonly cascade?: boolean | null;
  readonly force: boolean;
}

/** The table's own figures are always gathered. */
export function gatherRequest(args: GatherArguments, given: ReadonlySet<string>, oneTable: boolean): GatherRequest {
  const { estimate_percent, method_opt = null } = args;
  return {
    method:
      method_opt === null
        ? undefined
        : { ...parseMethodOpt('method_opt', method_opt, oneTable), table: true, indexes: true },
    cascade: args.cascade ?? undefined,
    sampling: given.has('estimate_percent') ? (samplingOf(estimate_percent) ?? null) : undefined,
    blocks: args.block_sample,
    granularity: args.granularity ?? undefined,
    force: args.force,
  };
}

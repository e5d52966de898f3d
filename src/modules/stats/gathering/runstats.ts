// Db2's RUNSTATS command, as a request for a gather.
import type { Cursor } from '../../../sql/cursor.js';
import type { DistributionClause, DistributionSize } from './column-distribution.js';
import type { GatherRequest } from './gather.js';
import { type ColumnClause, type Extension, readColumn, readExtension } from './method-opt.js';
import { type Sampling, samplingOf } from './sampling.js';

const DB2_SIZE: DistributionSize = { frequentValues: 10, quantiles: 20 };
const MOST_VALUES = 32_767;

type Columns = ColumnClause['columns'];

/** Reads what follows the table's name. */
export function readRunstatsOptions(cursor: Cursor): GatherRequest {
  const groups: Extension[] = [];
  const chosen = cursor.accept('ON') ? readColumns(cursor, groups).map(({ columns }) => columns) : undefined;
  const distribution = cursor.accept('WITH', 'DISTRIBUTION') ? readDistribution(cursor, chosen ?? ['ALL'], groups) : [];
  const onlyIndexes = !chosen && distribution.length === 0 && cursor.accept('FOR');
  const indexes = onlyIndexes || cursor.accept('AND');
  if (indexes) {
    cursor.accept('SAMPLED');
    cursor.accept('DETAILED');
    if (!cursor.accept('INDEX', 'ALL')) cursor.expect('INDEXES', 'ALL');
  }
  cursor.accept('ALLOW', 'WRITE', 'ACCESS');
  const sampling = cursor.accept('TABLESAMPLE') ? readSample(cursor) : undefined;
  const named = distribution.map(({ columns }) => columns);
  const grouped = groups.flat().map(({ column }) => column);
  const columns: Columns[] = onlyIndexes
    ? []
    : [...(chosen ?? (named.length > 0 ? [] : ['ALL' as const])), ...named, ...grouped];
  const clauses = columns.map((each): ColumnClause => ({ columns: each, size: 'AUTO' }));
  const method = { table: !onlyIndexes, indexes, clauses, groups };
  return { method, cascade: true, sampling: sampling ?? null, force: false, distribution };
}

/** Groups of columns are added to `groups`. */
function readColumns(
  cursor: Cursor,
  groups: Extension[],
  withSizes = false,
): (Partial<DistributionSize> & { columns: Columns })[] {
  const whole = cursor.accept('ALL', 'COLUMNS') ? 'ALL' : cursor.accept('KEY', 'COLUMNS') ? 'INDEXED' : undefined;
  if (whole && !cursor.accept('AND', 'COLUMNS')) return [{ columns: whole }];
  if (!whole) cursor.expect('COLUMNS');
  cursor.expect('(');
  const listed = cursor.list(() => {
    if (!cursor.sees('(')) return [{ columns: readColumn(cursor, 'RUNSTATS'), ...(withSizes && readSizes(cursor)) }];
    groups.push(readExtension(cursor, 'RUNSTATS'));
    return [];
  });
  cursor.expect(')');
  return [...(whole ? [{ columns: whole } as const] : []), ...listed.flat()];
}

function readDistribution(cursor: Cursor, chosen: readonly Columns[], groups: Extension[]): DistributionClause[] {
  const clauses = cursor.accept('ON') ? readColumns(cursor, groups, true) : chosen.map((columns) => ({ columns }));
  const usual = { ...DB2_SIZE, ...(cursor.accept('DEFAULT') && readSizes(cursor)) };
  return clauses.map((clause) => ({ ...usual, ...clause }));
}

function readSizes(cursor: Cursor): Partial<DistributionSize> {
  const sizes: { frequentValues?: number; quantiles?: number } = {};
  for (;;) {
    if (cursor.accept('NUM_FREQVALUES')) sizes.frequentValues = cursor.integer(0, MOST_VALUES);
    else if (cursor.accept('NUM_QUANTILES')) sizes.quantiles = cursor.integer(0, MOST_VALUES);
    else return sizes;
  }
}

function readSample(cursor: Cursor): Sampling | undefined {
  const blocks = cursor.accept('SYSTEM');
  if (!blocks && !cursor.accept('BERNOULLI')) throw cursor.unexpected('SYSTEM or BERNOULLI');
  cursor.expect('(');
  const percent = Number(cursor.peek()?.text);
  if (!(percent > 0 && percent <= 100)) throw cursor.unexpected('a percentage above 0');
  cursor.take();
  cursor.expect(')');
  const sampling = samplingOf(percent, blocks);
  if (!cursor.accept('REPEATABLE', '(')) return sampling;
  const seed = cursor.integer(0, 2 ** 31 - 1);
  cursor.expect(')');
  return sampling && { ...sampling, seed };
}

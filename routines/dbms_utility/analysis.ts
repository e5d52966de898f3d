// What ANALYZE_SCHEMA and ANALYZE_DATABASE share.
import { EspalierError } from '../../src/base/errors.js';
import type { Context } from '../../src/engines/engine.js';
import type { SchemaRef } from '../../src/engines/types.js';
import { deleteSelected } from '../../src/modules/stats/edit.js';
import { gatherAt } from '../../src/modules/stats/gather.js';
import { forEachTable, placeOf } from '../../src/modules/stats/many-tables.js';
import { EVERYTHING, parseMethod } from '../../src/modules/stats/method-opt.js';
import { type Sampling, samplingOf, samplingOfRows } from '../../src/modules/stats/sampling.js';
import { scopeOf } from '../../src/modules/stats/subjects.js';
import { type InValues, input } from '../../src/routine/signature.js';
import { double, integer, varchar } from '../../src/routine/sql-types.js';
import { oneOf } from '../dbms_stats/slots.js';

export const analysis = {
  method: input(oneOf(['COMPUTE', 'ESTIMATE', 'DELETE']), 'COMPUTE, ESTIMATE from a sample, or DELETE.').notNull(),
  estimate_rows: input(integer, 'For ESTIMATE, the rows to sample. It wins over estimate_percent.'),
  estimate_percent: input(double, 'For ESTIMATE, the share of rows to sample.'),
  method_opt: input(
    varchar(1024),
    'Any of FOR TABLE, FOR ALL [INDEXED] COLUMNS [SIZE n] and FOR ALL INDEXES. NULL means all three.',
  ),
};

type Analysis = InValues<typeof analysis>;

export async function analyzeTables(context: Context, schema: SchemaRef | undefined, args: Analysis): Promise<void> {
  const scope = await scopeOf(context);
  const method = args.method_opt === null ? EVERYTHING : parseMethod('method_opt', args.method_opt, false);
  const sampling = args.method === 'ESTIMATE' ? samplingIn(args) : undefined;
  await forEachTable(scope, schema, (table) =>
    args.method === 'DELETE'
      ? deleteSelected(placeOf(scope, table), method)
      : gatherAt(placeOf(scope, table), { method, sampling, granularity: 'AUTO', force: false }),
  );
}

function samplingIn({ estimate_rows, estimate_percent }: Analysis): Sampling | undefined {
  if (estimate_rows !== null) return samplingOfRows(estimate_rows);
  if (estimate_percent !== null) return samplingOf(estimate_percent);
  throw new EspalierError(
    'MISSING_PARAMETER',
    'ESTIMATE needs estimate_rows or estimate_percent. Give one, or use COMPUTE.',
  );
}

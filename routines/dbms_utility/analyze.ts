import { EspalierError } from '../../src/base/errors.js';
import type { Context } from '../../src/engines/engine.js';
import type { SchemaRef } from '../../src/engines/types.js';
import { forEachTable, tableTarget } from '../../src/modules/stats/catalog/many-tables.js';
import { schemaNamed, statisticsContext } from '../../src/modules/stats/catalog/names.js';
import { deleteSelected } from '../../src/modules/stats/edit.js';
import { gatherStatistics } from '../../src/modules/stats/gathering/gather.js';
import { EVERYTHING, parseMethodOpt } from '../../src/modules/stats/gathering/method-opt.js';
import { type Sampling, samplingOf, samplingOfRows } from '../../src/modules/stats/gathering/sampling.js';
import { defineProcedure } from '../../src/routine/procedure.js';
import { type InValues, input } from '../../src/routine/signature.js';
import { double, integer, varchar } from '../../src/routine/sql-types.js';
import { oneOf, ownname } from '../dbms_stats/parameters.js';

const analysis = {
  method: input(oneOf(['COMPUTE', 'ESTIMATE', 'DELETE']), 'COMPUTE, ESTIMATE from a sample, or DELETE.').notNull(),
  estimate_rows: input(integer, 'For ESTIMATE, the rows to sample. It wins over estimate_percent.'),
  estimate_percent: input(double, 'For ESTIMATE, the share of rows to sample.'),
  method_opt: input(
    varchar(1024),
    'Any of FOR TABLE, FOR ALL [INDEXED] COLUMNS [SIZE n] and FOR ALL INDEXES. NULL means all three.',
  ),
};

type Analysis = InValues<typeof analysis>;

async function analyzeTables(context: Context, schema: SchemaRef | undefined, args: Analysis): Promise<void> {
  const stats = await statisticsContext(context);
  const method = args.method_opt === null ? EVERYTHING : parseMethodOpt('method_opt', args.method_opt, false);
  const sampling = args.method === 'ESTIMATE' ? samplingIn(args) : undefined;
  await forEachTable(stats, schema, (table) =>
    args.method === 'DELETE'
      ? deleteSelected(tableTarget(stats, table), method)
      : gatherStatistics(tableTarget(stats, table), {
          method,
          cascade: true,
          sampling: sampling ?? null,
          force: false,
        }),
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

export const analyzeSchema = defineProcedure({
  name: 'ANALYZE_SCHEMA',
  summary: "Gathers or deletes the statistics of a schema's tables.",
  example: "NULL, 'COMPUTE'",
  transactions: 'own',
  signature: { schema: ownname, ...analysis },
  run: async (args, context) => analyzeTables(context, await schemaNamed(context, 'schema', args.schema), args),
});

export const analyzeDatabase = defineProcedure({
  name: 'ANALYZE_DATABASE',
  summary: 'Gathers or deletes the statistics of every table.',
  example: "'ESTIMATE', estimate_percent => 10",
  transactions: 'own',
  signature: analysis,
  run: (args, context) => analyzeTables(context, undefined, args),
});

import { schemaNamed } from '../../src/modules/stats/subjects.js';
import { defineProcedure } from '../../src/routine/procedure.js';
import { ownname } from '../dbms_stats/slots.js';
import { analysis, analyzeTables } from './analysis.js';

export const analyzeSchema = defineProcedure({
  name: 'ANALYZE_SCHEMA',
  summary: "Gathers or deletes the statistics of a schema's tables.",
  example: "NULL, 'COMPUTE'",
  transactions: 'own',
  signature: { schema: ownname, ...analysis },
  run: async (args, context) => analyzeTables(context, await schemaNamed(context, 'schema', args.schema), args),
});

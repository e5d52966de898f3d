import { defineProcedure } from '../../src/routine/procedure.js';
import { analysis, analyzeTables } from './analysis.js';

export const analyzeDatabase = defineProcedure({
  name: 'ANALYZE_DATABASE',
  summary: 'Gathers or deletes the statistics of every table.',
  example: "'ESTIMATE', estimate_percent => 10",
  transactions: 'own',
  signature: analysis,
  run: (args, context) => analyzeTables(context, undefined, args),
});

import { BIGINT } from '../../../src/engines/types.js';
import { defineRoutine } from '../../../src/routine/routine.js';
import { replace, scoringKeys } from '../keys.js';

export const predictKmeans = defineRoutine({
  module: 'IDAX',
  name: 'PREDICT_KMEANS',
  summary: 'Applies a k-means model to a table, and writes each ID with its CLUSTER_ID and DISTANCE.',
  example: 'model=segments, intable=new_rows, outtable=members',
  parameters: { ...scoringKeys, replace },
  result: { row: { NUMRECORDS: BIGINT } },
  async run(args, context) {
    const { scoreKmeans } = await import('../../../src/kinds/kmeans/score.js');
    return { NUMRECORDS: await scoreKmeans(context, args) };
  },
});

import { DISTANCES } from '../../../src/algorithms/kmeans/metric.js';
import { SEEDINGS } from '../../../src/algorithms/kmeans/seeding.js';
import { sum } from '../../../src/base/floats.js';
import { LIMITS } from '../../../src/base/limits.js';
import { BIGINT } from '../../../src/engines/types.js';
import { kmeansKind } from '../../../src/kinds/kmeans/index.js';
import { TRANSFORMS } from '../../../src/kinds/kmeans/model.js';
import { membersOf } from '../../../src/models/groups/model.js';
import { trainModel } from '../../../src/models/train.js';
import { choice, column, flag, integer, table } from '../../../src/routine/parameter.js';
import { defineRoutine } from '../../../src/routine/routine.js';
import {
  columnKeys,
  execution,
  modelSettings,
  recordCount,
  replace,
  runScoring,
  scoringKeys,
  statistics,
  trainingKeys,
} from '../keys.js';

const seedingKeys = {
  init: choice('How the first centres are chosen: spread out, or any k rows.', SEEDINGS).default('kmeans++'),
  randseed: integer('The seed of that choice.').default(12345),
  idbased: flag("Whether a row's draw comes from its id, and not from its rank in id order.").default(false),
  restarts: integer('How many starts to try. The least total WITHINSS wins.', { min: 1, max: 1000 }).default(1),
};

const kmeans = defineRoutine({
  name: 'KMEANS',
  summary: 'Groups rows into k clusters, each around a centre.',
  example: 'model=segments, intable=customers, id=id, k=5, transform=S, maxiter=100, outtable=members',
  parameters: {
    ...trainingKeys,
    target: column('A column to leave out of the distance, such as a known class.'),
    ...columnKeys,
    outtable: table('A table to create, with the ID, CLUSTER_ID and DISTANCE of each row.'),
    k: integer('The number of clusters. With inittable, its rows.', { min: 1, max: LIMITS.clusters }).default(3),
    maxiter: integer('The most rounds.', { min: 2, max: 1000 }).default(5),
    distance: choice('How far a row is from a centre.', DISTANCES).default('euclidean'),
    transform: choice(
      'Leaves continuous inputs as they are (L), or divides by their range (N) or deviation (S).',
      TRANSFORMS,
    ).default('L'),
    ...seedingKeys,
    inittable: table('A table with a row for each starting centre: an id and every input.'),
    statistics: statistics.default('columns'),
    execution,
    replace,
  },
  result: { row: { NUMCLUSTERS: BIGINT } },
  async run(args, context) {
    const settings = new Map(modelSettings(context));
    for (const key of args.inittable ? Object.keys(seedingKeys) : []) {
      if (context.given.has(key)) context.notice(`${key} has no effect with inittable, which gives the one start.`);
      settings.delete(key);
    }
    const keys = { ...args, givesK: context.given.has('k') };
    const models = membersOf(await trainModel(context, kmeansKind, 'Kmeans', keys, settings));
    return { NUMCLUSTERS: sum(models.map(({ clusters }) => clusters.length)) };
  },
});

const predictKmeans = defineRoutine({
  name: 'PREDICT_KMEANS',
  summary: 'Applies a k-means model to a table, and writes each ID with its CLUSTER_ID and DISTANCE.',
  example: 'model=segments, intable=new_rows, outtable=members',
  parameters: { ...scoringKeys, replace },
  result: recordCount,
  run: (args, context) => runScoring('Kmeans', args, context),
});

export const clusterRoutines = [kmeans, predictKmeans] as const;

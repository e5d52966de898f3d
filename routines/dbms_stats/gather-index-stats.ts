import { gatherAt } from '../../src/modules/stats/gather.js';
import { INDEX_ALONE } from '../../src/modules/stats/method-opt.js';
import { placeNamed } from '../../src/modules/stats/place.js';
import { samplingOf } from '../../src/modules/stats/sampling.js';
import { defineProcedure } from '../../src/routine/procedure.js';
import * as slots from './slots.js';

export const gatherIndexStats = defineProcedure({
  name: 'GATHER_INDEX_STATS',
  summary: 'Measures an index.',
  example: "NULL, 'SALES_BY_REGION'",
  signature: {
    ownname: slots.ownname,
    indname: slots.indname,
    partname: slots.partname,
    estimate_percent: slots.estimate_percent,
    stattab: slots.stattab,
    statid: slots.statid,
    statown: slots.statown,
    degree: slots.degree,
    granularity: slots.granularity,
    no_invalidate: slots.no_invalidate,
    stattype: slots.stattype.default('DATA'),
    force: slots.force,
  },
  async run(args, context) {
    const sampling = samplingOf(args.estimate_percent);
    await gatherAt(await placeNamed(context, args), { ...args, method: INDEX_ALONE, sampling });
  },
});

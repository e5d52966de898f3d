import { gatherAt } from '../../src/modules/stats/gather.js';
import { placeNamed } from '../../src/modules/stats/place.js';
import { defineProcedure } from '../../src/routine/procedure.js';
import * as slots from './slots.js';

export const gatherTableStats = defineProcedure({
  name: 'GATHER_TABLE_STATS',
  summary: 'Measures a table, with its columns and indexes.',
  example: "NULL, 'SALES', estimate_percent => 10",
  signature: {
    ownname: slots.ownname,
    tabname: slots.tabname,
    partname: slots.partname,
    estimate_percent: slots.estimate_percent,
    block_sample: slots.block_sample,
    method_opt: slots.method_opt,
    degree: slots.degree,
    granularity: slots.granularity,
    cascade: slots.cascade,
    stattab: slots.stattab,
    statid: slots.statid,
    statown: slots.statown,
    no_invalidate: slots.no_invalidate,
    stattype: slots.stattype.default('DATA'),
    force: slots.force,
  },
  async run(args, context) {
    const rules = slots.gatherRules(args, true);
    await gatherAt(await placeNamed(context, args), rules);
  },
});

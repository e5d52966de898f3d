import { listOf } from '../../src/base/wording.js';
import { gatherStatistics } from '../../src/modules/stats/gather.js';
import { gatherSchema, OPTIONS } from '../../src/modules/stats/gather-schema.js';
import { INDEX_ALONE } from '../../src/modules/stats/method-opt.js';
import { samplingOf } from '../../src/modules/stats/sampling.js';
import { targetNamed } from '../../src/modules/stats/target.js';
import { defineProcedure } from '../../src/routine/procedure.js';
import { input, output } from '../../src/routine/signature.js';
import { recordsOf } from '../../src/routine/sql-types.js';
import * as shared from './parameters.js';

export const gatherTableStats = defineProcedure({
  name: 'GATHER_TABLE_STATS',
  summary: 'Measures a table, with its columns and indexes.',
  example: "NULL, 'SALES', estimate_percent => 10",
  signature: {
    ownname: shared.ownname,
    tabname: shared.tabname,
    partname: shared.partname,
    estimate_percent: shared.estimate_percent,
    block_sample: shared.block_sample,
    method_opt: shared.method_opt,
    degree: shared.degree,
    granularity: shared.granularity,
    cascade: shared.cascade,
    stattab: shared.stattab,
    statid: shared.statid,
    statown: shared.statown,
    no_invalidate: shared.no_invalidate,
    stattype: shared.stattype.default('DATA'),
    force: shared.force,
  },
  async run(args, context) {
    const rules = shared.gatherRules(args, true);
    await gatherStatistics(await targetNamed(context, args), rules);
  },
});

export const gatherIndexStats = defineProcedure({
  name: 'GATHER_INDEX_STATS',
  summary: 'Measures an index.',
  example: "NULL, 'SALES_BY_REGION'",
  signature: {
    ownname: shared.ownname,
    indname: shared.indname,
    partname: shared.partname,
    estimate_percent: shared.estimate_percent,
    stattab: shared.stattab,
    statid: shared.statid,
    statown: shared.statown,
    degree: shared.degree,
    granularity: shared.granularity,
    no_invalidate: shared.no_invalidate,
    stattype: shared.stattype.default('DATA'),
    force: shared.force,
  },
  async run(args, context) {
    const sampling = samplingOf(args.estimate_percent);
    await gatherStatistics(await targetNamed(context, args), { ...args, method: INDEX_ALONE, sampling });
  },
});

const { name } = shared;
export const OBJECTTAB = recordsOf('OBJECTTAB', {
  ownname: name,
  objtype: name,
  objname: name,
  partname: name,
  subpartname: name,
});

/** What GATHER AUTO uses, whatever the call says. */
const AUTOMATIC = {
  estimate_percent: null,
  block_sample: false,
  method_opt: 'FOR ALL COLUMNS SIZE AUTO',
  granularity: 'AUTO',
  cascade: true,
  force: false,
} as const;

export const gatherSchemaStats = defineProcedure({
  name: 'GATHER_SCHEMA_STATS',
  summary: 'Measures or lists the tables of a schema: all, or those whose statistics are stale or missing.',
  example: "NULL, options => 'GATHER STALE'",
  transactions: 'own',
  signature: {
    ownname: shared.ownname,
    estimate_percent: shared.estimate_percent,
    block_sample: shared.block_sample,
    method_opt: shared.method_opt,
    degree: shared.degree,
    granularity: shared.granularity,
    cascade: shared.cascade,
    stattab: shared.stattab,
    statid: shared.statid,
    options: input(shared.oneOf(OPTIONS), 'GATHER, or GATHER or LIST followed by STALE, EMPTY or AUTO (both).').default(
      'GATHER',
    ),
    objlist: output(OBJECTTAB, 'The tables that were gathered or listed.'),
    statown: shared.statown,
    no_invalidate: shared.no_invalidate,
    gather_temp: shared.unusedFlag('Whether global temporary tables are included.'),
    gather_fixed: shared.unusedFlag('Whether fixed tables are included.'),
    stattype: shared.stattype.default('DATA'),
    force: shared.force,
  },
  async run(args, context) {
    const automatic = args.options === 'GATHER AUTO';
    const overruled = Object.entries(AUTOMATIC).flatMap(([key, value]) =>
      automatic && args[key as keyof typeof AUTOMATIC] !== value ? key : [],
    );
    if (overruled.length > 0) context.notice(`GATHER AUTO chooses ${listOf(overruled)} by itself.`);
    const rules = shared.gatherRules(automatic ? AUTOMATIC : args, false);
    const tables = await gatherSchema(context, args, rules);
    return { objlist: tables.map((table) => ({ ...table, objtype: 'TABLE', partname: null, subpartname: null })) };
  },
});

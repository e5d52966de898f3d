import { listOf } from '../../src/base/wording.js';
import { gatherSchema, OPTIONS } from '../../src/modules/stats/gather-schema.js';
import { defineProcedure } from '../../src/routine/procedure.js';
import { input, output } from '../../src/routine/signature.js';
import { recordsOf } from '../../src/routine/sql-types.js';
import * as slots from './slots.js';

const { name } = slots;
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
    ownname: slots.ownname,
    estimate_percent: slots.estimate_percent,
    block_sample: slots.block_sample,
    method_opt: slots.method_opt,
    degree: slots.degree,
    granularity: slots.granularity,
    cascade: slots.cascade,
    stattab: slots.stattab,
    statid: slots.statid,
    options: input(slots.oneOf(OPTIONS), 'GATHER, or GATHER or LIST followed by STALE, EMPTY or AUTO (both).').default(
      'GATHER',
    ),
    objlist: output(OBJECTTAB, 'The tables that were gathered or listed.'),
    statown: slots.statown,
    no_invalidate: slots.no_invalidate,
    gather_temp: slots.unusedFlag('Whether global temporary tables are included.'),
    gather_fixed: slots.unusedFlag('Whether fixed tables are included.'),
    stattype: slots.stattype.default('DATA'),
    force: slots.force,
  },
  async run(args, context) {
    const automatic = args.options === 'GATHER AUTO';
    const overruled = Object.entries(AUTOMATIC).flatMap(([key, value]) =>
      automatic && args[key as keyof typeof AUTOMATIC] !== value ? key : [],
    );
    if (overruled.length > 0) context.notice(`GATHER AUTO chooses ${listOf(overruled)} by itself.`);
    const rules = slots.gatherRules(automatic ? AUTOMATIC : args, false);
    const tables = await gatherSchema(context, args, rules);
    return { objlist: tables.map((table) => ({ ...table, objtype: 'TABLE', partname: null, subpartname: null })) };
  },
});

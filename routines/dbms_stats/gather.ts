import { listOf } from '../../src/base/wording.js';
import type { SchemaRef } from '../../src/engines/types.js';
import { requirePlanner, schemaNamed, statisticsContext } from '../../src/modules/stats/catalog/names.js';
import { targetNamed } from '../../src/modules/stats/catalog/target.js';
import { copyFigures } from '../../src/modules/stats/copy.js';
import { gatherStatistics } from '../../src/modules/stats/gathering/gather.js';
import { gatherSchema, OPTIONS } from '../../src/modules/stats/gathering/gather-schema.js';
import { INDEX_ALONE } from '../../src/modules/stats/gathering/method-opt.js';
import { defineProcedure, type ProcedureContext } from '../../src/routine/procedure.js';
import { type InValues, input, output } from '../../src/routine/signature.js';
import { boolean, double, recordsOf } from '../../src/routine/sql-types.js';
import { onTable } from './handlers.js';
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
    cascade: shared.gatherCascade,
    stattab: shared.stattab,
    statid: shared.statid,
    statown: shared.statown,
    no_invalidate: shared.no_invalidate,
    stattype: shared.stattype.default('DATA'),
    force: shared.force,
  },
  async run(args, context) {
    const request = shared.gatherRequest(args, context.given, true);
    await gatherStatistics(await targetNamed(context, args), request);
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
    const request = { ...shared.gatherRequest(args, context.given, false), method: INDEX_ALONE, cascade: true };
    await gatherStatistics(await targetNamed(context, args), request);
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

const manyTables = {
  estimate_percent: shared.estimate_percent,
  block_sample: shared.block_sample,
  method_opt: shared.method_opt,
  degree: shared.degree,
  granularity: shared.granularity,
  cascade: shared.gatherCascade,
  stattab: shared.stattab,
  statid: shared.statid,
  options: input(shared.oneOf(OPTIONS), 'GATHER, or GATHER or LIST followed by STALE, EMPTY or AUTO (both).').default(
    'GATHER',
  ),
  objlist: output(OBJECTTAB, 'The tables that were gathered or listed.'),
  statown: shared.statown,
};

const unusedInMany = {
  no_invalidate: shared.no_invalidate,
  gather_temp: shared.unusedFlag('Whether global temporary tables are included.'),
  gather_fixed: shared.unusedFlag('Whether fixed tables are included.'),
  stattype: shared.stattype.default('DATA'),
};

/** GATHER AUTO takes these from each table's preferences, whatever the call says. These are their usual values. */
const AUTOMATIC = {
  estimate_percent: 0,
  block_sample: false,
  method_opt: 'FOR ALL COLUMNS SIZE AUTO',
  granularity: 'AUTO',
  cascade: true,
  force: false,
} as const;

async function gatherMany(
  context: ProcedureContext,
  schema: SchemaRef | undefined,
  args: InValues<typeof manyTables> & { readonly ownname: string | null; readonly force: boolean },
) {
  const isAutomatic = args.options === 'GATHER AUTO';
  const overruled = Object.entries(AUTOMATIC).flatMap(([key, usual]) =>
    isAutomatic && (args[key as keyof typeof AUTOMATIC] ?? usual) !== usual ? key : [],
  );
  if (overruled.length > 0) context.notice(`GATHER AUTO chooses ${listOf(overruled)} by itself.`);
  const request = isAutomatic ? { force: false } : shared.gatherRequest(args, context.given, false);
  const tables = await gatherSchema(context, schema, args, request);
  return { objlist: tables.map((table) => ({ ...table, objtype: 'TABLE', partname: null, subpartname: null })) };
}

export const gatherSchemaStats = defineProcedure({
  name: 'GATHER_SCHEMA_STATS',
  summary: 'Measures or lists the tables of a schema: all, or those whose statistics are stale or missing.',
  example: "NULL, options => 'GATHER STALE'",
  transactions: 'own',
  signature: { ownname: shared.ownname, ...manyTables, ...unusedInMany, force: shared.force },
  run: async (args, context) => gatherMany(context, await schemaNamed(context, 'ownname', args.ownname), args),
});

export const gatherDatabaseStats = defineProcedure({
  name: 'GATHER_DATABASE_STATS',
  summary: 'Does what GATHER_SCHEMA_STATS does for every schema.',
  example: "options => 'GATHER AUTO'",
  transactions: 'own',
  signature: {
    ...manyTables,
    gather_sys: input(boolean, "Whether PostgreSQL's own catalog is analysed too.").default(false),
    ...unusedInMany,
  },
  async run(args, context) {
    if (args.gather_sys && args.options.startsWith('GATHER')) {
      await requirePlanner(await statisticsContext(context), 'gather_sys').refreshSystemTables();
    }
    return gatherMany(context, undefined, { ...args, ownname: null, force: false });
  },
});

export const copyTableStats = defineProcedure({
  name: 'COPY_TABLE_STATS',
  summary: "Seeds a new partition's statistics with those of another.",
  example: "NULL, 'SALES', 'SALES_2030_01', 'SALES_2030_02'",
  signature: {
    ownname: shared.ownname,
    tabname: shared.tabname,
    srcpartname: input(name, 'The partition to copy from.').notNull(),
    dstpartname: input(name, 'The partition to copy to.').notNull(),
    scale_factor: input(double, 'What the counts of rows and pages are multiplied by.').default(1),
    flags: shared.flags,
    force: shared.force,
  },
  run: (args, context) => onTable(context, args, (stats, table) => copyFigures(stats, table, args)),
});

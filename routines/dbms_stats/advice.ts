import {
  ADVICE_LAYOUT,
  adviseSchema,
  adviseTable,
  resetAdvice as reset,
} from '../../src/modules/stats/advice/advise.js';
import { createGroups, dropGroup } from '../../src/modules/stats/gathering/column-groups.js';
import { parseExtension } from '../../src/modules/stats/gathering/method-opt.js';
import { defineProcedure } from '../../src/routine/procedure.js';
import { input, output } from '../../src/routine/signature.js';
import { boolean, longText } from '../../src/routine/sql-types.js';
import { onSchema, onTable } from './handlers.js';
import { name, ownname, queries, tabname } from './parameters.js';

const apply = input(boolean, 'Whether to run the remedies, analyse, and measure again.').default(false);

export const adviseTableStats = defineProcedure({
  name: 'ADVISE_TABLE_STATS',
  summary: "Finds where PostgreSQL's planner is wrong about a table, and gives remedies that outlast ANALYZE.",
  example: "NULL, 'SALES', apply => TRUE",
  signature: { ownname, tabname, apply, queries },
  rows: ADVICE_LAYOUT,
  run: (args, context) => onTable(context, args, (stats, table) => adviseTable(stats, table, args)),
});

export const adviseSchemaStats = defineProcedure({
  name: 'ADVISE_SCHEMA_STATS',
  summary: 'Does what ADVISE_TABLE_STATS does for each table of a schema.',
  example: "NULL, queries => 'pg_stat_statements'",
  transactions: 'own',
  signature: { ownname, apply, queries },
  rows: ADVICE_LAYOUT,
  run: (args, context) => onSchema(context, args, (stats, schema) => adviseSchema(stats, schema, args)),
});

export const resetAdvice = defineProcedure({
  name: 'RESET_ADVICE',
  summary: 'Undoes the remedies that were applied to a table and its partitions.',
  example: "NULL, 'SALES'",
  signature: { ownname, tabname },
  run: (args, context) => onTable(context, args, reset),
});

const extension = input(
  longText,
  'Columns in brackets, as in (a, b), or a function of one, as in (lower(a)).',
).notNull();

export const createExtendedStats = defineProcedure({
  name: 'CREATE_EXTENDED_STATS',
  callable: 'both',
  summary: 'Has later gathers and ANALYZE measure some columns together.',
  example: "NULL, 'SALES', '(region, city)', ?",
  signature: { ownname, tabname, extension, extension_name: output(name, 'The name of the extended statistics.') },
  run: (args, context) =>
    onTable(context, args, async (stats, table) => {
      const [extension_name] = await createGroups(stats, table, [parseExtension('extension', args.extension)]);
      return { extension_name };
    }),
});

export const dropExtendedStats = defineProcedure({
  name: 'DROP_EXTENDED_STATS',
  summary: 'Drops the extended statistics on some columns.',
  example: "NULL, 'SALES', '(region, city)'",
  signature: { ownname, tabname, extension },
  run: (args, context) =>
    onTable(context, args, (stats, table) => dropGroup(stats, table, parseExtension('extension', args.extension))),
});

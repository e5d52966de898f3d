import type { StoredTable } from '../../src/engines/statistics/index.js';
import {
  requireOwner,
  type StatisticsContext,
  statisticsContext,
  tableNamed,
} from '../../src/modules/stats/catalog/names.js';
import { Records } from '../../src/modules/stats/catalog/records.js';
import {
  checkedPreference,
  PREFERENCE_NAMES,
  type PreferenceName,
  Preferences,
} from '../../src/modules/stats/gathering/preferences.js';
import { defineProcedure } from '../../src/routine/procedure.js';
import { input, output } from '../../src/routine/signature.js';
import { longText } from '../../src/routine/sql-types.js';
import { onEachTable, onTable } from './handlers.js';
import { name, oneOf, ownname, tabname } from './parameters.js';

const pname = input(oneOf(PREFERENCE_NAMES), `One of ${PREFERENCE_NAMES.join(', ')}.`).notNull();
const pvalue = input(longText, 'The value. NULL brings back the default.').required();

/** `text` has been checked. */
async function store(
  stats: StatisticsContext,
  table: StoredTable | undefined,
  key: PreferenceName,
  text: string | null,
): Promise<void> {
  if (table) requireOwner(table);
  if (key === 'INCREMENTAL' && text === 'TRUE' && !stats.sketches) {
    stats.notice('Tables have no partitions to gather one by one on this engine, so INCREMENTAL is only stored.');
  }
  await new Records<string>(stats, 'P', table).set(text, key);
}

const checked = (args: { pname: PreferenceName; pvalue: string | null }, table?: StoredTable): string | null =>
  args.pvalue === null ? null : checkedPreference(args.pname, args.pvalue, table);

export const setTablePrefs = defineProcedure({
  name: 'SET_TABLE_PREFS',
  summary: 'Sets how a table is gathered when the call does not say.',
  example: "NULL, 'SALES', 'STALE_PERCENT', '5'",
  signature: { ownname, tabname, pname, pvalue },
  run: (args, context) =>
    onTable(context, args, (stats, table) => store(stats, table, args.pname, checked(args, table))),
});

export const setSchemaPrefs = defineProcedure({
  name: 'SET_SCHEMA_PREFS',
  summary: 'Sets a preference for each table that a schema has now.',
  example: "NULL, 'INCREMENTAL', 'TRUE'",
  signature: { ownname, pname, pvalue },
  async run(args, context) {
    const text = checked(args);
    await onEachTable(context, args, (stats, table) => store(stats, table, args.pname, text));
  },
});

export const setGlobalPrefs = defineProcedure({
  name: 'SET_GLOBAL_PREFS',
  summary: 'Sets a preference for every table that has none of its own.',
  example: "'STALE_PERCENT', '5'",
  signature: { pname, pvalue },
  run: async (args, context) => store(await statisticsContext(context), undefined, args.pname, checked(args)),
});

export const deleteTablePrefs = defineProcedure({
  name: 'DELETE_TABLE_PREFS',
  summary: "Deletes a table's own preference, so that the global one holds again.",
  example: "NULL, 'SALES', 'STALE_PERCENT'",
  signature: { ownname, tabname, pname },
  run: (args, context) => onTable(context, args, (stats, table) => store(stats, table, args.pname, null)),
});

export const getPrefs = defineProcedure({
  name: 'GET_PREFS',
  callable: 'both',
  summary: 'Gives the preference that holds for a table, or without one, the global preference.',
  example: "'STALE_PERCENT', NULL, 'SALES', ?",
  signature: {
    pname,
    ownname: input(name, ownname.help),
    tabname: input(name, tabname.help),
    pvalue: output(longText, 'The value.'),
  },
  async run(args, context) {
    const stats = await statisticsContext(context);
    const table = args.tabname === null ? undefined : await tableNamed(stats, { ...args, tabname: args.tabname });
    return { pvalue: (await Preferences.of(stats, table)).text(args.pname) };
  },
});

// The SYSSTAT views in SQL that old servers take too: joins by USING, no qualified names, and no JSON type.
import { replaceTokens } from '../../../sql/rewrite.js';
import { UNKNOWN } from '../../statistics/entries.js';
import { latestRows, versionRows } from '../../statistics/store.js';
import {
  COLDIST_COLUMNS,
  type FigureView,
  VIEWS,
  type ViewLayout,
  type ViewName,
  viewsIn,
} from '../../statistics/views.js';
import { text } from '../literals.js';
import { TABLE_IDS } from './tables.js';

const OBJECTS: Record<FigureView, string> = {
  TABLES: `SELECT table_id, database, table, '' AS object_key FROM (${TABLE_IDS}) AS ids`,
  COLUMNS: `SELECT table_id, database, table, object_key FROM (SELECT database, table, name AS object_key FROM system.columns WHERE default_kind != 'EPHEMERAL') AS named
    ALL INNER JOIN (${TABLE_IDS}) AS ids USING (database, table)`,
  // A sorting key is no index in Db2's sense: it has no name, and no entry for each row.
  INDEXES: `SELECT table_id, database, table, '' AS object_key FROM (${TABLE_IDS}) AS ids WHERE 0`,
};

/** One `DistributionRow` in an entry's detail. Within JSON's strings, every quote has a backslash before it. */
const COLDIST_ROW = /\{"type":"[FQ]","seqno":(?:[^"}]|"(?:[^"\\]|\\.)*")*\}/.source;

/** Old servers have no type for fractions of a second, and RESTORE needs them, so this is text. */
const time = (micros: string): string =>
  `concat(toString(toDateTime(intDiv(${micros}, 1000000))), '.', substring(toString(1000000 + ${micros} % 1000000), 2))`;

function selectFrom(view: FigureView, columns: readonly string[]): string {
  const names = VIEWS[view].names.map((name) => {
    const source = name.endsWith('SCHEMA') ? 'database' : name === 'TABNAME' ? 'table' : 'object_key';
    return `if(match(${source}, '^[a-z_][a-z0-9_]*$'), upper(${source}), ${source}) AS ${name.toLowerCase()}`;
  });
  return `SELECT ${[...names, ...columns].join(', ')} FROM (${OBJECTS[view]}) AS objects`;
}

function distributions(store: string): string {
  const columns = [
    "visitParamExtractString(item, 'type') AS type",
    "visitParamExtractInt(item, 'seqno') AS seqno",
    "visitParamExtractString(item, 'colvalue') AS colvalue",
    "visitParamExtractInt(item, 'valcount') AS valcount",
    "nullIf(visitParamExtractInt(item, 'distcount'), 0) AS distcount",
  ];
  const items = `SELECT table_id, object_key, arrayJoin(extractAll(detail, ${text(COLDIST_ROW)})) AS item
    FROM (${latestRows(store, ['table_id', 'object_key', 'detail'], "kind = 'C'")}) AS latest`;
  return `${selectFrom('COLUMNS', columns)} ALL INNER JOIN (${items}) AS stored USING (table_id, object_key)`;
}

export function selectOf(view: ViewName, store: string): string {
  if (view === 'COLDIST') return distributions(store);
  if (view === 'HISTORY') {
    return `${selectFrom('TABLES', [`${time('saved_at')} AS stats_time`, 'operation', 'version_rows AS card'])}
      ALL INNER JOIN (${versionRows(store, '1')}) AS stored USING (table_id)`;
  }
  const { kind, figures }: ViewLayout = VIEWS[view];
  // A row that finds no partner gets empty strings, or NULLs under `join_use_nulls`.
  const columns = Object.entries(figures).map(
    ([name, figure]) => `if(ifNull(kind, '') = '', ${UNKNOWN}, ${figure}) AS ${name.toLowerCase()}`,
  );
  if (view === 'TABLES') columns.push(`if(card >= 0, ${time('saved_at')}, NULL) AS stats_time`);
  const stored = latestRows(
    store,
    ['table_id', 'object_key', 'kind', 'saved_at', ...Object.values(figures)],
    `kind = '${kind}'`,
  );
  return `${selectFrom(view, columns)} ALL LEFT JOIN (${stored}) AS stored USING (table_id, object_key)`;
}

const FIGURE_COLUMNS = Object.values(VIEWS).flatMap(({ names, figures }) => [...names, ...Object.keys(figures)]);

/** Users' own columns have such names too, so each counts only where its view is read. */
const FURTHER_COLUMNS: Partial<Record<ViewName, readonly string[]>> = {
  TABLES: ['STATS_TIME'],
  COLDIST: COLDIST_COLUMNS,
  HISTORY: ['STATS_TIME', 'OPERATION'],
};

/** Names are case-sensitive here, and Db2's scripts write the views' in upper case. */
export function inLowerCase(sql: string): string {
  const columns = [...FIGURE_COLUMNS, ...viewsIn(sql).flatMap(({ view }) => FURTHER_COLUMNS[view] ?? [])];
  return replaceTokens(sql, ({ kind, text: word }) =>
    kind === 'word' && columns.includes(word.toUpperCase()) ? word.toLowerCase() : undefined,
  );
}

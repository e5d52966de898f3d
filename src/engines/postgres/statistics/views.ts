// The SYSSTAT views hold nothing themselves. They read, with the caller's rights, the stores that are the caller's,
// and show the planner's figures for every other object, and for the tables that it has analysed since.

import type { Engine } from '../../engine.js';
import {
  FORMAT,
  FORMAT_ROW,
  HAS_FIGURES,
  latestRows,
  OWN_ANALYSIS_MICROS,
  versionRows,
} from '../../statistics/store.js';
import { type FigureView, renameViews, VIEW_NAMES, VIEWS, type ViewSource, viewSql } from '../../statistics/views.js';
import { analysedAt } from './activity.js';
import { renumberedRows, wasRestored } from './restored.js';
import { COLUMN_KEY, INDEX_KEY, IS_STORE, USER_TABLES } from './tables.js';

/** For a store `c`: whether it is the role's, or that of a role whose rights it has. */
export const IS_OWN_STORE = `${IS_STORE} AND pg_has_role(c.relowner, 'USAGE') AND has_schema_privilege(c.relnamespace, 'USAGE')`;

/**
 * For a store `c`: nothing has been added to it that runs code when it is read or written.
 * A superuser who gathers for everyone would otherwise run an owner's trigger.
 */
export const IS_PLAIN = `NOT (c.relhasrules OR c.relchecks > 0 OR c.relispartition)
  AND NOT EXISTS (SELECT FROM pg_catalog.pg_trigger WHERE tgrelid = c.oid)
  AND NOT EXISTS (SELECT FROM pg_catalog.pg_policy WHERE polrelid = c.oid)
  AND NOT EXISTS (SELECT FROM pg_catalog.pg_inherits WHERE inhparent = c.oid)
  AND NOT EXISTS (SELECT FROM pg_catalog.pg_index WHERE indrelid = c.oid AND (indexprs IS NOT NULL OR indpred IS NOT NULL))
  AND NOT EXISTS (SELECT FROM pg_catalog.pg_attribute JOIN pg_catalog.pg_type AS t ON t.oid = atttypid
    WHERE attrelid = c.oid AND (atthasdef OR t.typnamespace <> 'pg_catalog'::regnamespace))`;

const count = (sql: string): string => `round(${sql})::int8`;
/** A float4 of 1e15 widens to 999999986991104. Its text has the digits that were meant. */
const rowsOf = (relation: string): string => `${relation}.reltuples::text::float8`;
const unlessUnknown = (sql: string): string => `CASE WHEN c.reltuples < 0 THEN -1 ELSE ${count(sql)} END`;
const TABLE = 'c.oid AS table_id, n.nspname::text AS tabschema, c.relname::text AS tabname';

/** Joins the planner's statistics `p` of a table `c`. A partitioned table has only inherited ones. */
export const OF_TABLE = "p.schemaname = n.nspname AND p.tablename = c.relname AND p.inherited = (c.relkind = 'p')";

/** Every object, with the planner's figures in DBMS_STATS's terms. */
export const PLANNER_FIGURES: Readonly<Record<FigureView, string>> = {
  TABLES: `
    SELECT ${TABLE}, ''::text AS object_key, ${unlessUnknown(rowsOf('c'))} AS numrows,
      ${unlessUnknown('nullif(c.relpages, -1)')} AS numblks,
      (SELECT coalesce(${count('sum(p.avg_width * (1 - p.null_frac))')}, -1) FROM pg_catalog.pg_stats AS p WHERE ${OF_TABLE}) AS avgrlen,
      ${analysedAt('c.oid')} AS saved_at
    FROM ${USER_TABLES}`,
  COLUMNS: `
    SELECT ${TABLE}, a.attname::text AS colname, ${COLUMN_KEY} AS object_key,
      CASE WHEN p.n_distinct > 0 THEN ${count('p.n_distinct')}
        WHEN p.n_distinct < 0 THEN ${unlessUnknown(`-p.n_distinct * ${rowsOf('c')}`)}
        WHEN p.null_frac = 1 THEN 0 ELSE -1 END AS distcnt,
      coalesce(${unlessUnknown(`p.null_frac * ${rowsOf('c')}`)}, -1) AS nullcnt, coalesce(p.avg_width, -1)::int8 AS avgclen
    FROM ${USER_TABLES} JOIN pg_catalog.pg_attribute AS a ON a.attrelid = c.oid AND a.attnum > 0 AND NOT a.attisdropped
    LEFT JOIN pg_catalog.pg_stats AS p ON ${OF_TABLE} AND p.attname = a.attname`,
  INDEXES: `
    SELECT ${TABLE}, n.nspname::text AS indschema, i.relname::text AS indname, ${INDEX_KEY} AS object_key,
      CASE WHEN i.reltuples < 0 OR i.relkind = 'I' THEN -1 ELSE ${unlessUnknown(rowsOf('i'))} END AS numrows,
      CASE WHEN i.reltuples < 0 OR i.relkind = 'I' THEN -1 ELSE ${unlessUnknown('greatest(i.relpages - 1, 0)')} END AS numlblks,
      -1::int8 AS numdist
    FROM ${USER_TABLES} JOIN pg_catalog.pg_index ON indrelid = c.oid JOIN pg_catalog.pg_class AS i ON i.oid = indexrelid`,
};

const SHOWN_FIGURES = [...new Set(Object.values(VIEWS).flatMap(({ figures }) => Object.values(figures)))];

/** A store speaks only for the tables of its own owner and schema. */
const ITS_OWN = 'table_id IN (SELECT oid FROM pg_class WHERE relowner = $1 AND relnamespace = $2)';

/** The tables that the planner has analysed since we last changed or followed their figures. */
const OVERWRITTEN = `SELECT table_id FROM %1$s WHERE ${HAS_FIGURES} OR kind = 'V' GROUP BY table_id
  HAVING ${analysedAt('table_id')} > coalesce(max(saved_at) FILTER (WHERE kind = 'V'), max(saved_at) + ${OWN_ANALYSIS_MICROS})`;

/** The functions behind the views. Each gives some typed columns of a query, in which `%1$s` is a store. */
const READERS = {
  figures_in_stores: {
    columns: [
      'table_id::oid',
      'kind::text',
      'object_key::text',
      ...['saved_at', ...SHOWN_FIGURES].map((name) => `${name}::int8`),
    ],
    query: `${latestRows('%1$s', ['*'], `${HAS_FIGURES} AND ${ITS_OWN}`)} AND (kind = 'I' OR table_id NOT IN (${OVERWRITTEN}))`,
  },
  versions_in_stores: {
    columns: ['table_id::oid', 'saved_at::int8', 'operation::text', 'version_rows::int8'],
    query: `${versionRows('%1$s', ITS_OWN)} UNION ALL
      SELECT c.oid, ${analysedAt('c.oid')}, 'ANALYZE', ${unlessUnknown(rowsOf('c'))} FROM pg_class AS c WHERE c.oid IN (${OVERWRITTEN})`,
  },
  distributions_in_stores: {
    columns: [
      'table_id::oid',
      'object_key::text',
      'type::text',
      'seqno::int4',
      'colvalue::text',
      'valcount::int8',
      'distcount::int8',
    ],
    query: `SELECT * FROM (${latestRows('%1$s', ['*'], `kind = 'C' AND ${ITS_OWN}`)} AND strpos(detail, '"coldist"') > 0) AS latest,
      json_to_recordset(detail::json -> 'coldist') AS coldist (type text, seqno int4, colvalue text, valcount int8, distcount int8)`,
  },
};

type ReaderName = keyof typeof READERS;

function readerFunction(reader: ReaderName, name: string): string {
  const { columns, query } = READERS[reader];
  const body = `
    DECLARE store record; found_format int8; restored boolean; source text;
    BEGIN
      FOR store IN SELECT DISTINCT ON (relnamespace, relowner) oid::regclass AS name, relowner, relnamespace
        FROM pg_class AS c WHERE ${IS_OWN_STORE} AND ${IS_PLAIN} ORDER BY relnamespace, relowner, relname
      LOOP
        EXECUTE format($q$SELECT max(format) FROM %s WHERE ${FORMAT_ROW}$q$, store.name) INTO found_format;
        IF found_format > ${FORMAT} THEN
          RAISE feature_not_supported USING MESSAGE = format('A later version of Espalier wrote %s.', store.name);
        END IF;
        EXECUTE format($q$${wasRestored('%s', '$1')}$q$, store.name) INTO restored USING store.name::oid;
        source := CASE WHEN restored THEN format($q$${renumberedRows('%1$s')}$q$, store.name) ELSE store.name::text END;
        RETURN QUERY EXECUTE format($q$SELECT ${columns.join(', ')} FROM (${query}) AS stored$q$, source)
          USING store.relowner, store.relnamespace;
      END LOOP;
    END`;
  return `CREATE OR REPLACE FUNCTION ${name}() RETURNS TABLE (${columns.map((column) => column.replace('::', ' ')).join(', ')})
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $body$${body}$body$;
    GRANT EXECUTE ON FUNCTION ${name} TO PUBLIC`;
}

async function createViews(engine: Engine, nameOf: (object: string) => string): Promise<void> {
  const read = (reader: ReaderName): string => `${nameOf(reader)}()`;
  const source: ViewSource = {
    objects: PLANNER_FIGURES,
    hasFigures: true,
    stored: read('figures_in_stores'),
    versions: read('versions_in_stores'),
    distributions: read('distributions_in_stores'),
    shown: (name) => `CASE WHEN ${name} ~ '^[a-z_][a-z0-9_]*$' THEN upper(${name}) ELSE ${name} END`,
    time: (micros) => `timestamptz 'epoch' + nullif(${micros}, 0) * interval '1 microsecond'`,
  };
  const functions = (Object.keys(READERS) as ReaderName[]).map((reader) => readerFunction(reader, nameOf(reader)));
  const views = VIEW_NAMES.map(
    (view) =>
      `CREATE OR REPLACE VIEW ${nameOf(view)} AS ${viewSql(view, source)}; GRANT SELECT ON ${nameOf(view)} TO PUBLIC`,
  );
  await engine.query([...functions, ...views].join(';\n'));
}

/**
 * Creates schema SYSSTAT and its views if they are missing or outdated and the role owns the database. Says whether they are there.
 * Everyone runs what is in that schema, so one that any other role made is not used.
 */
export async function ensureStatisticsViews(engine: Engine): Promise<boolean> {
  const [[mayCreate, isTrusted, views]] = await engine.query(`
    SELECT pg_has_role(d.datdba, 'USAGE') AND NOT current_setting('transaction_read_only')::bool
        AND coalesce(pg_has_role(n.nspowner, 'USAGE'), true)
        AND NOT EXISTS (SELECT FROM pg_catalog.pg_class WHERE relnamespace = n.oid AND relkind = 'v' AND NOT pg_has_role(relowner, 'USAGE')),
      pg_has_role(n.nspowner, d.datdba, 'MEMBER'),
      (SELECT count(*) FROM pg_catalog.pg_class WHERE relnamespace = n.oid AND upper(relname) IN ('${VIEW_NAMES.join("', '")}'))
    FROM pg_catalog.pg_database AS d LEFT JOIN pg_catalog.pg_namespace AS n ON n.nspname = 'sysstat'
    WHERE d.datname = current_database()`);
  if (isTrusted === false) return false;
  if (views === VIEW_NAMES.length) return true;
  if (!mayCreate) return false;
  await engine.query('CREATE SCHEMA IF NOT EXISTS sysstat; GRANT USAGE ON SCHEMA sysstat TO PUBLIC');
  await createViews(engine, (object) => `sysstat.${object}`);
  return true;
}

/** For a role that finds no views and may not create them. */
export async function withTemporaryViews(engine: Engine, sql: string): Promise<string> {
  const nameOf = (object: string): string => `pg_temp.sysstat_${object}`;
  const [[missing]] = await engine.query(`SELECT to_regclass('${nameOf(VIEW_NAMES[0])}') IS NULL`);
  if (missing) await createViews(engine, nameOf);
  return renameViews(sql, nameOf);
}

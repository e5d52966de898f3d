-- A dump of a PostgreSQL database with statistics in format 1: gathered, and then set.
-- Every later version must read it alike, so never edit or regenerate it.

CREATE SCHEMA sysstat;

CREATE FUNCTION sysstat.stored_figures() RETURNS TABLE(table_id oid, kind text, object_key text, numrows bigint, numblks bigint, avgrlen bigint, distcnt bigint, nullcnt bigint, avgclen bigint, numlblks bigint, numdist bigint)
    LANGUAGE plpgsql STABLE
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $_$
    DECLARE store record; found_format int8;
    BEGIN
      FOR store IN SELECT DISTINCT ON (relnamespace, relowner) oid::regclass AS name, relowner, relnamespace
        FROM pg_class AS c WHERE c.relkind = 'r' AND c.relname ~ '^espalier_statistics(_[0-9]+)?$' AND pg_has_role(c.relowner, 'USAGE') AND has_schema_privilege(c.relnamespace, 'USAGE') AND NOT (c.relhasrules OR c.relchecks > 0 OR c.relispartition)
  AND NOT EXISTS (SELECT FROM pg_catalog.pg_trigger WHERE tgrelid = c.oid)
  AND NOT EXISTS (SELECT FROM pg_catalog.pg_policy WHERE polrelid = c.oid)
  AND NOT EXISTS (SELECT FROM pg_catalog.pg_inherits WHERE inhparent = c.oid)
  AND NOT EXISTS (SELECT FROM pg_catalog.pg_index WHERE indrelid = c.oid AND (indexprs IS NOT NULL OR indpred IS NOT NULL))
  AND NOT EXISTS (SELECT FROM pg_catalog.pg_attribute JOIN pg_catalog.pg_type AS t ON t.oid = atttypid
    WHERE attrelid = c.oid AND (atthasdef OR t.typnamespace <> 'pg_catalog'::regnamespace)) ORDER BY relnamespace, relowner, relname
      LOOP
        EXECUTE format($q$SELECT max(format) FROM %s WHERE table_id = '0'$q$, store.name) INTO found_format;
        IF found_format > 1 THEN
          RAISE feature_not_supported USING MESSAGE = format('A later version of Espalier wrote %s.', store.name);
        END IF;
        RETURN QUERY EXECUTE format($q$SELECT table_id::oid, kind::text, object_key::text, numrows::int8, numblks::int8, avgrlen::int8, distcnt::int8, nullcnt::int8, avgclen::int8, numlblks::int8, numdist::int8 FROM %1$s WHERE table_id IN (SELECT oid FROM pg_class WHERE relowner = $1 AND relnamespace = $2) AND (table_id, kind, object_key, saved_at) IN (
    SELECT table_id, kind, object_key, max(saved_at) FROM %1$s WHERE table_id IN (SELECT oid FROM pg_class WHERE relowner = $1 AND relnamespace = $2) GROUP BY table_id, kind, object_key)$q$, store.name) USING store.relowner, store.relnamespace;
      END LOOP;
    END $_$;

CREATE TABLE public.espalier_statistics (
    format bigint,
    table_id regclass NOT NULL,
    table_schema text,
    table_name text,
    kind text NOT NULL,
    object_key text NOT NULL,
    saved_at bigint NOT NULL,
    detail text,
    numrows bigint,
    numblks bigint,
    avgrlen bigint,
    cachedblk bigint,
    cachehit bigint,
    distcnt bigint,
    density double precision,
    nullcnt bigint,
    avgclen bigint,
    numlblks bigint,
    numdist bigint,
    avglblk bigint,
    avgdblk bigint,
    clstfct bigint,
    indlevel bigint,
    guessq bigint,
    flags bigint
);

CREATE TABLE public.staff (
    id integer,
    dept integer
);

CREATE VIEW sysstat.columns AS
 SELECT
        CASE
            WHEN (o.tabschema ~ '^[a-z_][a-z0-9_]*$'::text) THEN upper(o.tabschema)
            ELSE o.tabschema
        END AS tabschema,
        CASE
            WHEN (o.tabname ~ '^[a-z_][a-z0-9_]*$'::text) THEN upper(o.tabname)
            ELSE o.tabname
        END AS tabname,
        CASE
            WHEN (o.colname ~ '^[a-z_][a-z0-9_]*$'::text) THEN upper(o.colname)
            ELSE o.colname
        END AS colname,
        CASE
            WHEN (s.kind IS NULL) THEN o.distcnt
            ELSE s.distcnt
        END AS colcard,
        CASE
            WHEN (s.kind IS NULL) THEN o.nullcnt
            ELSE s.nullcnt
        END AS numnulls,
        CASE
            WHEN (s.kind IS NULL) THEN o.avgclen
            ELSE s.avgclen
        END AS avgcollen
   FROM (( SELECT c.oid AS table_id,
            (n.nspname)::text AS tabschema,
            (c.relname)::text AS tabname,
            (a.attname)::text AS colname,
            ((a.attnum || ' '::text) || (a.attname)::text) AS object_key,
                CASE
                    WHEN (p.n_distinct > (0)::double precision) THEN (round((p.n_distinct)::double precision))::bigint
                    WHEN (p.n_distinct < (0)::double precision) THEN
                    CASE
                        WHEN (c.reltuples < (0)::double precision) THEN ('-1'::integer)::bigint
                        ELSE (round(((- p.n_distinct) * ((c.reltuples)::text)::double precision)))::bigint
                    END
                    WHEN (p.null_frac = (1)::double precision) THEN (0)::bigint
                    ELSE ('-1'::integer)::bigint
                END AS distcnt,
            COALESCE(
                CASE
                    WHEN (c.reltuples < (0)::double precision) THEN ('-1'::integer)::bigint
                    ELSE (round((p.null_frac * ((c.reltuples)::text)::double precision)))::bigint
                END, ('-1'::integer)::bigint) AS nullcnt,
            (COALESCE(p.avg_width, '-1'::integer))::bigint AS avgclen
           FROM (((pg_class c
             JOIN pg_namespace n ON (((n.oid = c.relnamespace) AND (n.nspname !~ '^(pg_|information_schema$)'::text) AND (c.relkind = ANY (ARRAY['r'::"char", 'p'::"char", 'm'::"char"])) AND (NOT ((c.relkind = 'r'::"char") AND (c.relname ~ '^espalier_statistics(_[0-9]+)?$'::text))))))
             JOIN pg_attribute a ON (((a.attrelid = c.oid) AND (a.attnum > 0) AND (NOT a.attisdropped))))
             LEFT JOIN pg_stats p ON (((p.schemaname = n.nspname) AND (p.tablename = c.relname) AND (p.inherited = (c.relkind = 'p'::"char")) AND (p.attname = a.attname))))) o
     LEFT JOIN sysstat.stored_figures() s(table_id, kind, object_key, numrows, numblks, avgrlen, distcnt, nullcnt, avgclen, numlblks, numdist) ON (((s.table_id = o.table_id) AND (s.object_key = o.object_key) AND (s.kind = 'C'::text))));

CREATE VIEW sysstat.indexes AS
 SELECT
        CASE
            WHEN (o.indschema ~ '^[a-z_][a-z0-9_]*$'::text) THEN upper(o.indschema)
            ELSE o.indschema
        END AS indschema,
        CASE
            WHEN (o.indname ~ '^[a-z_][a-z0-9_]*$'::text) THEN upper(o.indname)
            ELSE o.indname
        END AS indname,
        CASE
            WHEN (o.tabschema ~ '^[a-z_][a-z0-9_]*$'::text) THEN upper(o.tabschema)
            ELSE o.tabschema
        END AS tabschema,
        CASE
            WHEN (o.tabname ~ '^[a-z_][a-z0-9_]*$'::text) THEN upper(o.tabname)
            ELSE o.tabname
        END AS tabname,
        CASE
            WHEN (s.kind IS NULL) THEN o.numrows
            ELSE s.numrows
        END AS indcard,
        CASE
            WHEN (s.kind IS NULL) THEN o.numlblks
            ELSE s.numlblks
        END AS nleaf,
        CASE
            WHEN (s.kind IS NULL) THEN o.numdist
            ELSE s.numdist
        END AS fullkeycard
   FROM (( SELECT c.oid AS table_id,
            (n.nspname)::text AS tabschema,
            (c.relname)::text AS tabname,
            (n.nspname)::text AS indschema,
            (i.relname)::text AS indname,
            ((i.oid || ' '::text) || (i.relname)::text) AS object_key,
                CASE
                    WHEN ((i.reltuples < (0)::double precision) OR (i.relkind = 'I'::"char")) THEN ('-1'::integer)::bigint
                    ELSE
                    CASE
                        WHEN (c.reltuples < (0)::double precision) THEN ('-1'::integer)::bigint
                        ELSE (round(((i.reltuples)::text)::double precision))::bigint
                    END
                END AS numrows,
                CASE
                    WHEN ((i.reltuples < (0)::double precision) OR (i.relkind = 'I'::"char")) THEN ('-1'::integer)::bigint
                    ELSE
                    CASE
                        WHEN (c.reltuples < (0)::double precision) THEN ('-1'::integer)::bigint
                        ELSE (round((GREATEST((i.relpages - 1), 0))::double precision))::bigint
                    END
                END AS numlblks,
            (- (1)::bigint) AS numdist
           FROM (((pg_class c
             JOIN pg_namespace n ON (((n.oid = c.relnamespace) AND (n.nspname !~ '^(pg_|information_schema$)'::text) AND (c.relkind = ANY (ARRAY['r'::"char", 'p'::"char", 'm'::"char"])) AND (NOT ((c.relkind = 'r'::"char") AND (c.relname ~ '^espalier_statistics(_[0-9]+)?$'::text))))))
             JOIN pg_index ON ((pg_index.indrelid = c.oid)))
             JOIN pg_class i ON ((i.oid = pg_index.indexrelid)))) o
     LEFT JOIN sysstat.stored_figures() s(table_id, kind, object_key, numrows, numblks, avgrlen, distcnt, nullcnt, avgclen, numlblks, numdist) ON (((s.table_id = o.table_id) AND (s.object_key = o.object_key) AND (s.kind = 'I'::text))));

CREATE VIEW sysstat.tables AS
 SELECT
        CASE
            WHEN (o.tabschema ~ '^[a-z_][a-z0-9_]*$'::text) THEN upper(o.tabschema)
            ELSE o.tabschema
        END AS tabschema,
        CASE
            WHEN (o.tabname ~ '^[a-z_][a-z0-9_]*$'::text) THEN upper(o.tabname)
            ELSE o.tabname
        END AS tabname,
        CASE
            WHEN (s.kind IS NULL) THEN o.numrows
            ELSE s.numrows
        END AS card,
        CASE
            WHEN (s.kind IS NULL) THEN o.numblks
            ELSE s.numblks
        END AS npages,
        CASE
            WHEN (s.kind IS NULL) THEN o.avgrlen
            ELSE s.avgrlen
        END AS avgrowsize
   FROM (( SELECT c.oid AS table_id,
            (n.nspname)::text AS tabschema,
            (c.relname)::text AS tabname,
            ''::text AS object_key,
                CASE
                    WHEN (c.reltuples < (0)::double precision) THEN ('-1'::integer)::bigint
                    ELSE (round(((c.reltuples)::text)::double precision))::bigint
                END AS numrows,
                CASE
                    WHEN (c.reltuples < (0)::double precision) THEN ('-1'::integer)::bigint
                    ELSE (round((NULLIF(c.relpages, '-1'::integer))::double precision))::bigint
                END AS numblks,
            ( SELECT COALESCE((round(sum(((p.avg_width)::double precision * ((1)::double precision - p.null_frac)))))::bigint, ('-1'::integer)::bigint) AS "coalesce"
                   FROM pg_stats p
                  WHERE ((p.schemaname = n.nspname) AND (p.tablename = c.relname) AND (p.inherited = (c.relkind = 'p'::"char")))) AS avgrlen
           FROM (pg_class c
             JOIN pg_namespace n ON (((n.oid = c.relnamespace) AND (n.nspname !~ '^(pg_|information_schema$)'::text) AND (c.relkind = ANY (ARRAY['r'::"char", 'p'::"char", 'm'::"char"])) AND (NOT ((c.relkind = 'r'::"char") AND (c.relname ~ '^espalier_statistics(_[0-9]+)?$'::text))))))) o
     LEFT JOIN sysstat.stored_figures() s(table_id, kind, object_key, numrows, numblks, avgrlen, distcnt, nullcnt, avgclen, numlblks, numdist) ON (((s.table_id = o.table_id) AND (s.object_key = o.object_key) AND (s.kind = 'T'::text))));

INSERT INTO public.espalier_statistics VALUES (1, '-', '', '', 'F', '', 0, '{}', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.espalier_statistics VALUES (1, 'public.staff', 'public', 'staff', 'C', '1 id', 0, '{}', NULL, NULL, NULL, NULL, NULL, -1, -1, -1, -1, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.espalier_statistics VALUES (1, 'public.staff', 'public', 'staff', 'C', '2 dept', 0, '{}', NULL, NULL, NULL, NULL, NULL, -1, -1, -1, -1, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.espalier_statistics VALUES (1, 'public.staff', 'public', 'staff', 'C', '1 id', 1798147570097893, '{"range":["1","4"],"planner":{"standsFor":{"distcnt":4,"nullcnt":0,"avgclen":4},"type":"integer","nullShare":0,"distinct":-1,"width":4,"distribution":{"histogram_bounds":"{1,2,3,4}","correlation":"1"}}}', NULL, NULL, NULL, NULL, NULL, 4, 0.25, 0, 4, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.espalier_statistics VALUES (1, 'public.staff', 'public', 'staff', 'C', '2 dept', 1798147570097893, '{"range":["10","20"],"planner":{"standsFor":{"distcnt":2,"nullcnt":1,"avgclen":4},"type":"integer","nullShare":0.25,"distinct":-0.5,"width":4,"distribution":{"most_common_vals":"{10}","most_common_freqs":"{0.5}","correlation":"1"}}}', NULL, NULL, NULL, NULL, NULL, 2, 0.5, 1, 4, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.espalier_statistics VALUES (1, 'public.staff', 'public', 'staff', 'T', '', 0, '{}', -1, -1, -1, -1, -1, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.espalier_statistics VALUES (1, 'public.staff', 'public', 'staff', 'T', '', 1798147570097893, '{"gathered":{"mark":"0 16386","rows":4}}', 4, 1, 7, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.espalier_statistics VALUES (1, 'public.staff', 'public', 'staff', 'T', '', 1798147570156411, '{"gathered":{"mark":"0 16386","rows":4}}', 5000, 1, 7, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);

INSERT INTO public.staff VALUES (1, 10);
INSERT INTO public.staff VALUES (2, 10);
INSERT INTO public.staff VALUES (3, 20);
INSERT INTO public.staff VALUES (4, NULL);

ALTER TABLE ONLY public.espalier_statistics
    ADD CONSTRAINT espalier_statistics_pkey PRIMARY KEY (table_id, kind, object_key, saved_at);

ALTER TABLE public.espalier_statistics ENABLE ROW LEVEL SECURITY;

GRANT USAGE ON SCHEMA sysstat TO PUBLIC;

GRANT SELECT ON TABLE sysstat.columns TO PUBLIC;

GRANT SELECT ON TABLE sysstat.indexes TO PUBLIC;

GRANT SELECT ON TABLE sysstat.tables TO PUBLIC;


-- A DuckDB database with one job in format 1, which is due and scores with a model of format-1-models.sql.
-- Every later version must read it alike, so never edit or regenerate it.
CREATE SCHEMA systools;
CREATE SEQUENCE systools.espalier_job_numbers INCREMENT BY 1 MINVALUE 1 MAXVALUE 9223372036854775807 START 2 NO CYCLE;
CREATE TABLE systools.espalier_jobs(job BIGINT, what VARCHAR, every VARCHAR, job_schema VARCHAR, next_date TIMESTAMP WITH TIME ZONE, broken BOOLEAN, failures INTEGER, runs BIGINT, token BIGINT, what_by VARCHAR, interval_by VARCHAR, changed_by VARCHAR, PRIMARY KEY(job));
CREATE TABLE systools.espalier_job_runs(job BIGINT, invocation BIGINT, status VARCHAR, begin_time TIMESTAMP WITH TIME ZONE, end_time TIMESTAMP WITH TIME ZONE, sqlstate VARCHAR, message VARCHAR);
CREATE VIEW systools.ADMIN_TASK_LIST AS SELECT ('DBMS_JOB_TASK_' || job) AS "NAME", job AS TASKID, what AS WHAT, CAST(next_date AS TIMESTAMP) AS NEXT_DATE, every AS "INTERVAL", broken AS BROKEN, failures AS FAILURES, job_schema AS JOB_SCHEMA, what_by AS "OWNER", changed_by AS CHANGED_BY FROM systools.espalier_jobs;
CREATE VIEW systools.ADMIN_TASK_STATUS AS SELECT ('DBMS_JOB_TASK_' || job) AS "NAME", job AS TASKID, invocation AS INVOCATION, status AS STATUS, CAST(begin_time AS TIMESTAMP) AS BEGIN_TIME, CAST(end_time AS TIMESTAMP) AS END_TIME, sqlstate AS SQLSTATE, message AS MESSAGE FROM systools.espalier_job_runs;

INSERT INTO systools.espalier_jobs VALUES
  (1, 'CALL IDAX.PREDICT_DECTREE(''model=sex, intable=birds, outtable=nightly, replace=true'')', 'TRUNC(SYSDATE) + 1 + 2 HOURS', 'main', '2020-01-01 02:00:00+00', false, 0, 0, NULL, 'gardener', 'gardener', 'gardener');

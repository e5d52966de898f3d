CREATE TABLE espalier_evaluations(MODELNAME VARCHAR, MODELKEY VARCHAR, "SEQUENCE" BIGINT, EVALUATED TIMESTAMP, EVALTABLE VARCHAR, EVALROWS BIGINT, EVALMETRIC VARCHAR, EVALVALUE DOUBLE);
INSERT INTO espalier_evaluations VALUES
  ('m', '80700685668b9254', 1798158602761, '2026-12-25 00:30:02', 'before', 100, 'AUC', 1);
CREATE TABLE espalier_models(MODELNAME VARCHAR, "OWNER" VARCHAR, CREATED TIMESTAMP, STATE VARCHAR, MININGFUNCTION VARCHAR, ALGORITHM VARCHAR, USERCATEGORY VARCHAR, DESCRIPTION VARCHAR);
INSERT INTO espalier_models VALUES
  ('m', 'root', '2026-12-25 00:30:02', 'Complete', 'classification', 'Decision Tree', NULL, NULL);
CREATE TABLE m_COLUMNS(COLUMNNAME VARCHAR, DATATYPE VARCHAR, OPTYPE VARCHAR, USAGETYPE VARCHAR, COLUMNWEIGHT DOUBLE, IMPORTANCE DOUBLE, OUTLIERTREATMENT VARCHAR, LOWERLIMIT DOUBLE, UPPERLIMIT DOUBLE, CLOSURE VARCHAR);
INSERT INTO m_COLUMNS VALUES
  ('id', 'BIGINT', 'continuous', 'ignored', 1, NULL, 'asIs', NULL, NULL, NULL),
  ('x', 'DOUBLE', 'continuous', 'active', 1, 1, 'asIs', NULL, NULL, NULL),
  ('plan', 'VARCHAR', 'categorical', 'active', 1, 0, 'asIs', NULL, NULL, NULL),
  ('y', 'VARCHAR', 'categorical', 'predicted', 1, NULL, 'asIs', NULL, NULL, NULL),
  ('amount', 'DOUBLE', 'continuous', 'ignored', 1, NULL, 'asIs', NULL, NULL, NULL);
CREATE TABLE m_DISCRETE_STATISTICS(NODEID BIGINT, COLUMNNAME VARCHAR, "VALUE" VARCHAR, COUNT DOUBLE, RELFREQUENCY DOUBLE, DEVIATION DOUBLE);
INSERT INTO m_DISCRETE_STATISTICS VALUES
  (1, 'y', 'no', 70, 0.7, 0),
  (1, 'y', 'yes', 30, 0.3, 0),
  (2, 'y', 'no', 70, 1, 0.30000000000000004),
  (2, 'y', 'yes', 0, 0, -0.3),
  (3, 'y', 'no', 0, 0, -0.7),
  (3, 'y', 'yes', 30, 1, 0.7);
CREATE TABLE m_DRIFT_PROFILE(COLUMNNAME VARCHAR, BINTYPE VARCHAR, "VALUE" VARCHAR, LOWERLIMIT DOUBLE, UPPERLIMIT DOUBLE, COUNT BIGINT);
INSERT INTO m_DRIFT_PROFILE VALUES
  ('x', 'range', NULL, 1, 10.5, 10),
  ('x', 'range', NULL, 10.5, 20.5, 10),
  ('x', 'range', NULL, 20.5, 30.5, 10),
  ('x', 'range', NULL, 30.5, 40.5, 10),
  ('x', 'range', NULL, 40.5, 50.5, 10),
  ('x', 'range', NULL, 50.5, 60.5, 10),
  ('x', 'range', NULL, 60.5, 70.5, 10),
  ('x', 'range', NULL, 70.5, 80.5, 10),
  ('x', 'range', NULL, 80.5, 90.5, 10),
  ('x', 'range', NULL, 90.5, 100, 10),
  ('x', 'missing', NULL, NULL, NULL, 0),
  ('plan', 'value', 'a', NULL, NULL, 100),
  ('plan', 'missing', NULL, NULL, NULL, 0),
  (NULL, 'value', 'no', NULL, NULL, 70),
  (NULL, 'value', 'yes', NULL, NULL, 30),
  (NULL, 'missing', NULL, NULL, NULL, 0);
CREATE TABLE m_MODEL(MODELCLASS VARCHAR, MAXSPLIT INTEGER, DEPTH INTEGER, MISSINGVALUESTRATEGY VARCHAR, MISSINGVALUEPENALTY DOUBLE, NUMLEAVES BIGINT, NUMNODES BIGINT);
INSERT INTO m_MODEL VALUES
  ('classification', 2, 2, 'defaultChild', 1, 2, 3);
CREATE TABLE m_NODES(NODEID BIGINT, "NAME" VARCHAR, DESCRIPTION VARCHAR, SIZE DOUBLE, RELSIZE DOUBLE, ISLEAF SMALLINT, PARENT BIGINT, "CLASS" VARCHAR, IMPURITY DOUBLE, DEFAULTCHILD BIGINT);
INSERT INTO m_NODES VALUES
  (1, '1', NULL, 100, 1, 0, NULL, 'no', 0.8812908992306927, 2),
  (2, '2', 'x <= 70.5', 70, 0.7, 1, 1, 'no', 0, NULL),
  (3, '3', 'x > 70.5', 30, 0.3, 1, 1, 'yes', 0, NULL);
CREATE TABLE m_PARAMS("NAME" VARCHAR, "VALUE" VARCHAR);
INSERT INTO m_PARAMS VALUES
  ('formatversion', '1'),
  ('algorithm', 'Decision Tree'),
  ('owner', 'root'),
  ('created', '2026-12-25T00:30:02.689Z'),
  ('intable', 'before'),
  ('id', 'id'),
  ('target', 'y'),
  ('incolumn', 'amount:ignore'),
  ('coldefrole', 'input'),
  ('eval', 'entropy'),
  ('minimprove', '0.01'),
  ('minsplit', '50'),
  ('minleaf', '1'),
  ('maxdepth', '10'),
  ('nomsplit', 'value'),
  ('statistics', 'none'),
  ('execution', 'memory'),
  ('rowsused', '100'),
  ('rowsskipped', '0'),
  ('inputswithmissing', '[]'),
  ('targettype', 'VARCHAR'),
  ('tables', 'MODEL,NODES,PREDICATES,COLUMNS,DISCRETE_STATISTICS,DRIFT_PROFILE');
CREATE TABLE m_PREDICATES(NODEID BIGINT, COLUMNNAME VARCHAR, "OPERATOR" VARCHAR, "VALUE" VARCHAR);
INSERT INTO m_PREDICATES VALUES
  (1, NULL, 'true', NULL),
  (2, 'x', 'lessOrEqual', '70.5'),
  (3, 'x', 'greaterThan', '70.5');

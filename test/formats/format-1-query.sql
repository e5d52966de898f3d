-- A model that was trained on a query, with no id. Every later version must read it alike, so never edit or regenerate it.
CREATE TABLE build_COLUMNS (COLUMNNAME VARCHAR, DATATYPE VARCHAR, OPTYPE VARCHAR, USAGETYPE VARCHAR, COLUMNWEIGHT FLOAT8, IMPORTANCE FLOAT8, OUTLIERTREATMENT VARCHAR, LOWERLIMIT FLOAT8, UPPERLIMIT FLOAT8, CLOSURE VARCHAR);
INSERT INTO build_COLUMNS VALUES
  ('mass', 'INTEGER', 'continuous', 'active', 1, 1, 'asIs', NULL, NULL, NULL),
  ('build', 'VARCHAR', 'categorical', 'predicted', 1, NULL, 'asIs', NULL, NULL, NULL);
CREATE TABLE build_DISCRETE_STATISTICS (NODEID BIGINT, COLUMNNAME VARCHAR, VALUE VARCHAR, COUNT FLOAT8, RELFREQUENCY FLOAT8, DEVIATION FLOAT8);
INSERT INTO build_DISCRETE_STATISTICS VALUES
  (1, 'build', 'heavy', 2, 0.4, 0),
  (1, 'build', 'light', 3, 0.6, 0),
  (2, 'build', 'heavy', 0, 0, -0.4),
  (2, 'build', 'light', 3, 1, 0.4),
  (3, 'build', 'heavy', 2, 1, 0.6),
  (3, 'build', 'light', 0, 0, -0.6);
CREATE TABLE build_MODEL (MODELCLASS VARCHAR, MAXSPLIT INTEGER, DEPTH INTEGER, MISSINGVALUESTRATEGY VARCHAR, MISSINGVALUEPENALTY FLOAT8, NUMLEAVES BIGINT, NUMNODES BIGINT);
INSERT INTO build_MODEL VALUES
  ('classification', 2, 2, 'defaultChild', 1, 2, 3);
CREATE TABLE build_NODES (NODEID BIGINT, NAME VARCHAR, DESCRIPTION VARCHAR, SIZE FLOAT8, RELSIZE FLOAT8, ISLEAF SMALLINT, PARENT BIGINT, CLASS VARCHAR, IMPURITY FLOAT8, DEFAULTCHILD BIGINT);
INSERT INTO build_NODES VALUES
  (1, '1', NULL, 5, 1, 0, NULL, 'light', 0.9709505944546688, 2),
  (2, '2', 'mass <= 4250', 3, 0.6, 1, 1, 'light', 0, NULL),
  (3, '3', 'mass > 4250', 2, 0.4, 1, 1, 'heavy', 0, NULL);
CREATE TABLE build_PARAMS (NAME VARCHAR, VALUE VARCHAR);
INSERT INTO build_PARAMS VALUES
  ('formatversion', '1'),
  ('algorithm', 'Decision Tree'),
  ('owner', 'gardener'),
  ('created', '2026-12-25T00:13:23.550Z'),
  ('intable', '(SELECT mass, build FROM weighed WHERE mass > 0)'),
  ('target', 'build'),
  ('coldefrole', 'input'),
  ('eval', 'entropy'),
  ('minimprove', '0.01'),
  ('minsplit', '2'),
  ('minleaf', '1'),
  ('maxdepth', '10'),
  ('nomsplit', 'value'),
  ('statistics', 'none'),
  ('execution', 'memory'),
  ('rowsused', '5'),
  ('rowsskipped', '0'),
  ('inputswithmissing', '[]'),
  ('id', ''),
  ('targettype', 'VARCHAR'),
  ('tables', 'MODEL,NODES,PREDICATES,COLUMNS,DISCRETE_STATISTICS'),
  ('queryrole', 'gardener');
CREATE TABLE build_PREDICATES (NODEID BIGINT, COLUMNNAME VARCHAR, OPERATOR VARCHAR, VALUE VARCHAR);
INSERT INTO build_PREDICATES VALUES
  (1, NULL, 'true', NULL),
  (2, 'mass', 'lessOrEqual', '4250'),
  (3, 'mass', 'greaterThan', '4250');
CREATE TABLE espalier_models (MODELNAME VARCHAR, OWNER VARCHAR, CREATED TIMESTAMP, STATE VARCHAR, MININGFUNCTION VARCHAR, ALGORITHM VARCHAR, USERCATEGORY VARCHAR, DESCRIPTION VARCHAR);
INSERT INTO espalier_models VALUES
  ('build', 'gardener', '2026-12-25 00:13:23', 'Complete', 'classification', 'Decision Tree', NULL, NULL);

-- Three models in format 1, trained on datasets/penguins.csv, with their registry: a decision tree with subsets that
-- was pruned by folds, a regression tree, and k-means.
-- Every later version must read it alike, so never edit or regenerate it.

CREATE TABLE espalier_models (MODELNAME VARCHAR, OWNER VARCHAR, CREATED TIMESTAMP, STATE VARCHAR, MININGFUNCTION VARCHAR, ALGORITHM VARCHAR, USERCATEGORY VARCHAR, DESCRIPTION VARCHAR);
INSERT INTO espalier_models VALUES
  ('sex', 'gardener', '2026-12-21 15:59:27', 'Complete', 'classification', 'Decision Tree', NULL, NULL),
  ('mass', 'gardener', '2026-12-21 15:59:28', 'Complete', 'regression', 'Regression Tree', NULL, NULL),
  ('flock', 'gardener', '2026-12-21 15:59:28', 'Complete', 'clustering', 'Kmeans', NULL, NULL);

CREATE TABLE flock_CENTERS (CLUSTERID INTEGER, COLUMNNAME VARCHAR, VALUE DOUBLE PRECISION, LABEL VARCHAR);
INSERT INTO flock_CENTERS VALUES
  (1, 'species', NULL, 'Chinstrap'),
  (1, 'bill', 48.755072463768116e0, NULL),
  (1, 'mass', 3743.478260869565e0, NULL),
  (2, 'species', NULL, 'Gentoo'),
  (2, 'bill', 47.561290322580646e0, NULL),
  (2, 'mass', 5088.9112903225805e0, NULL),
  (3, 'species', NULL, 'Adelie'),
  (3, 'bill', 38.65503355704698e0, NULL),
  (3, 'mass', 3675.6711409395975e0, NULL);

CREATE TABLE flock_CLUSTERS (CLUSTERID INTEGER, NAME VARCHAR, DESCRIPTION VARCHAR, SIZE BIGINT, RELSIZE DOUBLE PRECISION, WITHINSS DOUBLE PRECISION);
INSERT INTO flock_CLUSTERS VALUES
  (1, '1', NULL, 69, 0.20175438596491227e0, 40.79380246457907e0),
  (2, '2', NULL, 124, 0.36257309941520466e0, 87.12173687907624e0),
  (3, '3', NULL, 149, 0.43567251461988304e0, 77.84148155835479e0);

CREATE TABLE flock_COLUMNS (COLUMNNAME VARCHAR, DATATYPE VARCHAR, OPTYPE VARCHAR, USAGETYPE VARCHAR, COLUMNWEIGHT DOUBLE PRECISION, AUTOTRANSFORM VARCHAR, TRANSFORMEDCOLUMN VARCHAR, COMPAREFUNCTION VARCHAR, IMPORTANCE DOUBLE PRECISION, OUTLIERTREATMENT VARCHAR, LOWERLIMIT DOUBLE PRECISION, UPPERLIMIT DOUBLE PRECISION, CLOSURE VARCHAR, STATISTICSTYPE VARCHAR);
INSERT INTO flock_COLUMNS VALUES
  ('id', 'BIGINT', 'continuous', 'ignored', 1, NULL, NULL, NULL, NULL, 'asIs', NULL, NULL, NULL, NULL),
  ('species', 'VARCHAR', 'categorical', 'active', 1, NULL, NULL, 'delta', NULL, 'asIs', NULL, NULL, NULL, 'columns'),
  ('island', 'VARCHAR', 'categorical', 'ignored', 1, NULL, NULL, NULL, NULL, 'asIs', NULL, NULL, NULL, NULL),
  ('sex', 'VARCHAR', 'categorical', 'ignored', 1, NULL, NULL, NULL, NULL, 'asIs', NULL, NULL, NULL, NULL),
  ('bill', 'DOUBLE', 'continuous', 'active', 1, 'S', NULL, 'absDiff', NULL, 'asIs', NULL, NULL, NULL, 'columns'),
  ('mass', 'BIGINT', 'continuous', 'active', 1, 'S', NULL, 'absDiff', NULL, 'asIs', NULL, NULL, NULL, 'columns'),
  ('colony', 'VARCHAR', 'categorical', 'ignored', 1, NULL, NULL, NULL, NULL, 'asIs', NULL, NULL, NULL, NULL);

CREATE TABLE flock_COLUMN_STATISTICS (CLUSTERID INTEGER, COLUMNNAME VARCHAR, CARDINALITY BIGINT, MODE VARCHAR, MINIMUM DOUBLE PRECISION, MAXIMUM DOUBLE PRECISION, MEAN DOUBLE PRECISION, VARIANCE DOUBLE PRECISION, VALIDFREQ BIGINT, MISSINGFREQ BIGINT, INVALIDFREQ BIGINT, IMPORTANCE DOUBLE PRECISION);
INSERT INTO flock_COLUMN_STATISTICS VALUES
  (1, 'species', 3, 'Chinstrap', NULL, NULL, NULL, NULL, 69, 0, 0, NULL),
  (1, 'bill', NULL, NULL, 42.4e0, 58, 48.755072463768116e0, 10.436922421142368e0, 69, 0, 0, NULL),
  (1, 'mass', NULL, NULL, 2700, 4550, 3743.478260869565e0, 132254.6355498721e0, 69, 0, 0, NULL),
  (2, 'species', 3, 'Gentoo', NULL, NULL, NULL, NULL, 124, 0, 0, NULL),
  (2, 'bill', NULL, NULL, 40.9e0, 59.6e0, 47.561290322580646e0, 9.426782061369005e0, 124, 0, 0, NULL),
  (2, 'mass', NULL, NULL, 4200, 6300, 5088.9112903225805e0, 231222.58556254918e0, 124, 0, 0, NULL),
  (3, 'species', 3, 'Adelie', NULL, NULL, NULL, NULL, 149, 0, 0, NULL),
  (3, 'bill', NULL, NULL, 32.1e0, 44.1e0, 38.65503355704698e0, 6.132085978596047e0, 149, 0, 0, NULL),
  (3, 'mass', NULL, NULL, 2850, 4725, 3675.6711409395975e0, 192913.39787774347e0, 149, 0, 0, NULL);

CREATE TABLE flock_MODEL (MODELCLASS VARCHAR, COMPARISONTYPE VARCHAR, COMPARISONMEASURE VARCHAR, NUMCLUSTERS INTEGER);
INSERT INTO flock_MODEL VALUES
  ('center-based', 'distance', 'euclidean', 3);

CREATE TABLE flock_PARAMS (NAME VARCHAR, VALUE VARCHAR);
INSERT INTO flock_PARAMS VALUES
  ('formatversion', '1'),
  ('algorithm', 'Kmeans'),
  ('owner', 'gardener'),
  ('created', '2026-12-21T15:59:28.773Z'),
  ('intable', 'birds'),
  ('id', 'id'),
  ('incolumn', 'colony:ignore; sex:ignore; island:ignore'),
  ('coldefrole', 'input'),
  ('k', '3'),
  ('maxiter', '50'),
  ('distance', 'euclidean'),
  ('transform', 'S'),
  ('init', 'kmeans++'),
  ('randseed', '12345'),
  ('idbased', 'false'),
  ('restarts', '1'),
  ('statistics', 'columns'),
  ('execution', 'memory'),
  ('rounds', '2'),
  ('converged', 'true'),
  ('rowsused', '342'),
  ('rowsskipped', '2'),
  ('tables', 'MODEL,CLUSTERS,COLUMNS,CENTERS,SCALES,COLUMN_STATISTICS');

CREATE TABLE flock_SCALES (COLUMNNAME VARCHAR, ORIGIN DOUBLE PRECISION, SCALE DOUBLE PRECISION);
INSERT INTO flock_SCALES VALUES
  ('bill', 32.1e0, 5.4595837139265315e0),
  ('mass', 2700, 801.9545356980952e0);

CREATE TABLE mass_COLUMNS (COLUMNNAME VARCHAR, DATATYPE VARCHAR, OPTYPE VARCHAR, USAGETYPE VARCHAR, COLUMNWEIGHT DOUBLE PRECISION, IMPORTANCE DOUBLE PRECISION, OUTLIERTREATMENT VARCHAR, LOWERLIMIT DOUBLE PRECISION, UPPERLIMIT DOUBLE PRECISION, CLOSURE VARCHAR);
INSERT INTO mass_COLUMNS VALUES
  ('id', 'BIGINT', 'continuous', 'ignored', 1, NULL, 'asIs', NULL, NULL, NULL),
  ('species', 'VARCHAR', 'categorical', 'active', 1, 0.7800661587656598e0, 'asIs', NULL, NULL, NULL),
  ('island', 'VARCHAR', 'categorical', 'ignored', 1, NULL, 'asIs', NULL, NULL, NULL),
  ('sex', 'VARCHAR', 'categorical', 'active', 1, 0.20721446211171174e0, 'asIs', NULL, NULL, NULL),
  ('bill', 'DOUBLE', 'continuous', 'active', 1, 0.012719379122628539e0, 'asIs', NULL, NULL, NULL),
  ('mass', 'BIGINT', 'continuous', 'predicted', 1, NULL, 'asIs', NULL, NULL, NULL),
  ('colony', 'VARCHAR', 'categorical', 'ignored', 1, NULL, 'asIs', NULL, NULL, NULL);

CREATE TABLE mass_MODEL (MODELCLASS VARCHAR, MAXSPLIT INTEGER, DEPTH INTEGER, MISSINGVALUESTRATEGY VARCHAR, MISSINGVALUEPENALTY DOUBLE PRECISION, NUMLEAVES BIGINT, NUMNODES BIGINT);
INSERT INTO mass_MODEL VALUES
  ('regression', 2, 4, 'defaultChild', 1, 7, 13);

CREATE TABLE mass_NODES (NODEID BIGINT, NAME VARCHAR, DESCRIPTION VARCHAR, SIZE DOUBLE PRECISION, RELSIZE DOUBLE PRECISION, ISLEAF SMALLINT, PARENT BIGINT, CLASS VARCHAR, IMPURITY DOUBLE PRECISION, DEFAULTCHILD BIGINT);
INSERT INTO mass_NODES VALUES
  (1, '1', NULL, 342, 1, 0, NULL, '4201.754385964912', 641250.5771006463e0, 3),
  (2, '2', 'species = ''Gentoo''', 123, 0.35964912280701755e0, 0, 1, '5076.016260162602', 252067.05664617624e0, 4),
  (3, '3', 'species <> ''Gentoo''', 219, 0.6403508771929824e0, 0, 1, '3710.7305936073058', 189445.3566439399e0, 6),
  (4, '4', 'sex = ''female''', 62, 0.18128654970760233e0, 0, 2, '4673.790322580645', 78940.06893860562e0, 8),
  (5, '5', 'sex <> ''female''', 61, 0.1783625730994152e0, 0, 2, '5484.836065573771', 96460.62886320883e0, 11),
  (6, '6', 'sex = ''female''', 112, 0.32748538011695905e0, 0, 3, '3424.5535714285716', 84586.85427295919e0, 12),
  (7, '7', 'sex <> ''female''', 107, 0.3128654970760234e0, 1, 3, '4010.2803738317757', 123749.45410079483e0, NULL),
  (8, '8', 'bill <= 46.3', 39, 0.11403508771929824e0, 1, 4, '4605.7692307692305', 89245.56213017751e0, NULL),
  (9, '9', 'bill > 46.3', 23, 0.06725146198830409e0, 1, 4, '4789.130434782609', 40316.63516068053e0, NULL),
  (10, '10', 'bill <= 47.45', 13, 0.038011695906432746e0, 1, 5, '5238.461538461538', 61213.01775147929e0, NULL),
  (11, '11', 'bill > 47.45', 48, 0.14035087719298245e0, 1, 5, '5551.5625', 85114.74609375e0, NULL),
  (12, '12', 'bill <= 41.55', 77, 0.22514619883040934e0, 1, 6, '3363.961038961039', 71420.34913138808e0, NULL),
  (13, '13', 'bill > 41.55', 35, 0.1023391812865497e0, 1, 6, '3557.857142857143', 87706.12244897959e0, NULL);

CREATE TABLE mass_PARAMS (NAME VARCHAR, VALUE VARCHAR);
INSERT INTO mass_PARAMS VALUES
  ('formatversion', '1'),
  ('algorithm', 'Regression Tree'),
  ('owner', 'gardener'),
  ('created', '2026-12-21T15:59:28.186Z'),
  ('intable', 'birds'),
  ('id', 'id'),
  ('target', 'mass'),
  ('incolumn', 'colony:ignore; island:ignore'),
  ('coldefrole', 'input'),
  ('eval', 'variance'),
  ('minimprove', '0.05'),
  ('minsplit', '50'),
  ('minleaf', '1'),
  ('maxdepth', '4'),
  ('nomsplit', 'value'),
  ('statistics', 'none'),
  ('execution', 'memory'),
  ('rowsused', '342'),
  ('rowsskipped', '2'),
  ('targettype', 'BIGINT'),
  ('tables', 'MODEL,NODES,PREDICATES,COLUMNS');

CREATE TABLE mass_PREDICATES (NODEID BIGINT, COLUMNNAME VARCHAR, OPERATOR VARCHAR, VALUE VARCHAR);
INSERT INTO mass_PREDICATES VALUES
  (1, NULL, 'true', NULL),
  (2, 'species', 'equal', 'Gentoo'),
  (3, 'species', 'notEqual', 'Gentoo'),
  (4, 'sex', 'equal', 'female'),
  (5, 'sex', 'notEqual', 'female'),
  (6, 'sex', 'equal', 'female'),
  (7, 'sex', 'notEqual', 'female'),
  (8, 'bill', 'lessOrEqual', '46.3'),
  (9, 'bill', 'greaterThan', '46.3'),
  (10, 'bill', 'lessOrEqual', '47.45'),
  (11, 'bill', 'greaterThan', '47.45'),
  (12, 'bill', 'lessOrEqual', '41.55'),
  (13, 'bill', 'greaterThan', '41.55');

CREATE TABLE sex_COLUMNS (COLUMNNAME VARCHAR, DATATYPE VARCHAR, OPTYPE VARCHAR, USAGETYPE VARCHAR, COLUMNWEIGHT DOUBLE PRECISION, IMPORTANCE DOUBLE PRECISION, OUTLIERTREATMENT VARCHAR, LOWERLIMIT DOUBLE PRECISION, UPPERLIMIT DOUBLE PRECISION, CLOSURE VARCHAR);
INSERT INTO sex_COLUMNS VALUES
  ('id', 'BIGINT', 'continuous', 'ignored', 1, NULL, 'asIs', NULL, NULL, NULL),
  ('species', 'VARCHAR', 'categorical', 'ignored', 1, NULL, 'asIs', NULL, NULL, NULL),
  ('island', 'VARCHAR', 'categorical', 'ignored', 1, NULL, 'asIs', NULL, NULL, NULL),
  ('sex', 'VARCHAR', 'categorical', 'predicted', 1, NULL, 'asIs', NULL, NULL, NULL),
  ('bill', 'DOUBLE', 'continuous', 'active', 1, 0.11452615810555007e0, 'asIs', NULL, NULL, NULL),
  ('mass', 'BIGINT', 'continuous', 'active', 1, 0.5183783966168638e0, 'asIs', NULL, NULL, NULL),
  ('colony', 'VARCHAR', 'categorical', 'active', 1, 0.3670954452775862e0, 'asIs', NULL, NULL, NULL);

CREATE TABLE sex_CV (PENALTY DOUBLE PRECISION, NUMLEAVES BIGINT, TRAINERROR DOUBLE PRECISION, CVERROR DOUBLE PRECISION, CHOSEN SMALLINT);
INSERT INTO sex_CV VALUES
  (0, 6, 0.12912912912912913e0, 0.17717717717717718e0, 1),
  (0.03559800037718404e0, 4, 0.13813813813813813e0, 0.18018018018018017e0, 0),
  (0.2483369848308834e0, 2, 0.27627627627627627e0, 0.34234234234234234e0, 0),
  (1, 1, 0.4954954954954955e0, 0.5375375375375375e0, 0);

CREATE TABLE sex_DISCRETE_STATISTICS (NODEID BIGINT, COLUMNNAME VARCHAR, VALUE VARCHAR, COUNT DOUBLE PRECISION, RELFREQUENCY DOUBLE PRECISION, DEVIATION DOUBLE PRECISION);
INSERT INTO sex_DISCRETE_STATISTICS VALUES
  (1, 'sex', 'female', 165, 0.4954954954954955e0, 0),
  (1, 'sex', 'male', 168, 0.5045045045045045e0, 0),
  (2, 'sex', 'female', 93, 0.8230088495575221e0, 0.3275133540620266e0),
  (2, 'sex', 'male', 20, 0.17699115044247787e0, -0.3275133540620266e0),
  (3, 'sex', 'female', 72, 0.32727272727272727e0, -0.16822276822276822e0),
  (3, 'sex', 'male', 148, 0.6727272727272727e0, 0.16822276822276827e0),
  (4, 'sex', 'female', 38, 1, 0.5045045045045045e0),
  (4, 'sex', 'male', 0, 0, -0.5045045045045045e0),
  (5, 'sex', 'female', 55, 0.7333333333333333e0, 0.2378378378378378e0),
  (5, 'sex', 'male', 20, 0.26666666666666666e0, -0.2378378378378378e0),
  (6, 'sex', 'female', 72, 0.42105263157894735e0, -0.07444286391654814e0),
  (6, 'sex', 'male', 99, 0.5789473684210527e0, 0.0744428639165482e0),
  (7, 'sex', 'female', 0, 0, -0.4954954954954955e0),
  (7, 'sex', 'male', 49, 1, 0.49549549549549554e0),
  (10, 'sex', 'female', 50, 0.8064516129032258e0, 0.31095611740773027e0),
  (10, 'sex', 'male', 12, 0.1935483870967742e0, -0.31095611740773027e0),
  (11, 'sex', 'female', 5, 0.38461538461538464e0, -0.11088011088011085e0),
  (11, 'sex', 'male', 8, 0.6153846153846154e0, 0.11088011088011096e0),
  (12, 'sex', 'female', 58, 0.8285714285714286e0, 0.33307593307593314e0),
  (12, 'sex', 'male', 12, 0.17142857142857143e0, -0.33307593307593303e0),
  (13, 'sex', 'female', 14, 0.13861386138613863e0, -0.35688163410935686e0),
  (13, 'sex', 'male', 87, 0.8613861386138614e0, 0.3568816341093569e0);

CREATE TABLE sex_MODEL (MODELCLASS VARCHAR, MAXSPLIT INTEGER, DEPTH INTEGER, MISSINGVALUESTRATEGY VARCHAR, MISSINGVALUEPENALTY DOUBLE PRECISION, NUMLEAVES BIGINT, NUMNODES BIGINT);
INSERT INTO sex_MODEL VALUES
  ('classification', 2, 4, 'defaultChild', 1, 6, 11);

CREATE TABLE sex_NODES (NODEID BIGINT, NAME VARCHAR, DESCRIPTION VARCHAR, SIZE DOUBLE PRECISION, RELSIZE DOUBLE PRECISION, ISLEAF SMALLINT, PARENT BIGINT, CLASS VARCHAR, IMPURITY DOUBLE PRECISION, DEFAULTCHILD BIGINT);
INSERT INTO sex_NODES VALUES
  (1, '1', NULL, 333, 1, 0, NULL, 'male', 0.999941453025042e0, 3),
  (2, '2', 'mass <= 3712.5', 113, 0.33933933933933935e0, 0, 1, 'female', 0.6734503665674517e0, 5),
  (3, '3', 'mass > 3712.5', 220, 0.6606606606606606e0, 0, 1, 'male', 0.9121156307204275e0, 6),
  (4, '4', 'bill <= 37.65', 38, 0.11411411411411411e0, 1, 2, 'female', 0, NULL),
  (5, '5', 'bill > 37.65', 75, 0.22522522522522523e0, 0, 2, 'female', 0.8366407419411673e0, 10),
  (6, '6', 'mass <= 5225', 171, 0.5135135135135135e0, 0, 3, 'male', 0.9819407868640977e0, 13),
  (7, '7', 'mass > 5225', 49, 0.14714714714714713e0, 1, 3, 'male', 0, NULL),
  (10, '10', 'bill <= 48.3', 62, 0.18618618618618618e0, 1, 5, 'female', 0.708835673332196e0, NULL),
  (11, '11', 'bill > 48.3', 13, 0.03903903903903904e0, 1, 5, 'male', 0.9612366047228758e0, NULL),
  (12, '12', 'colony = ''Gentoo on Biscoe''', 70, 0.21021021021021022e0, 1, 6, 'female', 0.6609623351442085e0, NULL),
  (13, '13', 'colony <> ''Gentoo on Biscoe''', 101, 0.3033033033033033e0, 1, 6, 'male', 0.5805970961414402e0, NULL);

CREATE TABLE sex_PARAMS (NAME VARCHAR, VALUE VARCHAR);
INSERT INTO sex_PARAMS VALUES
  ('formatversion', '1'),
  ('algorithm', 'Decision Tree'),
  ('owner', 'gardener'),
  ('created', '2026-12-21T15:59:27.779Z'),
  ('intable', 'birds'),
  ('id', 'id'),
  ('target', 'sex'),
  ('incolumn', 'species:ignore; island:ignore'),
  ('coldefrole', 'input'),
  ('eval', 'entropy'),
  ('minimprove', '0.01'),
  ('minsplit', '20'),
  ('minleaf', '1'),
  ('maxdepth', '4'),
  ('nomsplit', 'subset'),
  ('statistics', 'none'),
  ('execution', 'memory'),
  ('folds', '5'),
  ('randseed', '12345'),
  ('qmeasure', 'Acc'),
  ('rowsused', '333'),
  ('rowsskipped', '11'),
  ('targettype', 'VARCHAR'),
  ('tables', 'MODEL,NODES,PREDICATES,COLUMNS,CV,DISCRETE_STATISTICS');

CREATE TABLE sex_PREDICATES (NODEID BIGINT, COLUMNNAME VARCHAR, OPERATOR VARCHAR, VALUE VARCHAR);
INSERT INTO sex_PREDICATES VALUES
  (1, NULL, 'true', NULL),
  (2, 'mass', 'lessOrEqual', '3712.5'),
  (3, 'mass', 'greaterThan', '3712.5'),
  (4, 'bill', 'lessOrEqual', '37.650000000000006'),
  (5, 'bill', 'greaterThan', '37.650000000000006'),
  (6, 'mass', 'lessOrEqual', '5225'),
  (7, 'mass', 'greaterThan', '5225'),
  (10, 'bill', 'lessOrEqual', '48.3'),
  (11, 'bill', 'greaterThan', '48.3'),
  (12, 'colony', 'isIn', '["Gentoo on Biscoe"]'),
  (13, 'colony', 'isNotIn', '["Gentoo on Biscoe"]');

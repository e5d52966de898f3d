-- How strong will a mix of concrete be? Run from the repository root: npm start
CREATE TABLE concrete AS SELECT * FROM 'datasets/concrete.csv';

-- Four fifths of the mixes to learn from, and one fifth kept back.
CALL IDAX.SPLIT_DATA('intable=concrete, traintable=training, testtable=held_out, id=id, fraction=0.8, seed=1');

-- Boosting with its defaults, and a single tree that is grown in full and pruned by cross-validation.
CALL IDAX.REGBOOST('model=boosted, intable=training, id=id, target=compressive_strength');
CALL IDAX.REGTREE('model=tree, intable=training, id=id, target=compressive_strength,
  minsplit=2, minimprove=0.001, maxdepth=30, folds=10');

CALL IDAX.EVALUATE('model=boosted, intable=held_out, outtable=measures');
CALL IDAX.EVALUATE('model=tree, intable=held_out, outtable=measures, append=true');

SELECT modelname AS model, numrows AS held_out_mixes, round(rmse, 2) AS rmse, round(mae, 2) AS mae, round(r2, 3) AS r2
FROM measures ORDER BY rmse;

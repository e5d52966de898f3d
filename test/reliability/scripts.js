// The calls that the suites of this folder interrupt.

import { lightgbmDocument, lightgbmTree } from '../importing/documents.js';
import { passes } from '../support/fuzz.js';
import { chosenWriters, scriptOf } from './writers.js';

const GROW = 'model=m, intable=t, id=id, target=y, minimprove=0, minsplit=20, maxdepth=6';
export const TABLE_STATS = (verb, more = '') => `CALL DBMS_STATS.${verb}_TABLE_STATS(NULL, 't'${more})`;

/** Each changes the database, from the state that the one before leaves. */
const STEPS = {
  training: `CALL DECTREE('${GROW}')`,
  pruning: "CALL PRUNE_DECTREE('model=m, valtable=holdout')",
  scoring: "CALL PREDICT_DECTREE('model=m, intable=t, outtable=scores, outtableprob=shares')",
  explaining: "CALL PREDICT('model=m, intable=holdout, outtable=explained, contributions=why, top=1')",
  watching: "CALL DRIFT('model=m, intable=holdout, outtable=explained, replace=true')",
  replacing: `CALL DECTREE('${GROW}, eval=gini, replace=true')`,
  clustering: "CALL KMEANS('model=k, intable=t, id=id, target=y, outtable=scores, replace=true')",
  querying: `CALL CROSS_VALIDATION('modelType=DECTREE, model=k, intable=(SELECT a, b, y FROM holdout), target=y, folds=2, seed=1,
    outtable=scores, replace=true')`,
  importing: `CALL IMPORT_MODEL('model=k, inputs=a, replace=true, json="${lightgbmDocument([lightgbmTree(50)])}"')`,
  grouping:
    "CALL DECTREE('model=k, intable=(SELECT id, a, y, id % 3 AS g FROM t), id=id, target=y, by=g, replace=true')",
  gathering: TABLE_STATS('GATHER'),
};
const UNDO_STEPS = `CALL DROP_MODEL('model=m'); CALL DROP_MODEL('model=k'); DROP TABLE scores; DROP TABLE shares;
  DROP TABLE explained; DROP TABLE why;
  ${TABLE_STATS('DELETE')}`;

const TUNE = 'model=m, intable=t, id=id, target=y, modelType=dectree, folds=2';
const TUNING_STEPS = {
  tuning: `CALL TUNE('${TUNE}, maxdepth=2;3')`,
  viewing: "CALL PREDICT('model=m, intable=holdout, outtable=live, prob=true, view=true')",
  retuning: `CALL TUNE('${TUNE}, maxdepth=4;5, replace=true')`,
  losing: "CALL RETRAIN('model=m, maxdepth=1, testtable=holdout, metric=acc, keep=old')",
  retraining: "CALL RETRAIN('model=m, intable=holdout, keep=old, replace=true, refresh=true')",
};
/** Engines drop a view in different words, so a table first takes its place. */
const UNDO_TUNING = `CALL PREDICT('model=m, intable=holdout, outtable=live, replace=true'); DROP TABLE live;
  CALL DROP_MODEL('model=m'); CALL DROP_MODEL('model=old')`;

/** Each is a test of its own, so that none takes too long. */
export const SCRIPTS = [
  { calls: 'everyday work', steps: STEPS, undo: (db) => db.query(UNDO_STEPS) },
  { calls: 'TUNE and RETRAIN', steps: TUNING_STEPS, undo: (db) => db.query(UNDO_TUNING) },
  scriptOf(chosenWriters()),
];

/** A script starts many processes, which takes minutes on a busy machine. */
export const PATIENCE = { timeout: 600_000 * passes };

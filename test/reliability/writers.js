// A call for each routine that writes and that the scripts of everyday work leave out. No call needs another's result.
import { passes, randomFrom, seed } from '../support/fuzz.js';

const IN_A_QUICK_RUN = 4;
const CLASSES = 'intable=holdout, id=id, target=y';
const NUMBERS = 'intable=holdout, id=id, target=a';
const PAIR = 'intable=holdout, incolumn=a;b';

/** What calls only read, by the routine that makes it. Its names start with `base`. */
const FIXTURES = {
  DECTREE: `model=base_classes, ${CLASSES}`,
  REGTREE: `model=base_numbers, ${NUMBERS}, minsplit=10, minimprove=0.00001`,
  NAIVEBAYES: `model=base_bayes, ${CLASSES}`,
  KMEANS: `model=base_clusters, ${CLASSES}`,
  LINEAR_REGRESSION: `model=base_linear, ${NUMBERS}`,
  GLM: `model=base_glm, ${CLASSES}, family=bernoulli`,
  PREDICT_DECTREE: 'model=base_classes, intable=holdout, outtable=base_scores',
  EWDISC: `${PAIR}, outtable=base_limits`,
};

const copyOf = (model, name) => `CALL COPY_MODEL('model=${model}, copy=${name}')`;

/** The keys, in which @ is a name of the call's own, and any call that must make something of that name first. */
const CALLS = {
  GROW_DECTREE: [`model=@, ${CLASSES}`],
  REGTREE: [`model=@, ${NUMBERS}, folds=2`],
  GROW_REGTREE: [`model=@, ${NUMBERS}`],
  PRUNE_REGTREE: ['model=@, valtable=t', copyOf('base_numbers', '@')],
  PREDICT_REGTREE: ['model=base_numbers, intable=t, outtable=@'],
  DECBOOST: [`model=@, ${CLASSES}, numtrees=5`],
  REGBOOST: [`model=@, ${NUMBERS}, numtrees=2, maxdepth=3, execution=pushdown`],
  DECFOREST: [`model=@, ${CLASSES}, numtrees=5`],
  REGFOREST: [`model=@, ${NUMBERS}, numtrees=5, by=y`],
  NAIVEBAYES: [`model=@, ${CLASSES}`],
  PREDICT_NAIVEBAYES: ['model=base_bayes, intable=t, outtable=@, outtableprob=@_shares'],
  PREDICT_KMEANS: ['model=base_clusters, intable=t, outtable=@'],
  LINEAR_REGRESSION: [`model=@, ${NUMBERS}`],
  GLM: [`model=@, ${CLASSES}, family=bernoulli`],
  PREDICT_LINEAR_REGRESSION: ['model=base_linear, intable=t, outtable=@'],
  PREDICT_GLM: ['model=base_glm, intable=t, outtable=@'],
  EVALUATE: ['model=@, intable=t, outtable=@_measures', copyOf('base_classes', '@')],
  ROC: ['model=base_classes, intable=t, outtable=@'],
  IMPORTANCE: ['model=base_classes, intable=holdout, outtable=@'],
  DRIFT: ['model=base_classes, intable=t, outtable=@'],
  TRAIN_TEST: ['modelType=DECTREE, model=@, traintable=t, testtable=holdout, id=id, target=y, outtable=@_scores'],
  PERCENTAGE_SPLIT: [`modelType=DECTREE, model=@, ${CLASSES}, fraction=0.8, seed=1, outtable=@_scores`],
  SUMMARY1000: ['intable=t, outtable=@'],
  DROP_SUMMARY1000: ['intable=@', "CALL SUMMARY1000('intable=holdout, outtable=@')"],
  IMPUTE_DATA: ['intable=t, method=mean, inColumn=a, outtable=@'],
  SPLIT_DATA: ['intable=t, traintable=@, testtable=@_rest, id=id, fraction=0.8, seed=1'],
  RANDOM_SAMPLE: ['intable=t, outtable=@, num=100, randseed=1'],
  STD_NORM: ['intable=t, id=id, incolumn=a:S, outtable=@'],
  CORR: [`${PAIR}, outtable=@`],
  COV: [`${PAIR}, outtable=@`],
  COVARIANCEMATRIX: [`${PAIR}, outtable=@`],
  CORRELATION1000MATRIX: [`${PAIR}, outtable=@`],
  COVARIANCE1000MATRIX: [`${PAIR}, outtable=@`],
  EWDISC: [`${PAIR}, outtable=@`],
  EWDISC_NICE: [`${PAIR}, outtable=@`],
  EFDISC: [`${PAIR}, outtable=@`],
  EMDISC: [`${PAIR}, target=y, outtable=@`],
  APPLY_DISC: ['intable=t, btable=base_limits, outtable=@'],
  COLUMN_PROPERTIES: ['intable=t, outtable=@'],
  SET_COLUMN_PROPERTIES: [
    'intable=t, colPropertiesTable=@, incolumn=b:ignore',
    "CALL COLUMN_PROPERTIES('intable=t, outtable=@')",
  ],
  CONFUSION_MATRIX: [`${CLASSES}, resulttable=base_scores, matrixTable=@`],
  LIST_MODELS: ["outtable=@, where=MODELNAME = ''base_classes''"],
  LIST_PARAMS: ["outtable=@, where=MODELNAME = ''base_classes''"],
  LIST_COLPROPS: ["outtable=@, where=MODELNAME = ''base_classes''"],
  COPY_MODEL: ['model=base_classes, copy=@'],
  ALTER_MODEL: ['model=@, name=@_renamed', copyOf('base_classes', '@')],
  DROP_MODEL: ['model=@', copyOf('base_classes', '@')],
  DROP_ALL_MODELS: ["where=MODELNAME = ''@''", copyOf('base_classes', '@')],
  // A tree's page has a script, which the command's bundler lays out in its own way.
  EXPORT_REPORT: ['model=base_bayes, outtable=@'],
  EXPORT_SQL: ['model=base_classes, outtable=@'],
  EXPORT_PMML: ['model=base_classes, outtable=@'],
  EXPORT_LIGHTGBM: ['model=base_classes, outtable=@'],
  EXPORT_MODEL: ['model=base_classes, outtable=@'],
};

export const WRITERS = Object.keys(CALLS);

/** A long run takes them all, and a quick one a few by the seed. */
export function chosenWriters() {
  const random = randomFrom(seed);
  const shuffled = WRITERS.map((name) => ({ name, place: random() })).sort((a, b) => a.place - b.place);
  return passes > 1 ? WRITERS : shuffled.slice(0, IN_A_QUICK_RUN).map(({ name }) => name);
}

export function scriptOf(routines) {
  const own = (text, routine) => text.replaceAll('@', `made${WRITERS.indexOf(routine)}x`);
  const calls = routines.map((routine) => [routine, `CALL ${routine}('${own(CALLS[routine][0], routine)}')`]);
  const fixtures = Object.entries(FIXTURES).filter(([, keys]) => {
    const name = /base_\w+/g[Symbol.match](keys).at(-1);
    return name === 'base_classes' || routines.some((routine) => CALLS[routine].join().includes(name));
  });
  const makeGivens = async (db) => {
    for (const routine of routines) if (CALLS[routine][1]) await db.query(own(CALLS[routine][1], routine));
  };
  return {
    calls: 'the other routines that write',
    steps: Object.fromEntries(calls),
    async setUp(db) {
      for (const [routine, keys] of fixtures) await db.query(`CALL ${routine}('${keys}')`);
      await makeGivens(db);
    },
    async undo(db) {
      await db.query("CALL DROP_ALL_MODELS('where=MODELNAME LIKE ''made%''')");
      for (const { name } of await db.tables()) if (name.startsWith('made')) await db.query(`DROP TABLE "${name}"`);
      await makeGivens(db);
    },
  };
}

import { defineModule } from '../../src/routine/module.js';
import { bayesRoutines } from './bayes.js';
import { clusterRoutines } from './clusters/index.js';
import { dataRoutines } from './data/index.js';
import { drift } from './drift.js';
import { ensembleRoutines } from './ensembles/index.js';
import { exportRoutines } from './exports/index.js';
import { judgingRoutines } from './judging.js';
import { linearScoringRoutines } from './linear/scoring.js';
import { glm, linearRegression } from './linear/training.js';
import { metricRoutines } from './metrics/index.js';
import { modelRoutines } from './models/index.js';
import { predict } from './scoring.js';
import { help, lastMessage, lastMessageCode, sessionFunctions } from './session.js';
import { treeRoutines } from './trees/index.js';
import { tuningRoutines } from './tuning/index.js';
import { validationRoutines } from './validation.js';

export const idax = defineModule({
  name: 'IDAX',
  routines: [
    ...treeRoutines,
    ...ensembleRoutines,
    ...bayesRoutines,
    ...clusterRoutines,
    linearRegression,
    glm,
    ...linearScoringRoutines,
    predict,
    ...judgingRoutines,
    drift,
    ...validationRoutines,
    ...tuningRoutines,
    ...dataRoutines,
    ...metricRoutines,
    ...modelRoutines,
    ...exportRoutines,
    help,
    lastMessage,
    lastMessageCode,
  ],
  functions: sessionFunctions,
});

import { readFileSync } from 'node:fs';
import { createTable, numbered } from '../support/tables.js';

export const fixture = (name) => readFileSync(new URL(`format-1-${name}`, import.meta.url), 'utf8');

/** The second lies on a threshold, and the last three have values that are unseen or missing. */
const BIRDS = [
  ['Adelie', 'male', 39.1, 3750, 'Adelie on Torgersen'],
  ['Adelie', 'female', 41.55, 3250, 'Adelie on Dream'],
  ['Gentoo', 'female', 46.5, 4550, 'Gentoo on Biscoe'],
  ['Gentoo', 'male', 50, 5700, 'Gentoo on Biscoe'],
  ['Chinstrap', 'female', 46.5, 3500, 'Chinstrap on Dream'],
  ['Emperor', null, 80, 4400, 'Emperor on Ross'],
  ['Gentoo', 'male', null, null, null],
  [null, null, null, null, null],
];

export const birds = BIRDS.map(([species, sex, bill, mass, colony]) => ({ species, sex, bill, mass, colony }));

export const createBirds = (db) =>
  createTable(
    db,
    'birds',
    'id INTEGER, species TEXT, sex TEXT, bill FLOAT8, mass INTEGER, colony TEXT',
    numbered(BIRDS),
  );

/** The models of the fixtures, with what they gave for each bird when they were written. Never change these. */
export const MODELS = [
  {
    model: 'sex',
    algorithm: 'Decision Tree',
    scoring: "PREDICT_DECTREE('model=sex, intable=birds, outtable=scores, prob=true')",
    scores: [
      ['male', 0.8613861386138614],
      ['female', 0.8064516129032258],
      ['female', 0.8285714285714286],
      ['male', 1],
      ['female', 0.8064516129032258],
      ['male', 0.8613861386138614],
      ['male', 0.8613861386138614],
      ['male', 0.8613861386138614],
    ],
  },
  {
    model: 'mass',
    algorithm: 'Regression Tree',
    scoring: "PREDICT_REGTREE('model=mass, intable=birds, outtable=scores')",
    scores: [
      [4010.2803738317757],
      [3363.961038961039],
      [4789.130434782609],
      [5551.5625],
      [3557.857142857143],
      [3557.857142857143],
      [5551.5625],
      [3363.961038961039],
    ],
  },
  {
    model: 'flock',
    algorithm: 'Kmeans',
    scoring: "PREDICT_KMEANS('model=flock, intable=birds, outtable=scores')",
    scores: [
      [3, 0.12342204086539922],
      [3, 0.750273040788169],
      [2, 0.6995484167697759],
      [2, 0.883272058048967],
      [1, 0.5126262239989763],
      [1, 5.867056675542672],
      [2, 0],
      [null, null],
    ],
  },
];

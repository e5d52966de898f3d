// What TUNE and RETRAIN know of the trainers beside their declarations.
import type { WrittenKeys } from '../../../src/models/tuning/candidates.js';
import type { Predicted } from '../../../src/models/tuning/metric-names.js';

interface KnownTrainer {
  readonly algorithm: string;
  /** Absent where a key decides. */
  readonly predicts?: Predicted;
  /** What TUNE tries when no key has a list, likeliest first. */
  readonly settings: readonly WrittenKeys[];
  /** Set if TUNE tries it only when `modelType` names it. */
  readonly onRequest?: true;
}

const BOOSTING: WrittenKeys[] = [{}, { maxdepth: '3' }, { colfraction: '1', randomness: '0' }];
const FOREST: WrittenKeys[] = [{}, { minleaf: '5' }];
const FULL_TREE = { minimprove: '0.001', minsplit: '2', nomsplit: 'subset' };
const TREE: WrittenKeys[] = [{}, { ...FULL_TREE, minleaf: '5' }, { ...FULL_TREE, minleaf: '25' }];
const PENALTIES: WrittenKeys[] = [{ l2: '0.001' }, { l2: '0.01' }, { l2: '0.1' }];

/** Boosting comes first, as it is the favourite. */
export const KNOWN_TRAINERS: Readonly<Partial<Record<string, KnownTrainer>>> = {
  DECBOOST: { algorithm: 'Boosted Decision Trees', predicts: 'classes', settings: BOOSTING },
  REGBOOST: { algorithm: 'Boosted Regression Trees', predicts: 'numbers', settings: BOOSTING },
  DECFOREST: { algorithm: 'Decision Forest', predicts: 'classes', settings: FOREST },
  REGFOREST: { algorithm: 'Regression Forest', predicts: 'numbers', settings: FOREST },
  LINEAR_REGRESSION: { algorithm: 'Linear Regression', predicts: 'numbers', settings: [{}] },
  GLM: { algorithm: 'Generalized Linear Model', settings: PENALTIES },
  DECTREE: { algorithm: 'Decision Tree', predicts: 'classes', settings: TREE },
  REGTREE: { algorithm: 'Regression Tree', predicts: 'numbers', settings: TREE },
  GROW_DECTREE: { algorithm: 'Decision Tree', predicts: 'classes', settings: TREE, onRequest: true },
  GROW_REGTREE: { algorithm: 'Regression Tree', predicts: 'numbers', settings: TREE, onRequest: true },
  NAIVEBAYES: { algorithm: 'Naive Bayes', predicts: 'classes', settings: [{}, { disc: 'em' }], onRequest: true },
  KMEANS: { algorithm: 'Kmeans', predicts: 'clusters', settings: [], onRequest: true },
};

/** GLM's family for a target with so many classes, or none. */
export const familyFor = (classCount: number): string =>
  classCount === 0 ? 'gaussian' : classCount > 2 ? 'multinomial' : 'bernoulli';

export const predictedByFamily = (family: string): Predicted =>
  /^"?(bernoulli|multinomial)"?$/i.test(family) ? 'classes' : 'numbers';

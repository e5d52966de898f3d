// A booster as an ensemble that sends every row to the same leaves.
import { type Ensemble, hasScoreForEachClass } from '../../../algorithms/ensemble/ensemble.js';
import { EspalierError } from '../../../base/errors.js';
import { counted } from '../../../base/wording.js';
import { DOUBLE } from '../../../engines/types.js';
import type { ModelColumn } from '../../../models/model-columns.js';
import { matchName, type Name, plainName, showIdentifier } from '../../../sql/names.js';
import type { EnsembleModel } from '../model.js';
import { type BoosterTree, type ForeignBooster, isIndex, malformed, requireFewInputs } from './booster.js';
import { classesOf } from './classes.js';
import { type InputKeys, inputsOf } from './inputs.js';
import { survey } from './survey.js';
import { TreeTranslator } from './trees.js';

export interface BoosterKeys extends InputKeys {
  readonly classes?: readonly string[];
  readonly id?: Name;
  readonly target?: Name;
  readonly numtrees?: number;
}

export function translate(booster: ForeignBooster, keys: BoosterKeys, notice: (text: string) => void): EnsembleModel {
  const { library, objective } = booster;
  requireFewInputs(booster.featureCount);
  const classes = classesOf(booster, keys.classes);
  const trees = treesToKeep(booster, keys.numtrees, notice);
  const coded = inputsOf(booster, survey(booster, trees), keys);
  const inputs = coded.map(({ input }) => input);
  const type = classes?.type ?? DOUBLE;
  const name = keys.target?.text ?? 'target';
  const namesake = matchName(keys.target ?? plainName(name), inputs);
  if (namesake) {
    throw new EspalierError(
      'INVALID_PARAMETER',
      `${showIdentifier(namesake.name)} is an input of the model. Give its target another name, with target.`,
    );
  }
  const target: ModelColumn = { name, type, nominal: classes !== undefined, usage: 'predicted', weight: 1 };
  return {
    idName: keys.id?.text ?? 'id',
    columns: [...inputs, target],
    target,
    targetType: type.name,
    classes: classes?.labels,
    inputs,
    ensemble: ensembleOf(booster, trees, classes !== undefined, new TreeTranslator(coded)),
    origin: { library, objective: objective.name },
  };
}

function treesToKeep(
  { library, trees, treesPerRound, best }: ForeignBooster,
  wanted: number | undefined,
  notice: (text: string) => void,
): readonly BoosterTree[] {
  const rounds = trees.length / treesPerRound;
  if (!Number.isInteger(rounds) || rounds === 0)
    throw malformed(library, trees.length > 0 ? 'its last round lacks trees' : 'it has no trees');
  if (wanted !== undefined && wanted > rounds) {
    throw new EspalierError('INVALID_PARAMETER', `numtrees=${wanted}: The model has ${counted(rounds, 'round')}.`);
  }
  if (wanted !== undefined || !best || best.rounds >= rounds) return trees.slice(0, (wanted ?? rounds) * treesPerRound);
  notice(
    best.isUsed
      ? `Kept the best ${best.rounds} of ${rounds} rounds, as XGBoost's classes for scikit-learn do. For all, add numtrees=${rounds}.`
      : `Kept all ${rounds} rounds, as XGBoost's Booster.predict does. To stop at the best, add numtrees=${best.rounds}.`,
  );
  return best.isUsed ? trees.slice(0, best.rounds * treesPerRound) : trees;
}

function ensembleOf(
  booster: ForeignBooster,
  trees: readonly BoosterTree[],
  classifies: boolean,
  translator: TreeTranslator,
): Ensemble {
  const { library, objective, treesPerRound } = booster;
  const link = classifies && objective.scoresLogOdds ? 'logit' : objective.link;
  const scoreCount = hasScoreForEachClass(link) ? (objective.classCount as number) : 1;
  const base = booster.base.length === 1 ? new Array<number>(scoreCount).fill(booster.base[0]) : booster.base;
  if (base.length !== scoreCount || !base.every(Number.isFinite))
    throw malformed(library, 'its base_score does not suit its objective');
  if (!trees.every(({ output }) => isIndex(output, scoreCount)))
    throw malformed(library, 'a tree belongs to none of its classes');
  // Our forests average predictions, and not scores. Under any other link each leaf takes its share at once.
  const averages = booster.averages && link === 'identity';
  const factor = booster.averages && !averages ? treesPerRound / trees.length : 1;
  if (link === 'softmax' && scoreCount === 2) {
    // The difference of the two scores is the log odds of the second class.
    const signed = trees.map((tree) => translator.translate(tree, 0, tree.output === 0 ? -factor : factor));
    return { trees: signed, base: [base[1] - base[0]], averages, link: 'logit', leafWidth: 1 };
  }
  return {
    trees: trees.map((tree) => translator.translate(tree, tree.output, factor)),
    base,
    averages,
    link,
    leafWidth: 1,
  };
}

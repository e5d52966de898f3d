// A booster's features as the inputs of an ensemble.
import { EspalierError } from '../../../base/errors.js';
import { sum } from '../../../base/floats.js';
import { counted, suggestion } from '../../../base/wording.js';
import { BIGINT, DOUBLE } from '../../../engines/types.js';
import { OTHER_CODES } from '../../../models/readings.js';
import { errorAbout, matchName, type Name, showIdentifier, showName } from '../../../sql/names.js';
import type { EnsembleInput } from '../model.js';
import { type Categories, type ForeignBooster, malformed, unsupported } from './booster.js';
import type { FeatureUse } from './survey.js';

export interface BoosterInput {
  readonly input: EnsembleInput;
  /** Of a nominal input: the library's code for each label. */
  readonly codes: readonly number[];
}

export interface InputKeys {
  readonly inputs?: readonly Name[];
  /** Of some columns, as the user's table names them. */
  readonly categories?: readonly (Categories & { readonly column: Name })[];
}

/** No engine can store half a character, and PostgreSQL no NUL. */
const isStorable = (text: string): boolean => !/[\0\p{Surrogate}]/u.test(text);

export function inputsOf(booster: ForeignBooster, uses: readonly FeatureUse[], keys: InputKeys): BoosterInput[] {
  const names = namesOf(booster, keys.inputs);
  const given = byFeature(names, keys.categories ?? []);
  const own = booster.categories(new Set(given.keys()));
  const gain = sum(uses.map((use) => use.gain));
  return uses.map((use, feature) => {
    const name = names[feature];
    const categories = given.get(feature) ?? own.get(feature);
    const { codes, ...read } = categories ? byValue(booster, name, use, categories) : byNumber(booster, name, use);
    return { codes, input: { name, usage: 'active', weight: 1, importance: use.gain / gain || 0, ...read } };
  });
}

function namesOf({ library, featureCount, featureNames }: ForeignBooster, given?: readonly Name[]): readonly string[] {
  const inputs = counted(featureCount, 'input');
  if (given) {
    if (given.length === featureCount) return given.map(({ text }) => text);
    throw errorAbout(
      given[0],
      'INVALID_PARAMETER',
      `The model has ${inputs}, and not ${given.length}. Name all, in the order of training.`,
    );
  }
  if (!featureNames) {
    throw new EspalierError(
      'MISSING_PARAMETER',
      `The ${library} model has no names for its ${inputs}. Give them in the order of training, as in inputs=a;b;c.`,
    );
  }
  if (
    new Set(featureNames).size !== featureCount ||
    featureNames.length !== featureCount ||
    !featureNames.every((name) => name && isStorable(name))
  ) {
    throw malformed(library, `it does not have a name of its own for each of its ${inputs}`);
  }
  return featureNames;
}

function byFeature(names: readonly string[], given: NonNullable<InputKeys['categories']>): Map<number, Categories> {
  const candidates = names.map((name, feature) => ({ name, feature }));
  const found = new Map<number, Categories>();
  for (const categories of given) {
    const { column } = categories;
    const match = matchName(column, candidates);
    if (!match)
      throw errorAbout(
        column,
        'COLUMN_NOT_FOUND',
        `The model has no input ${showName(column)}.${suggestion(column.text, names)}`,
      );
    if (found.has(match.feature))
      throw errorAbout(column, 'INVALID_DATA', `The table spells ${showName(column)} in two ways. Keep one.`);
    found.set(match.feature, categories);
  }
  return found;
}

type Read = Pick<EnsembleInput, 'type' | 'nominal' | 'labels' | 'reading'> & Pick<BoosterInput, 'codes'>;

/** The column holds the categories' values. */
function byValue({ library }: ForeignBooster, name: string, use: FeatureUse, { type, codes }: Categories): Read {
  const known = new Set(codes.values());
  for (const code of use.codes) {
    if (known.has(code)) continue;
    throw new EspalierError(
      'INVALID_DATA',
      `The model tests ${showIdentifier(name)} for the code ${code}, which has no value. Give all its codes, from 0, with categories.`,
    );
  }
  const labels = [...codes.keys()];
  if (!labels.every(isStorable)) throw malformed(library, `a category of ${showIdentifier(name)} is not valid text`);
  return { type, nominal: true, labels, codes: [...codes.values()] };
}

/** The column holds the very numbers that the library was given. */
function byNumber({ library, rounding }: ForeignBooster, name: string, use: FeatureUse): Read {
  const refusal = (what: string): Error => unsupported(library, `takes ${what}`, 'Train it again in one run.');
  if (use.hasSets) {
    if (use.hasThresholds)
      throw refusal(`${showIdentifier(name)} as categories in some splits and as a number in others`);
    const codes = [Number(OTHER_CODES), ...Float64Array.from(use.codes).sort()];
    return { type: BIGINT, nominal: true, labels: codes.map(String), codes, reading: rounding };
  }
  if (use.divertsZero && use.partsZeroFromMissing)
    throw refusal(`zeros in ${showIdentifier(name)} as missing in only some splits`);
  return { type: DOUBLE, nominal: false, labels: [], codes: [], ...(use.divertsZero && { reading: 'nonzero' }) };
}

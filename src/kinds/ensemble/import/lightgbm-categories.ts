// LightGBM keeps a list of values for each category column of a pandas frame, but not which columns those were.
import { EspalierError } from '../../../base/errors.js';
import { counted } from '../../../base/wording.js';
import { BIGINT, BOOLEAN, type DataType, DOUBLE, VARCHAR } from '../../../engines/types.js';
import { type Categories, inOrder, malformed } from './booster.js';
import type { TextBlock } from './lightgbm-text.js';

/** `infos` has, for each feature, its range as `[0:9]`, its codes as `-1:0:2`, or `none`. */
export function lightgbmCategories(
  infos: readonly string[],
  tail: TextBlock,
  given: ReadonlySet<number>,
): Map<number, Categories> {
  const lists = listsIn(tail.after('pandas_categorical:') ?? 'null');
  if (lists.length === 0) return new Map();
  const declared = new Set(tail.after('[categorical_feature: ')?.replace(']', '').split(','));
  const hasCodes = (feature: number): boolean => /^-?\d/.test(infos[feature]);
  const features = [...infos.keys()].filter((feature) => hasCodes(feature) || declared.has(String(feature)));
  const fits = (feature: number, at: number): boolean =>
    !hasCodes(feature) || infos[feature].split(':').every((code) => Number(code) < lists[at].length);
  if (features.length === lists.length && features.every(fits)) {
    return new Map(features.flatMap((feature, at) => (given.has(feature) ? [] : [[feature, categoriesOf(lists[at])]])));
  }
  // An ordered column has a list but splits as a number, and a column of integers can be categorical without one.
  if (given.size >= lists.length) return new Map();
  throw new EspalierError(
    'MISSING_PARAMETER',
    `The LightGBM model has the values of ${counted(lists.length, 'pandas category column')}, but does not tell which inputs those are. Give the codes of each such column in a table, with categories.`,
  );
}

function listsIn(json: string): unknown[][] {
  let lists: unknown;
  try {
    lists = JSON.parse(json) ?? [];
  } catch {
    throw malformed('LightGBM', 'pandas_categorical is cut short, or is not JSON');
  }
  if (Array.isArray(lists) && lists.every(Array.isArray)) return lists;
  throw malformed('LightGBM', 'pandas_categorical is not a list of lists');
}

function categoriesOf(values: readonly unknown[]): Categories {
  const isPlain = (value: unknown): boolean =>
    typeof value === 'number' ? Number.isFinite(value) : typeof value !== 'object';
  if (!values.every(isPlain)) throw malformed('LightGBM', 'pandas_categorical has a value that is no text or number');
  if (values.some((value) => Number.isInteger(value) && !Number.isSafeInteger(value))) {
    throw new EspalierError(
      'MISSING_PARAMETER',
      'The LightGBM model has categories beyond 2^53, which cannot be read exactly. Give them in a table, with categories.',
    );
  }
  const categories = inOrder(typeOf(values), values.map(String));
  if (categories.codes.size < values.length) throw malformed('LightGBM', 'pandas_categorical repeats a value');
  return categories;
}

/** pandas holds integers as floats where some are missing, and JSON reads both alike. */
function typeOf(values: readonly unknown[]): DataType {
  if (values.every(Number.isInteger)) return BIGINT;
  if (values.every((value) => typeof value === 'number')) return DOUBLE;
  return values.every((value) => typeof value === 'boolean') ? BOOLEAN : VARCHAR;
}

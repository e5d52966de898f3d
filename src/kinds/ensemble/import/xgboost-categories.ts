// From version 3.1, XGBoost keeps the values of a data frame's categories. A code is a position among them.
import { EspalierError } from '../../../base/errors.js';
import { BIGINT, VARCHAR } from '../../../engines/types.js';
import { type Categories, inOrder, isIndex } from './booster.js';
import type { JsonPart } from './xgboost-json.js';

const utf8 = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

export function xgboostCategories(
  model: JsonPart,
  [major, minor]: readonly number[],
  given: ReadonlySet<number>,
): Map<number, Categories> {
  const found = new Map<number, Categories>();
  for (const [feature, entry] of (model.optional('cats')?.get('enc').parts() ?? []).entries()) {
    if (given.has(feature)) continue;
    const values = entry.get('values').numbers();
    const offsets = entry.optional('offsets')?.numbers();
    if (offsets && major === 3 && minor < 4 && values.some((byte) => byte < 0)) {
      throw new EspalierError(
        'MISSING_PARAMETER',
        `XGBoost ${major}.${minor} garbles categories that are not ASCII, and input ${feature + 1} has some. Give its values in a table, with categories.`,
      );
    }
    const labels = offsets ? textsOf(entry, values, offsets) : integersOf(entry, values);
    const categories = inOrder(offsets ? VARCHAR : BIGINT, labels);
    if (categories.codes.size < labels.length) throw entry.fault('repeats a category');
    if (labels.length > 0) found.set(feature, categories);
  }
  return found;
}

function integersOf(entry: JsonPart, values: readonly number[]): string[] {
  if (!values.every(Number.isSafeInteger)) throw entry.fault('has a category that is no whole number below 2^53');
  return values.map(String);
}

/** The bytes are signed. */
function textsOf(entry: JsonPart, values: readonly number[], offsets: readonly number[]): string[] {
  const bytes = Uint8Array.from(values);
  return offsets.slice(1).map((end, at) => {
    if (!isIndex(end, bytes.length + 1) || !isIndex(offsets[at], end + 1)) throw entry.fault('has wrong offsets');
    try {
      return utf8.decode(bytes.subarray(offsets[at], end));
    } catch {
      throw entry.fault('has a category that is not UTF-8');
    }
  });
}

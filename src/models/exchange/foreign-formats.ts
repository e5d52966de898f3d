// Telling other programs' model files apart, by how they start.
import { EspalierError } from '../../base/errors.js';

export type Library = 'XGBoost' | 'LightGBM';

const AS_JSON = 'In XGBoost, call save_model with a name that ends in .json.';
const AS_TEXT = 'In LightGBM, call save_model on the booster.';

/** What people are likely to try. The first characters of a binary file are its bytes. */
const UNREADABLE: readonly (readonly [start: RegExp, what: string, wayOut: string])[] = [
  [/^\{L\0/, "XGBoost's binary UBJSON", AS_JSON],
  [/^binf/, "XGBoost's old binary format", AS_JSON],
  [/^(\[\s*\{\s*"nodeid"|booster\[0\])/, 'a dump from XGBoost, which lacks the objective and the base score', AS_JSON],
  [/^\{\s*"name"\s*:\s*"tree"\s*,\s*"version"/, "LightGBM's dump_model", AS_TEXT],
  [/^(\x80[^ -~]|ccopy_reg\n)/, 'a Python pickle', `${AS_JSON} ${AS_TEXT}`],
  [
    /^([^ -~]\x8b|x[\x9c\xda])/,
    'compressed',
    `Unpack it. If it is joblib's, save the model anew. ${AS_JSON} ${AS_TEXT}`,
  ],
  [/^(<\?xml|<PMML)/, 'XML', 'PMML can be exported, but not imported.'],
];

const SIGNATURE_LENGTH = 200;

export function refuseUnreadable(start: string): void {
  const [, what, wayOut] = UNREADABLE.find(([pattern]) => pattern.test(start)) ?? [];
  if (what) throw new EspalierError('INVALID_DATA', `The document is ${what}, and cannot be imported. ${wayOut}`);
}

/** Nothing for any other document, which may be one of ours. */
export function libraryOf(text: string): Library | undefined {
  const start = text.slice(0, SIGNATURE_LENGTH).trimStart();
  refuseUnreadable(start);
  if (/^tree\r?\n/.test(start)) return 'LightGBM';
  return start.startsWith('{') && /"learner"\s*:\s*\{/.test(text) ? 'XGBoost' : undefined;
}

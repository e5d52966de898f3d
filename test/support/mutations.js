// Random damage to a model's JSON document.
import fc from 'fast-check';
import { EspalierError } from '../../dist/src/index.js';

const NUMBERS = [
  0,
  1,
  2,
  3,
  -1,
  0.5,
  1e308,
  -1e308,
  5e-324,
  2 ** 31,
  2 ** 53,
  '9223372036854775807',
  'NaN',
  '-Infinity',
];
const TEXTS = ['', ' ', '\0', '\ud800', "'); DROP TABLE birds; --", '"<&', '[]', '[1]', '__proto__', 'x'.repeat(300)];
const WORDS = ['active', 'predicted', 'categorical', 'isIn', 'equal', 'mahalanobis', 'Kmeans', 'DATE', 'INTEGER', 'id'];
const oddValue = fc.constantFrom(null, true, [], {}, ...NUMBERS, ...TEXTS, ...WORDS);

/** Every value in a document, as its holder and its key. */
function placesIn(holder) {
  if (typeof holder !== 'object' || holder === null) return [];
  return Object.keys(holder).flatMap((key) => [[holder, key], ...placesIn(holder[key])]);
}

const EDITS = {
  set: ([holder, key], value) => Object.assign(holder, { [key]: structuredClone(value) }),
  copy: ([holder, key], _, [source, from]) => Object.assign(holder, { [key]: structuredClone(source[from]) }),
  remove: ([holder, key]) => (Array.isArray(holder) ? holder.splice(key, 1) : delete holder[key]),
  repeat: ([holder, key]) => Array.isArray(holder) && holder.push(structuredClone(holder[key])),
};

const anyIndex = fc.noBias(fc.nat());
const edit = fc.tuple(fc.constantFrom('set', 'set', 'set', ...Object.keys(EDITS)), anyIndex, oddValue, anyIndex);

export const documentEdits = fc.array(edit, { minLength: 1, maxLength: 3 });

export function mutated(text, edits) {
  const document = JSON.parse(text);
  for (const [kind, at, value, other] of edits) {
    const places = placesIn(document);
    EDITS[kind](places[at % places.length], value, places[other % places.length]);
  }
  return JSON.stringify(document);
}

/** Gives what the work gives, or the error if it is one that Espalier raised on purpose. */
export const orRefusal = (work) =>
  work.catch((error) => {
    const isDeliberate = error instanceof EspalierError && !['INTERNAL_ERROR', 'ENGINE_ERROR'].includes(error.code);
    return isDeliberate ? error : Promise.reject(error);
  });

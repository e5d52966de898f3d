import { EspalierError } from '../../base/errors.js';
import { type Name, parseName } from '../../sql/names.js';
import { splitOutsideQuotes, withoutQuotes } from '../../sql/parameter-string.js';

export interface MonotoneInput {
  readonly name: Name;
  /** 1 if the prediction may only rise with it, and -1 if it may only fall. */
  readonly direction: number;
}

const DIRECTIONS = new Map([
  ['up', 1],
  ['down', -1],
]);

/** Reads `a:up; b|c:down`. */
export function parseMonotone(written: string, origin: string): MonotoneInput[] {
  const items = splitOutsideQuotes(written, ';').filter((item) => item !== '');
  return (items.length > 0 ? items : ['']).flatMap((item) => {
    const [names, word = '', ...more] = splitOutsideQuotes(item, ':');
    const direction = DIRECTIONS.get(withoutQuotes(word).toLowerCase());
    if (direction === undefined || more.length > 0) {
      throw new EspalierError('INVALID_PARAMETER', 'Expected inputs with their directions, as in a:up; b:down.');
    }
    return splitOutsideQuotes(names, '|').map((name) => ({ name: parseName(name, origin), direction }));
  });
}

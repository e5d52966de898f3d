import { EspalierError } from '../../base/errors.js';
import { shorten } from '../../base/wording.js';
import { type Name, parseName } from '../../sql/names.js';
import { listItems, splitOutsideQuotes } from '../../sql/parameter-string.js';

/** Each of `xs` is measured against each of `ys`. */
export interface Variables {
  readonly xs: readonly Name[];
  readonly ys: readonly Name[];
  readonly weight?: Name;
}

const invalid = (message: string): EspalierError => new EspalierError('INVALID_PARAMETER', message);

/** Reads `a:X; b:Y; c; w:objweight`. A bare name is on both sides. */
export function parseVariables(written: string, origin: string): Variables {
  const items = listItems(written, 'a; b').map((item) => {
    const [name, ...marks] = splitOutsideQuotes(item, ':');
    const mark = marks.join(':').toLowerCase();
    if (['', 'x', 'y', 'objweight'].includes(mark)) return { name: parseName(name, origin), mark };
    throw invalid(`Expected a column, perhaps with :X, :Y or :objweight, but found ${shorten(item)}.`);
  });
  const marked = (...marks: string[]): Name[] =>
    items.filter(({ mark }) => marks.includes(mark)).map(({ name }) => name);
  const [xs, ys, weights] = [marked('', 'x'), marked('', 'y'), marked('objweight')];
  if (weights.length > 1) throw invalid('Only one column can be the objweight.');
  if (xs.length === 0 || ys.length === 0) throw invalid('Expected columns for both sides, as in a; b or a:X; b:Y.');
  return { xs, ys, weight: weights[0] };
}

/** Reads `a; b` or `a:X; b:Y`, with any weight. */
export function parsePair(written: string, origin: string): Variables {
  const { xs, ys, weight } = parseVariables(written, origin);
  const names = [...new Set([...xs, ...ys])];
  if (names.length !== 2) throw invalid('Expected two columns, as in a; b or a; b; w:objweight.');
  return { xs: [names[0]], ys: [names[1]], weight };
}

import { EspalierError } from '../../base/errors.js';
import { shorten } from '../../base/wording.js';
import { type Name, parseName } from '../../sql/names.js';
import { listItems, splitOutsideQuotes } from '../../sql/parameter-string.js';

const SCALINGS = ['L', 'S', 'N', 'U', 'C', 'V'] as const;
const PREFIXES = { S: 'STD', N: 'NRM', U: 'NRU', C: 'NRC', V: 'NRM' };

export type ScalingLetter = (typeof SCALINGS)[number];

/** One item of STD_NORM's `incolumn`. */
export interface ScalingItem {
  readonly scaling: ScalingLetter;
  /** Two for C and V, and else one. */
  readonly names: readonly Name[];
  /** What goes before a column's name in the output. */
  readonly prefix: string;
}

/** Reads `a:L; b:S; c/d:C`. */
export function parseScalings(written: string, origin: string): ScalingItem[] {
  let pairs = 0;
  return listItems(written, 'a:L; b:S; c/d:C').map((item) => {
    const [columns, letter = 'S', ...more] = splitOutsideQuotes(item, ':');
    const scaling = SCALINGS.find((known) => known === letter.toUpperCase());
    const names = splitOutsideQuotes(columns, '/').map((name) => parseName(name, origin));
    const isPair = scaling === 'C' || scaling === 'V';
    if (!scaling || more.length > 0 || names.length !== (isPair ? 2 : 1)) {
      throw new EspalierError(
        'INVALID_PARAMETER',
        `Expected a column with :L, :S, :N or :U, or a pair such as a/b with :C or :V, but found ${shorten(item)}.`,
      );
    }
    return { scaling, names, prefix: scaling === 'L' ? '' : `${PREFIXES[scaling]}_${isPair ? `${++pairs}_` : ''}` };
  });
}

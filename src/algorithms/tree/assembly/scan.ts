import { get, set } from './bins';
import { openBinAt, openBinBytes, useHistogram } from './cut-table';
import { scanCuts } from './cuts';
import { isNominal } from './node';
import { release, reserveEach } from './stack';
import { scanValues } from './values';

/**
 * Scores the splits between a histogram's bins, and leaves on the stack a list of the bins to look into. `before` and
 * `after` are the node's rows with values outside the histogram, as bins, or 0.
 */
export function scan(bins: usize, size: i32, tops: usize, mixed: usize, before: usize, after: usize): usize {
  const list = reserveEach(size + 1, openBinBytes());
  set(list, 0, 0);
  useHistogram(bins, size, tops, mixed);
  if (isNominal) scanValues(before, after, list);
  else scanCuts(before, after, list);
  release(openBinAt(list, i32(get(list, 0))));
  return list;
}

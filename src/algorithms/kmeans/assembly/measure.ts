// What describes the clusters once the rows are in them.
import {
  CELL_BYTES,
  DOUBLE_BYTES,
  SPREAD_BYTES,
  SPREAD_MAX,
  SPREAD_MIN,
  SPREAD_NEAR,
  SPREAD_OFFSETS,
  SPREAD_SQUARES,
  TOTAL_BYTES,
  VECTOR_BYTES,
} from '../records';
import { clusters, codeBytes, codes, pairs, points, valueBytes, values } from './settings';
import { addExactly, coordinates } from './vectors';

/** Adds each row's squared distance to its cluster's total, and stores its gap unless `gaps` is 0. This is `gapBetween`, term for term. */
export function measureRows(
  first: usize,
  end: usize,
  centres: usize,
  penalties: usize,
  squared: bool,
  totals: usize,
  gaps: usize,
): void {
  const bytes = valueBytes;
  for (let row = first; row < end; row++) {
    const cluster = load<usize>(clusters + row * CELL_BYTES);
    const point = points + row * bytes;
    const centre = centres + cluster * (bytes + 2 * codeBytes);
    let gap: f64 = 0;
    for (let offset: usize = 0; offset < bytes; offset += VECTOR_BYTES) {
      const differences = f64x2.sub(inline.always(coordinates(point, offset)), v128.load(centre + offset));
      const terms = squared ? f64x2.mul(differences, differences) : f64x2.abs(differences);
      gap += f64x2.extract_lane(terms, 0);
      if (offset + DOUBLE_BYTES < bytes) gap += f64x2.extract_lane(terms, 1);
    }
    for (let offset: usize = 0; offset < codeBytes; offset += CELL_BYTES) {
      const differs = f64(load<i32>(codes + row * codeBytes + offset)) !== load<f64>(centre + bytes + 2 * offset);
      gap += f64(differs) * load<f64>(penalties + 2 * offset);
    }
    inline.always(addExactly(totals + cluster * TOTAL_BYTES, f64x2.splat(squared ? gap : gap * gap)));
    if (gaps) store<f64>(gaps + row * DOUBLE_BYTES, gap);
  }
}

export function spreadRows(first: usize, end: usize, spreads: usize): void {
  const bytes = valueBytes;
  for (let row = first; row < end; row++) {
    const start = values + row * bytes;
    let spread = spreads + load<usize>(clusters + row * CELL_BYTES) * pairs * SPREAD_BYTES;
    for (let at = start; at < start + bytes; at += VECTOR_BYTES) {
      const value = v128.load(at);
      const offset = f64x2.sub(value, v128.load(spread, SPREAD_NEAR));
      v128.store(spread, f64x2.pmin(v128.load(spread, SPREAD_MIN), value), SPREAD_MIN);
      v128.store(spread, f64x2.pmax(v128.load(spread, SPREAD_MAX), value), SPREAD_MAX);
      inline.always(addExactly(spread + SPREAD_OFFSETS, offset));
      inline.always(addExactly(spread + SPREAD_SQUARES, f64x2.mul(offset, offset)));
      spread += SPREAD_BYTES;
    }
  }
}

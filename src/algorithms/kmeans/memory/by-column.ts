// What is computed from one column at a time, for each cluster.
import { sum } from '../../../base/floats.js';

/** A column's values for some rows, each `step` places after the last, and the clusters of those rows. */
export interface ColumnPart {
  readonly values: Float64Array | Int32Array;
  readonly step: number;
  readonly clusters: Int32Array;
}

export interface ClusteredColumn {
  readonly parts: readonly ColumnPart[];
  readonly sizes: readonly number[];
}

type ClusteredCodes = ClusteredColumn & { readonly valueCount: number };

/** The column's values in each cluster. */
function byCluster({ parts, sizes }: ClusteredColumn): Float64Array[] {
  const grouped = new Float64Array(sum(sizes));
  const ends = new Int32Array(sizes.length);
  for (let cluster = 1; cluster < sizes.length; cluster++) ends[cluster] = ends[cluster - 1] + sizes[cluster - 1];
  for (const { values, step, clusters } of parts) {
    for (let row = 0; row < clusters.length; row++) grouped[ends[clusters[row]]++] = values[row * step];
  }
  return sizes.map((size, cluster) => grouped.subarray(ends[cluster] - size, ends[cluster]));
}

/** Calls `use` with each cluster's codes and how often each occurs. The counts are only valid during the call. */
function withCounts<Result>(
  request: ClusteredCodes,
  use: (codes: Float64Array, counts: Int32Array) => Result,
): Result[] {
  const counts = new Int32Array(request.valueCount);
  return byCluster(request).map((codes) => {
    for (let i = 0; i < codes.length; i++) counts[codes[i]]++;
    const result = use(codes, counts);
    for (let i = 0; i < codes.length; i++) counts[codes[i]] = 0;
    return result;
  });
}

/** The commonest code; of tied ones, the lowest. */
export function modes(request: ClusteredCodes): number[] {
  return withCounts(request, (codes, counts) => {
    let mode = 0;
    for (let i = 0; i < codes.length; i++) {
      if ((counts[codes[i]] - counts[mode] || mode - codes[i]) > 0) mode = codes[i];
    }
    return mode;
  });
}

/** Each code that occurs, with its count. */
export function frequencies(request: ClusteredCodes): [code: number, count: number][][] {
  return withCounts(request, (codes, counts) => [...new Set(codes)].map((code) => [code, counts[code]]));
}

export function medians(request: ClusteredColumn): number[] {
  return byCluster(request).map((values) => {
    const half = values.length >> 1;
    const upper = select(values, half);
    return values.length % 2 === 1 ? upper : select(values.subarray(0, half), half - 1) / 2 + upper / 2;
  });
}

/** Hoare's quickselect: the value of that rank, with no larger one left before it. */
function select(values: Float64Array, rank: number): number {
  let low = 0;
  let high = values.length - 1;
  while (low < high) {
    // The choice of pivot affects only the time, which a random one keeps linear for rows in any order.
    const pivot = values[low + Math.floor(Math.random() * (high - low + 1))];
    let i = low;
    let j = high;
    while (i <= j) {
      while (values[i] < pivot) i++;
      while (values[j] > pivot) j--;
      if (i > j) break;
      const swapped = values[i];
      values[i++] = values[j];
      values[j--] = swapped;
    }
    if (j < rank) low = i;
    if (rank < i) high = j;
  }
  return values[rank];
}

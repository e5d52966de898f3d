// What is computed from one column at a time, for each cluster.

export interface ColumnJob<Values> {
  readonly values: Values;
  readonly clusters: Int32Array;
  readonly sizes: readonly number[];
}

/** The column's values in each cluster. */
function byCluster({ values, clusters, sizes }: ColumnJob<Float64Array | Int32Array>): Float64Array[] {
  const grouped = new Float64Array(values.length);
  const ends = new Int32Array(sizes.length);
  for (let cluster = 1; cluster < sizes.length; cluster++) ends[cluster] = ends[cluster - 1] + sizes[cluster - 1];
  for (let row = 0; row < values.length; row++) grouped[ends[clusters[row]]++] = values[row];
  return sizes.map((size, cluster) => grouped.subarray(ends[cluster] - size, ends[cluster]));
}

/** The commonest code; of tied ones, the lowest. */
export function modes(job: ColumnJob<Int32Array> & { readonly valueCount: number }): number[] {
  const counts = new Int32Array(job.valueCount);
  return byCluster(job).map((codes) => {
    let mode = 0;
    for (let i = 0; i < codes.length; i++) {
      const code = codes[i];
      const count = ++counts[code];
      if (count > counts[mode] || (count === counts[mode] && code < mode)) mode = code;
    }
    for (let i = 0; i < codes.length; i++) counts[codes[i]] = 0;
    return mode;
  });
}

export function medians(job: ColumnJob<Float64Array>): number[] {
  return byCluster(job).map((values) => {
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

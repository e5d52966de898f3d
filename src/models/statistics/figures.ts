/** A summary of some numbers that can be merged with another without losing precision. */
export interface GroupMoments {
  readonly count: number;
  readonly min: number;
  readonly max: number;
  readonly mean: number;
  /** The sum of squared deviations from the mean. */
  readonly squares: number;
}

/** What is known of one column within one group of rows. */
export interface ColumnFigures {
  moments?: GroupMoments;
  /** Rows by label. */
  readonly values: Map<string, number>;
  /** By the number of the interval. */
  readonly intervals: Map<number, GroupMoments>;
}

/** The rows of a leaf, a node or a cluster. */
export interface GroupFigures {
  readonly rows: number;
  readonly columns: readonly ColumnFigures[];
}

export function emptyGroup(columnCount: number, rows = 0): GroupFigures {
  return { rows, columns: Array.from({ length: columnCount }, () => ({ values: new Map(), intervals: new Map() })) };
}

export function mergeGroups(a: GroupFigures, b: GroupFigures): GroupFigures {
  const columns = a.columns.map((left, index): ColumnFigures => {
    const right = b.columns[index];
    return {
      moments:
        left.moments && right.moments ? mergeMoments(left.moments, right.moments) : (left.moments ?? right.moments),
      values: mergeMaps(left.values, right.values, (x, y) => x + y),
      intervals: mergeMaps(left.intervals, right.intervals, mergeMoments),
    };
  });
  return { rows: a.rows + b.rows, columns };
}

/** The pairwise update of Chan, Golub and LeVeque. */
function mergeMoments(a: GroupMoments, b: GroupMoments): GroupMoments {
  const count = a.count + b.count;
  const gap = b.mean - a.mean;
  return {
    count,
    min: Math.min(a.min, b.min),
    max: Math.max(a.max, b.max),
    mean: a.mean + gap * (b.count / count),
    squares: a.squares + b.squares + gap * gap * ((a.count * b.count) / count),
  };
}

function mergeMaps<Key, Figure>(
  a: Map<Key, Figure>,
  b: Map<Key, Figure>,
  merge: (x: Figure, y: Figure) => Figure,
): Map<Key, Figure> {
  const merged = new Map(a);
  for (const [key, figure] of b) {
    const known = merged.get(key);
    merged.set(key, known === undefined ? figure : merge(known, figure));
  }
  return merged;
}

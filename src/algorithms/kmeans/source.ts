// What k-means needs from its rows. One source has them in memory, and one runs queries.
import type { Point } from './metric.js';

/** Every row given to its nearest centre. It is valid until the source is asked for the next. */
export interface Assignment {
  readonly sizes: readonly number[];
  /** For each cluster that has rows, their mean or median, and their mode. */
  middles(): Promise<(Point | undefined)[]>;
  /** For each cluster, the sum of its rows' squared distances. */
  withinss(): Promise<number[]>;
}

export interface FarRow {
  readonly point: Point;
  /** Its nearest centre. */
  readonly cluster: number;
  readonly gap: number;
}

export interface ClusterSource {
  assign(centres: readonly Point[]): Promise<Assignment>;
  /** Up to `limit` rows, by falling gap to their nearest centre. Of tied rows, the lowest id comes first. */
  farthest(centres: readonly Point[], limit: number): Promise<FarRow[]>;
}

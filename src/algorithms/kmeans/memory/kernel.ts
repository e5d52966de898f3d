import { instantiate } from '../../../base/kernels.js';
import type { Shard } from './shards.js';

type SingleSearchKernel = (count: number, rows: number, centres: number, centresEnd: number, vectors: number) => void;

/** What ../assembly exports. */
export interface KmeansKernel {
  useRows(rows: number, continuous: number, nominal: number, values: number, points: number, codes: number): void;
  useScalings(valueOrigins: number, origins: number, factors: number): void;
  useClusters(clusters: number, margins: number, sizes: number, sums: number): void;
  collectOpenRows(losses: number): number;
  settleRows(count: number, final: boolean): number;
  encodeCoarse(first: number, end: number, rows: number, middles: number, zoom: number): void;
  searchCoarse(
    count: number,
    rows: number,
    centres: number,
    centresEnd: number,
    indexMask: number,
    slack: number,
    blur: number,
    unit: number,
  ): void;
  fetchSingles(count: number, rows: number, zoom: number): void;
  readonly searchSquared: SingleSearchKernel;
  readonly searchAbsolute: SingleSearchKernel;
  measureRows(
    first: number,
    end: number,
    centres: number,
    penalties: number,
    squared: boolean,
    totals: number,
    gaps: number,
  ): void;
  spreadRows(first: number, end: number, spreads: number): void;
}

export function kernelFor({ memory, at, geometry, start, end }: Shard): KmeansKernel {
  const kernel = instantiate<KmeansKernel>('kmeans', memory);
  kernel.useRows(end - start, geometry.continuous, geometry.penalties.length, at.values, at.points, at.codes);
  kernel.useScalings(at.valueOrigins, at.origins, at.factors);
  kernel.useClusters(at.clusters, at.margins, at.sizes, at.sums);
  return kernel;
}
